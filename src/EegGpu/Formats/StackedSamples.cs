using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>The channels of one source, and after them those of another.</summary>
internal sealed class StackedSamples(SampleSource upper, int upperChannels, SampleSource lower) : SampleSource
{
    public override bool NeedsDouble => upper.NeedsDouble || lower.NeedsDouble;

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        for (int row = 0; row < channels.Length; row++)
        {
            var (source, channel) =
                channels[row] < upperChannels ? (upper, channels[row]) : (lower, channels[row] - upperChannels);
            source.Read(epoch, [channel], first, count, target.Slice(row * count, count));
        }
    }

    public override void Dispose()
    {
        upper.Dispose();
        lower.Dispose();
    }
}
