using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;

namespace EegGpu.Formats.Native;

/// <summary>A dataset of [channel, time] or [epoch, channel, time], read in slabs.</summary>
internal sealed class StoredSamples(Hdf5Input input, string path, double gain) : SampleSource
{
    // A slab passes through a buffer of its stored bytes, which this bounds.
    private const int MostSlabValues = 1 << 24;

    private readonly Hdf5Slabs slabs = input.Slabs(path);
    private readonly int rank = input.Shape(path).Length;

    public override bool NeedsDouble => !slabs.Type.Format.FitsFloat;

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        int done = 0;
        while (done < channels.Length)
        {
            int rows = Consecutive(channels[done..], count);
            long[] corner = [epoch, channels[done], first];
            long[] size = [1, rows, count];
            slabs.Read(corner[^rank..], size[^rank..], target.Slice(done * count, rows * count));
            done += rows;
        }

        if (gain == 1)
            return;
        foreach (ref double value in target[..(channels.Length * count)])
            value *= gain;
    }

    public override void Dispose() => input.Dispose();

    /// <summary>How many of the first channels lie side by side in the file, and so are one slab.</summary>
    private static int Consecutive(ReadOnlySpan<int> channels, int samples)
    {
        int rows = 1;
        while (rows < channels.Length && channels[rows] == channels[0] + rows && (long)rows * samples < MostSlabValues)
            rows++;
        return rows;
    }
}
