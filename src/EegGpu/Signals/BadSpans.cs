using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>The parts of a continuous recording that its events mark as bad.</summary>
internal static class BadSpans
{
    /// <summary>
    /// MNE's convention, which BrainVision's "Bad Interval" also meets. An instant counts only in capitals, since "bad"
    /// may be a stimulus. An epoched file's trials were already chosen.
    /// </summary>
    public static bool IsMark(Recording recording, RecordingEvent marker)
    {
        var letterCase = marker.Duration > 0 ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        return !recording.IsEpoched && marker.Label.StartsWith("BAD", letterCase);
    }

    public static RecordingEvent[] Marks(Recording recording) =>
        [.. recording.Events.Where(marker => IsMark(recording, marker))];

    /// <summary>
    /// A stretch split at the edges of the marks, in order. As in MNE, each edge goes to the nearest sample and the
    /// last one is outside. A mark of no length only splits.
    /// </summary>
    /// <param name="whole">Unbroken data.</param>
    /// <param name="marks">In any order; they may overlap.</param>
    /// <param name="sampleRate">Hertz.</param>
    public static IEnumerable<(Stretch Part, bool IsBad)> Split(
        Stretch whole,
        IEnumerable<RecordingEvent> marks,
        double sampleRate
    )
    {
        long done = 0;
        foreach (var mark in marks.OrderBy(mark => mark.Onset))
        {
            long first = Math.Max(done, SampleAt(mark.Onset));
            long end = Math.Max(first, SampleAt(mark.Onset + mark.Duration));
            if (first > done)
                yield return (whole.Part(done, first - done, sampleRate), false);
            if (end > first)
                yield return (whole.Part(first, end - first, sampleRate), true);
            done = end;
        }

        if (done < whole.Count)
            yield return (whole.Part(done, whole.Count - done, sampleRate), false);

        long SampleAt(double time) =>
            (long)Math.Clamp(Math.Round((time - whole.StartTime) * sampleRate), 0, whole.Count);
    }

    /// <summary>
    /// The recording with a gap at each edge of a mark, so that nothing is filtered or fitted across one.
    /// </summary>
    public static Recording Isolate(Recording recording)
    {
        var marks = Marks(recording);
        if (marks.Length == 0)
            return recording;
        var parts = recording.Stretches(epoch: 0).SelectMany(stretch => Split(stretch, marks, recording.SampleRate));
        return recording with
        {
            Resumptions = [.. parts.Skip(1).Select(one => new Resumption(one.Part.First, one.Part.StartTime))],
        };
    }

    /// <summary>How much of the selected data the marks took away.</summary>
    public static string Describe(Trials trials)
    {
        double seconds = trials.BadSamples / trials.SampleRate;
        double percent = 100.0 * trials.BadSamples / (trials.BadSamples + trials.Length);
        return Invariant($"{seconds:0.###} s ({percent:0.#}% of the data)");
    }
}
