using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>A run of samples stored as a plain matrix: sample after sample if multiplexed, else channel after channel. No file means zeros.</summary>
internal sealed record SampleBlock(BinaryFile? File, long Offset, long Samples, NumberFormat Format, bool Multiplexed);

/// <summary>The samples of every format that stores matrices. The blocks follow one another in time, through all the epochs.</summary>
internal sealed class BlockSamples : SampleSource
{
    // Small enough to stay in cache while each channel is picked out of it.
    private const int PieceBytes = 1 << 18;

    private readonly SampleBlock[] blocks;
    private readonly long[] starts;
    private readonly double[] gains;
    private readonly long samplesPerEpoch;
    private readonly byte[] piece;

    /// <param name="blocks">Their files pass to this source.</param>
    /// <param name="gains">Volts per stored unit, for each stored channel.</param>
    /// <param name="samplesPerEpoch">Zero for continuous data.</param>
    public BlockSamples(IEnumerable<SampleBlock> blocks, double[] gains, long samplesPerEpoch = 0)
    {
        (this.blocks, this.gains, this.samplesPerEpoch) = (
            [.. blocks.Where(block => block.Samples > 0)],
            gains,
            samplesPerEpoch
        );
        starts = new long[this.blocks.Length + 1];
        for (int i = 0; i < this.blocks.Length; i++)
        {
            var block = this.blocks[i];
            block.File?.Require(block.Offset, checked(block.Samples * gains.Length * block.Format.Size));
            starts[i + 1] = starts[i] + block.Samples;
        }

        piece = new byte[Math.Max(PieceBytes, 8 * gains.Length)];
    }

    public long TotalSamples => starts[^1];

    public override bool NeedsDouble => blocks.Any(block => !block.Format.FitsFloat);

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        first += epoch * samplesPerEpoch;
        for (int done = 0, length; done < count; done += length)
        {
            int found = Array.BinarySearch(starts, first + done),
                index = found >= 0 ? found : ~found - 1;
            var (file, offset, samples, format, multiplexed) = blocks[index];
            long within = first + done - starts[index];
            int stride = multiplexed ? gains.Length * format.Size : format.Size;
            length = (int)Math.Min(Math.Min(count - done, samples - within), piece.Length / stride);
            if (multiplexed)
                file?.Read(offset + within * stride, piece.AsSpan(0, length * stride));
            for (int row = 0; row < channels.Length; row++)
            {
                var values = target.Slice(row * count + done, length);
                if (!multiplexed)
                    file?.Read(offset + (channels[row] * samples + within) * stride, piece.AsSpan(0, length * stride));
                if (file is null)
                    values.Clear();
                else
                    format.Decode(
                        piece.AsSpan(multiplexed ? channels[row] * format.Size : 0),
                        stride,
                        values,
                        gains[channels[row]]
                    );
            }
        }
    }

    public override void Dispose()
    {
        foreach (var file in blocks.Select(block => block.File).Distinct())
            file?.Dispose();
    }
}
