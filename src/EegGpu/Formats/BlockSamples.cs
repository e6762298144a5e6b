using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>A run of samples stored as a plain matrix.</summary>
/// <param name="File">Null means zeros.</param>
/// <param name="Offset">The matrix's first byte.</param>
/// <param name="Samples">Of each channel.</param>
/// <param name="Format">Of each number.</param>
/// <param name="Multiplexed">Whether it is [time, channel]; otherwise it is [channel, time].</param>
internal sealed record SampleBlock(BinaryFile? File, long Offset, long Samples, NumberFormat Format, bool Multiplexed);

/// <summary>
/// The samples of every format that stores matrices. The blocks follow one another in time, through all the epochs.
/// </summary>
internal sealed class BlockSamples : SampleSource
{
    // Small enough to stay in cache while each channel is picked out of it.
    private const int PieceBytes = 1 << 18;

    private readonly SampleBlock[] blocks;

    // Each block's first sample, and then the total.
    private readonly long[] starts;
    private readonly double[] gains;
    private readonly long samplesPerEpoch;
    private readonly byte[] piece;

    /// <param name="blocks">Their files pass to this source.</param>
    /// <param name="gains">Volts per stored unit, for each stored channel.</param>
    /// <param name="samplesPerEpoch">Zero for continuous data.</param>
    public BlockSamples(IEnumerable<SampleBlock> blocks, double[] gains, long samplesPerEpoch = 0)
    {
        this.blocks = [.. blocks.Where(block => block.Samples > 0)];
        this.gains = gains;
        this.samplesPerEpoch = samplesPerEpoch;
        starts = new long[this.blocks.Length + 1];
        for (int i = 0; i < this.blocks.Length; i++)
        {
            var block = this.blocks[i];
            block.File?.Require(block.Offset, checked(block.Samples * gains.Length * block.Format.Size));
            starts[i + 1] = starts[i] + block.Samples;
        }

        // A piece holds at least one sample of every channel.
        piece = new byte[Math.Max(PieceBytes, sizeof(double) * gains.Length)];
    }

    /// <summary>Volts that are added to each stored channel after its gain; null for none.</summary>
    public double[]? Offsets { get; init; }

    public long TotalSamples => starts[^1];

    public override bool NeedsDouble => blocks.Any(block => !block.Format.FitsFloat);

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        first += epoch * samplesPerEpoch;
        int done = 0;
        while (done < count)
        {
            int index = BlockHolding(first + done);
            var block = blocks[index];
            long within = first + done - starts[index];
            int stride = block.Multiplexed ? gains.Length * block.Format.Size : block.Format.Size;
            int length = (int)Math.Min(Math.Min(count - done, block.Samples - within), piece.Length / stride);
            var bytes = piece.AsSpan(0, length * stride);

            // One read of multiplexed data serves every channel.
            if (block.Multiplexed)
                block.File?.Read(block.Offset + within * stride, bytes);
            for (int row = 0; row < channels.Length; row++)
            {
                int channel = channels[row];
                var values = target.Slice(row * count + done, length);
                double offset = Offsets?[channel] ?? 0;
                if (block.File is null)
                {
                    values.Clear();
                }
                else if (block.Multiplexed)
                {
                    block.Format.Decode(bytes[(channel * block.Format.Size)..], stride, values, gains[channel], offset);
                }
                else
                {
                    block.File.Read(block.Offset + (channel * block.Samples + within) * stride, bytes);
                    block.Format.Decode(bytes, stride, values, gains[channel], offset);
                }
            }

            done += length;
        }
    }

    public override void Dispose()
    {
        foreach (var file in blocks.Select(block => block.File).Distinct())
            file?.Dispose();
    }

    private int BlockHolding(long sample)
    {
        // Where no block starts at the sample, the search gives the complement of the next block.
        int found = Array.BinarySearch(starts, sample);
        return found >= 0 ? found : ~found - 1;
    }
}
