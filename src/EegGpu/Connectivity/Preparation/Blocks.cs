using EegGpu.Signals;

namespace EegGpu.Connectivity.Preparation;

/// <summary>Equal shares of pieces that lie end to end. A test takes them for independent repeats.</summary>
internal static class Blocks
{
    // Blocks of a few seconds outlast the memory of a rhythm. Too few would leave a test no small p-value.
    private const double BlockSeconds = 4;
    private const int LeastBlocks = 12;
    private const int MostBlocks = 64;

    // Parts of this many samples stay in the cache.
    private const int CachedSamples = 1024;

    /// <summary>For a measure that sums products of the samples themselves.</summary>
    public static Overlap[][] InTime(LinkSignals signals)
    {
        int blocks = (int)Math.Clamp(signals.Runs.SampleCount / signals.Rate / BlockSeconds, LeastBlocks, MostBlocks);
        return Of(signals.Pieces.Select(piece => piece.ColumnCount), blocks, CachedSamples);
    }

    /// <summary>For each block, its part of each piece that it touches.</summary>
    public static Overlap[][] Of(IEnumerable<int> lengths, int blocks, int longestPart)
    {
        List<long> ends = [0];
        foreach (int length in lengths)
            ends.Add(ends[^1] + length);
        long[] starts = [.. ends];
        long Start(int block) => starts[^1] * block / blocks;
        Overlap[] PartsOf(int block) =>
            [.. Overlaps.Of(starts, Start(block), (int)(Start(block + 1) - Start(block)), longestPart)];
        return [.. Enumerable.Range(0, blocks).Select(PartsOf)];
    }
}
