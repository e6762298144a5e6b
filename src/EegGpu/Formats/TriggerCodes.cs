using System.Numerics;

namespace EegGpu.Formats;

/// <summary>
/// Tells the codes in a trigger channel from what else its inputs do: they rest high, they chatter when nothing is
/// plugged in, and they do not all switch within one sample.
/// </summary>
internal sealed class TriggerCodes
{
    private const int Lines = 32;
    private const long LowByte = 0xFF;

    // An input chatters if it switches at more than this share of the samples, which no experiment does, and often
    // enough to tell. Both are choices.
    private const double ChatterShare = 0.1;
    private const int FewestChatters = 40;

    // An input of the high byte rests high if it is so for this share of the time. A choice.
    private const double RestingShare = 0.9;

    // A level is the idle one if the channel is there for this share of the time, and leaves it for pulses that
    // average less than this many seconds. Codes that are held until the next one meet neither. Choices.
    private const double IdleShare = 2.0 / 3;
    private const double LongestPulse = 1;

    // The inputs of a port settle within a sample, or within this many seconds. A choice.
    private const double SettlingSeconds = 1e-3;

    private readonly string label;
    private readonly ICollection<string> warnings;
    private readonly IEnumerable<Level> levels;
    private readonly long settlingSamples;
    private readonly long idle;

    /// <param name="label">The channel's.</param>
    /// <param name="levels">What it holds. They are gone through several times.</param>
    /// <param name="sampleRate">Hertz.</param>
    /// <param name="options">With a mask, which the levels have been through, every bit counts as it stands.</param>
    /// <param name="warnings">Gets what was not taken as a code.</param>
    public TriggerCodes(
        string label,
        IEnumerable<Level> levels,
        double sampleRate,
        ReadOptions options,
        ICollection<string> warnings
    )
    {
        this.label = label;
        this.warnings = warnings;
        this.levels = levels;
        settlingSamples = Math.Max(1, (long)(SettlingSeconds * sampleRate));
        if (options.TriggerMask is not null)
            return;

        var (chattering, restingHigh) = Survey(levels);
        IsAnalogue = (chattering & 1) != 0 && BitOperations.PopCount((ulong)chattering) > 1;
        if (IsAnalogue)
        {
            Warn("changes at most samples, as an analogue input does, so it gives no events");
            this.levels = [];
            return;
        }

        if (chattering != 0)
            Warn($"has inputs that chatter (0x{chattering:X}), which were left out of its codes");
        long flipped = restingHigh & ~chattering & ~LowByte;
        var steady = Changed(levels, value => (value ^ flipped) & ~chattering);
        long lowIdle = IdleLevel(steady, sampleRate);
        long stuck = lowIdle == 0 ? 0 : steady.Aggregate(lowIdle, (bits, level) => bits & level.Value);
        this.levels = Changed(steady, value => value & ~stuck);
        idle = lowIdle & ~stuck;
        if ((flipped | lowIdle) != 0)
            Warn($"rests at {flipped | lowIdle}, which is no event, and inputs that stay high are no part of a code");
    }

    /// <summary>Whether it is a voltage, and holds no codes.</summary>
    public bool IsAnalogue { get; }

    /// <summary>The levels that are events. What a channel holds at the very start is a state, as a rule.</summary>
    public List<Level> Onsets(bool countsStart = false)
    {
        List<Level> settled = [.. levels];
        int count = settled.Count;
        settled = [.. Level.Joined(WithoutTransitions(settled))];
        if (settled.Count < count)
            warnings.Add(
                $"The inputs of {label} do not all switch at once. Left out "
                    + $"{Wording.Count(count - settled.Count, "code")} that showed only between two of their switches."
            );
        return [.. settled.Skip(countsStart ? 0 : 1).Where(level => level.Value != 0 && level.Value != idle)];
    }

    private static IEnumerable<Level> Changed(IEnumerable<Level> levels, Func<long, long> change) =>
        Level.Joined(levels.Select(level => level with { Value = change(level.Value) }));

    /// <summary>The inputs that chatter, and those that are high nearly always, as bits.</summary>
    private static (long Chattering, long RestingHigh) Survey(IEnumerable<Level> levels)
    {
        var switches = new long[Lines];
        var samplesHigh = new long[Lines];
        long samples = 0;
        long? previous = null;
        foreach (var level in levels)
        {
            long switched = level.Value ^ previous ?? 0;
            for (int line = 0; line < Lines; line++)
            {
                switches[line] += (switched >> line) & 1;
                samplesHigh[line] += ((level.Value >> line) & 1) * level.Length;
            }

            samples += level.Length;
            previous = level.Value;
        }

        return (
            Bits(line => switches[line] > Math.Max(FewestChatters, ChatterShare * samples)),
            Bits(line => samplesHigh[line] > RestingShare * samples)
        );

        static long Bits(Func<int, bool> isSet) => Enumerable.Range(0, Lines).Where(isSet).Sum(line => 1L << line);
    }

    /// <summary>The level from which a channel that is never zero makes its pulses; else zero.</summary>
    private static long IdleLevel(IEnumerable<Level> levels, double sampleRate)
    {
        var samplesAt = levels.AggregateBy(level => level.Value, 0L, (sum, level) => sum + level.Length).ToDictionary();
        if (samplesAt.Count < 2 || samplesAt.ContainsKey(0))
            return 0;
        var (commonest, restingSamples) = samplesAt.MaxBy(pair => pair.Value);
        long samples = samplesAt.Values.Sum();
        double meanPulse = (samples - restingSamples) / sampleRate / levels.Count(level => level.Value != commonest);
        return restingSamples >= IdleShare * samples && meanPulse < LongestPulse ? commonest : 0;
    }

    /// <summary>
    /// Leaves out a brief level on the way from one longer one to the next: each of its bits is as it was before, or as
    /// it will be after.
    /// </summary>
    private IEnumerable<Level> WithoutTransitions(List<Level> all)
    {
        Level? before = null;
        for (int i = 0; i < all.Count; i++)
        {
            var after = all.Skip(i + 1).Take(2).FirstOrDefault(level => level.Length > settlingSamples);
            if (before is { } from && IsTransition(from, all[i], after))
                continue;
            before = all[i];
            yield return all[i];
        }
    }

    private bool IsTransition(Level before, Level level, Level after)
    {
        bool isBrief = level.Length <= settlingSamples;
        bool areNeighboursLonger = before.Length > settlingSamples && after.Length > settlingSamples;
        long switching = before.Value ^ after.Value;
        bool isOnTheWay = ((level.Value ^ before.Value) & ~switching) == 0;
        return isBrief && areNeighboursLonger && isOnTheWay;
    }

    private void Warn(string finding) =>
        warnings.Add($"The trigger channel {label} {finding}. `TriggerMask` names the bits to take as they are.");
}
