namespace EegGpu.Recordings;

/// <summary>Where a recording's samples come from: memory, or a file that is read a block at a time.</summary>
internal abstract class SampleSource : IDisposable
{
    /// <summary>
    /// True when float32 would lose some of what the source holds, such as 24 bits on a large offset.
    /// </summary>
    public virtual bool NeedsDouble => false;

    /// <summary>Fills <paramref name="target"/> as [channel, sample], in volts for electrical channels.</summary>
    public abstract void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target);

    public abstract void Dispose();
}

/// <summary>Samples in memory, as [epoch, channel, sample].</summary>
internal sealed class MemorySamples(double[] values, int channelCount, int sampleCount, bool needsDouble = true)
    : SampleSource
{
    public override bool NeedsDouble => needsDouble;

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        for (int i = 0; i < channels.Length; i++)
            values
                .AsSpan((epoch * channelCount + channels[i]) * sampleCount + (int)first, count)
                .CopyTo(target[(i * count)..]);
    }

    public override void Dispose() { }
}
