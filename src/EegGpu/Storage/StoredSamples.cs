using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;

namespace EegGpu.Storage;

/// <summary>A dataset of [channel, time] or [epoch, channel, time], read in slabs.</summary>
internal sealed class StoredSamples(Hdf5Input input, string path, double gain) : SampleSource
{
    private readonly Hdf5Slabs slabs = input.Slabs(path);
    private readonly int rank = input.Shape(path).Length;

    public override bool NeedsDouble => !slabs.Type.Format.FitsFloat;

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        for (int start = 0, end; start < channels.Length; start = end)
        {
            for (
                end = start + 1;
                end < channels.Length
                    && channels[end] == channels[end - 1] + 1
                    && (long)(end - start) * count < 1 << 24;

            )
                end++;
            slabs.Read(
                new long[] { epoch, channels[start], first }[^rank..],
                new long[] { 1, end - start, count }[^rank..],
                target[(start * count)..(end * count)]
            );
        }

        if (gain != 1)
            foreach (ref double value in target[..(channels.Length * count)])
                value *= gain;
    }

    public override void Dispose() => input.Dispose();
}
