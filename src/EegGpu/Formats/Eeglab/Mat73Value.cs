using EegGpu.Formats.Hdf5;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>
/// A value in a -v7.3 MAT file, which is HDF5 with the axes reversed. A struct is a group; the fields of a struct array,
/// and cells, are datasets of references.
/// </summary>
internal sealed class Mat73Value(Hdf5Input input, string path) : MatValue
{
    public override long[] Shape => IsEmpty || input.IsGroup(path) ? [0, 0] : [.. input.Shape(path).Reverse()];

    public override string? Text =>
        Unwrapped is { Class: "char" } value
            ? value.IsEmpty
                ? ""
                : string.Concat(input.Numbers(value.Path).Select(code => (char)code))
            : null;

    public override double? Number =>
        Unwrapped is { Class: not ("char" or "cell" or "struct"), IsEmpty: false } value
        && !input.IsGroup(value.Path)
        && input.Numbers(value.Path) is [var first, ..]
        && !double.IsNaN(first)
            ? first
            : null;

    private string Path => path;

    private string? Class => input.Text(path, "MATLAB_class");

    private bool IsEmpty => input.HasAttribute(path, "MATLAB_empty");

    private Mat73Value? Unwrapped =>
        Class != "cell" || IsEmpty ? this
        : input.Referents(path) is [var first, ..] ? new Mat73Value(input, first)
        : null;

    public override IReadOnlyList<MatValue> Field(string name)
    {
        string child = path == "" ? name : $"{path}/{name}";
        if ((path != "" && !input.IsGroup(path)) || !input.Has(child))
            return [];
        return input.HasAttribute(child, "MATLAB_class") || input.IsGroup(child) || !input.HoldsReferences(child)
            ? [new Mat73Value(input, child)]
            : [.. input.Referents(child).Select(target => new Mat73Value(input, target))];
    }

    public override SampleSource Samples(double[] gains, long samplesPerEpoch) =>
        new Transposed(input, input.Slabs(path), input.Shape(path).Length, gains);

    /// <summary>[epoch, time, channel] in HDF5's order.</summary>
    private sealed class Transposed(Hdf5Input input, Hdf5Slabs slabs, int rank, double[] gains) : SampleSource
    {
        public override bool NeedsDouble => !slabs.Type.Format.FitsFloat;

        public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
        {
            int step = Math.Min(count, Math.Max(1, (1 << 18) / gains.Length));
            var block = new double[step * gains.Length];
            for (int done = 0; done < count; done += step)
            {
                int length = Math.Min(step, count - done);
                slabs.Read(
                    new long[] { epoch, first + done, 0 }[^rank..],
                    new long[] { 1, length, gains.Length }[^rank..],
                    block.AsSpan(0, length * gains.Length)
                );
                for (int row = 0; row < channels.Length; row++)
                for (int i = 0; i < length; i++)
                    target[row * count + done + i] = block[i * gains.Length + channels[row]] * gains[channels[row]];
            }
        }

        public override void Dispose() => input.Dispose();
    }
}
