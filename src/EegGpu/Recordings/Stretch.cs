namespace EegGpu.Recordings;

/// <summary>Samples of one epoch with no gap among them, the first of which is at <c>StartTime</c>.</summary>
internal readonly record struct Stretch(int Epoch, long First, long Count, double StartTime)
{
    // A time within this share of a sample counts as that sample's, since 0.2 * 1000 is not quite 200.
    private const double Slack = 1e-3;

    /// <summary>One past the last sample.</summary>
    public long End => First + Count;

    /// <summary>So many samples, from so many into this stretch.</summary>
    public Stretch Part(long skipped, long count, double sampleRate) =>
        new(Epoch, First + skipped, count, StartTime + skipped / sampleRate);

    public IEnumerable<Stretch> Pieces(int longest, double sampleRate)
    {
        for (long done = 0; done < Count; done += longest)
            yield return Part(done, Math.Min(longest, Count - done), sampleRate);
    }

    /// <summary>The samples within a span of time; there may be none.</summary>
    public Stretch Clip(TimeRange span, double sampleRate)
    {
        long first = (long)Math.Clamp(Math.Ceiling((span.From - StartTime) * sampleRate - Slack), 0, Count);
        long end = (long)Math.Clamp(Math.Floor((span.To - StartTime) * sampleRate + Slack) + 1, first, Count);
        return Part(first, end - first, sampleRate);
    }
}

/// <summary>Where a discontinuous recording takes up again: a sample, and its true time.</summary>
internal readonly record struct Resumption(long Sample, double Time);
