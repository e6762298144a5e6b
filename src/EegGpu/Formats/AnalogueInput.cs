using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>
/// A channel with a trigger's name that may be a voltage, as from a photodiode or a TTL line on a spare input.
/// </summary>
internal sealed class AnalogueInput(Recording recording, int row)
{
    private const int BlockLength = 1 << 14;

    // All are choices. A level is brief up to this many seconds, and so many brief ones tell.
    private const double BriefSeconds = 0.05;
    private const int FewestTelling = 8;

    // The share of the levels that lie on a slope. A port's slow edges give some, but never a fraction of a code.
    private const double SlopingShare = 0.75;
    private const double SlopingShareWithFractions = 0.3;
    private const double LeastFraction = 0.2;

    // Noise is less than this share of the channel's range.
    private const double NoiseShare = 0.01;

    // As shares of the way from rest to the other end of the range.
    private const double Resting = 0.25;
    private const double Rising = 0.5;
    private const double Raised = 0.75;

    // A channel has two levels if it is between them for less than this share of its time at the rarer.
    private const double MostBetween = 0.75;

    /// <summary>
    /// Whether the channel slopes from value to value, or wavers to both sides of its rest. Codes do neither.
    /// </summary>
    /// <param name="levels">Its rounded values.</param>
    /// <param name="bits">Those that the levels keep. The highest is a voltage's sign.</param>
    public bool ShowsIn(IEnumerable<Level> levels, long bits)
    {
        var signed = levels.Select(level =>
            level.Value > bits / 2 ? level with { Value = level.Value - bits - 1 } : level
        );
        return Slopes(signed) || Wavers(signed);
    }

    /// <summary>
    /// An event where each pulse passes half its height; none unless the channel has two clear levels.
    /// </summary>
    public List<RecordingEvent> Pulses(ICollection<string> warnings)
    {
        string label = recording.Channels[row].Label;
        var (rest, peak) = Ends();
        List<RecordingEvent> pulses = [];
        var (resting, between, raised) = (0L, 0L, 0L);
        bool isArmed = false;
        foreach (var (sample, value) in Samples())
        {
            double height = (value - rest) / (peak - rest);
            resting += height < Resting ? 1 : 0;
            between += height is >= Resting and <= Raised ? 1 : 0;
            raised += height > Raised ? 1 : 0;
            if (isArmed && height > Rising)
                pulses.Add(new RecordingEvent(recording.TimeOf(sample), label));
            isArmed = height < Resting || (isArmed && height <= Rising);
        }

        if (between >= MostBetween * Math.Min(resting, raised))
            pulses.Clear();
        string outcome = pulses.Count == 0 ? "no events" : $"{Wording.Count(pulses.Count, "pulse")} as '{label}'";
        warnings.Add(
            $"The trigger channel {label} is an analogue input with no codes, and gives {outcome}. "
                + "`TriggerMask` names the bits to take as they are."
        );
        return pulses;
    }

    private bool Slopes(IEnumerable<Level> levels)
    {
        var steps = BriefLevels(levels).Where(at => Math.Sign(at.Value - at.Before) == Math.Sign(at.After - at.Value));
        var byDirection = steps.CountBy(at => at.Value > at.Before).ToArray();

        // A counter of frames or trials only climbs.
        if (byDirection.Count(direction => 2 * direction.Value >= FewestTelling) < 2)
            return false;
        double share = (double)byDirection.Sum(direction => direction.Value) / levels.Count();
        return share > SlopingShare || (share > SlopingShareWithFractions && HasFractions());
    }

    private bool Wavers(IEnumerable<Level> levels)
    {
        var samplesAt = levels.AggregateBy(level => level.Value, 0L, (sum, level) => sum + level.Length).ToDictionary();
        long rest = samplesAt.MaxBy(pair => pair.Value).Key;
        long range = samplesAt.Keys.Max() - samplesAt.Keys.Min();

        // Codes may lie on both sides of a held one, but not on both sides of zero.
        double mostNoise = Math.Max(rest == 0 ? 1 : 0, NoiseShare * range);
        var blips = BriefLevels(levels).Where(at => at.Before == rest && Math.Abs(at.Value - rest) <= mostNoise);
        return blips.CountBy(at => at.Value > rest).Count(side => side.Value >= FewestTelling) == 2;
    }

    private bool HasFractions() => Samples().Any(one => Math.Abs(one.Value - Math.Round(one.Value)) > LeastFraction);

    /// <summary>The value of each, with those of its neighbours.</summary>
    private IEnumerable<(long Before, long Value, long After)> BriefLevels(IEnumerable<Level> levels)
    {
        double longest = Math.Max(1, BriefSeconds * recording.SampleRate);
        (Level? Before, Level? Middle) earlier = default;
        foreach (var level in levels)
        {
            if (earlier is ({ } before, { } middle) && middle.Length <= longest)
                yield return (before.Value, middle.Value, level.Value);
            earlier = (earlier.Middle, level);
        }
    }

    /// <summary>The ends of its range. It rests at the one that is nearer its mean.</summary>
    private (double AtRest, double Peak) Ends()
    {
        var (least, most, sum, count) = (double.MaxValue, double.MinValue, 0.0, 0L);
        foreach (var (_, value) in Samples())
            (least, most, sum, count) = (Math.Min(least, value), Math.Max(most, value), sum + value, count + 1);
        return sum / count > (least + most) / 2 ? (most, least) : (least, most);
    }

    /// <summary>Those that are numbers. Only continuous recordings are scanned for triggers.</summary>
    private IEnumerable<(long Sample, double Value)> Samples()
    {
        var values = new double[Math.Min(BlockLength, recording.SampleCount)];
        for (long first = 0; first < recording.SampleCount; first += BlockLength)
        {
            int count = (int)Math.Min(BlockLength, recording.SampleCount - first);
            recording.Source.Read(0, [row], first, count, values);
            for (int i = 0; i < count; i++)
            {
                if (double.IsFinite(values[i]))
                    yield return (first + i, values[i]);
            }
        }
    }
}
