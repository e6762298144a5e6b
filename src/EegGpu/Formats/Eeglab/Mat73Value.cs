using EegGpu.Formats.Hdf5;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>
/// A value in a -v7.3 MAT file, which is HDF5 with the axes reversed. A struct is a group; the fields of a struct
/// array, and cells, are datasets of references. The empty path is the file's variables.
/// </summary>
internal sealed class Mat73Value(Hdf5Input input, string path) : MatValue
{
    private const string ClassAttribute = "MATLAB_class";
    private const string EmptyAttribute = "MATLAB_empty";

    public override long[] Shape => IsEmpty || input.IsGroup(path) ? [0, 0] : [.. input.Shape(path).Reverse()];

    public override string? Text => Unwrapped()?.OwnText();

    public override double? Number => Unwrapped()?.OwnNumber();

    private string? Class => input.Text(path, ClassAttribute);

    private bool IsEmpty => input.HasAttribute(path, EmptyAttribute);

    public override IReadOnlyList<MatValue> Field(string name)
    {
        bool isStruct = path == "" || input.IsGroup(path);
        string child = path == "" ? name : $"{path}/{name}";
        if (!isStruct || !input.Has(child))
            return [];

        // A cell holds references too, but it has a class of its own.
        bool isOfStructArray =
            !input.HasAttribute(child, ClassAttribute) && !input.IsGroup(child) && input.HoldsReferences(child);
        if (!isOfStructArray)
            return [new Mat73Value(input, child)];
        return [.. input.Referents(child).Select(target => new Mat73Value(input, target))];
    }

    public override SampleSource Samples(double[] gains, long samplesPerEpoch) =>
        new Transposed(input, input.Slabs(path), rank: input.Shape(path).Length, gains);

    /// <summary>The first value in a cell, or else this value itself.</summary>
    private Mat73Value? Unwrapped()
    {
        if (Class != "cell" || IsEmpty)
            return this;
        return input.Referents(path) is [var first, ..] ? new Mat73Value(input, first) : null;
    }

    private string? OwnText()
    {
        if (Class != "char")
            return null;
        return IsEmpty ? "" : string.Concat(input.Numbers(path).Select(code => (char)code));
    }

    private double? OwnNumber()
    {
        if (Class is "char" or "cell" or "struct" || IsEmpty || input.IsGroup(path))
            return null;
        return input.Numbers(path) is [var first, ..] && !double.IsNaN(first) ? first : null;
    }

    /// <summary>[epoch, time, channel] in HDF5's order; any axis before those has one entry.</summary>
    private sealed class Transposed(Hdf5Input input, Hdf5Slabs slabs, int rank, double[] gains) : SampleSource
    {
        // The numbers read at a time, to bound the buffer: 2 MB.
        private const int BlockValues = 1 << 18;

        public override bool NeedsDouble => !slabs.Type.Format.FitsFloat;

        public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
        {
            int step = Math.Min(count, Math.Max(1, BlockValues / gains.Length));
            var block = new double[step * gains.Length];
            for (int done = 0; done < count; done += step)
            {
                int length = Math.Min(step, count - done);
                long[] start = [.. new long[rank], epoch, first + done, 0];
                long[] size = [.. Enumerable.Repeat(1, rank), 1, length, gains.Length];
                slabs.Read(start[^rank..], size[^rank..], block.AsSpan(0, length * gains.Length));
                for (int row = 0; row < channels.Length; row++)
                for (int i = 0; i < length; i++)
                    target[row * count + done + i] = block[i * gains.Length + channels[row]] * gains[channels[row]];
            }
        }

        public override void Dispose() => input.Dispose();
    }
}
