using System.Numerics;

namespace EegGpu.Formats;

/// <summary>
/// Tells the codes in a trigger channel from what else its inputs do: they rest high, they chatter when nothing is
/// plugged in, and they do not all switch within one sample.
/// </summary>
internal sealed class TriggerCodes
{
    private const int Lines = 32;

    // An input chatters if it switches at more than this share of the samples, and often enough to tell. Choices.
    private const double ChatterShare = 0.1;
    private const int FewestChatters = 40;

    // Fast stimulation does that too. So this share of its rises must also follow the last within so many samples, or
    // at more than so many hertz, which is a little below the mains. Choices.
    private const double HastyShare = 0.1;
    private const int HastySamples = 3;
    private const double FastestStimuli = 45;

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

        long chattering = Chattering(levels, sampleRate);
        IsAnalogue = (chattering & 1) != 0 && BitOperations.PopCount((ulong)chattering) > 1;
        if (IsAnalogue)
        {
            this.levels = [];
            return;
        }

        if (chattering != 0)
            Warn($"has inputs that chatter (0x{chattering:X}), which were left out of its codes");
        var quiet = Changed(levels, value => value & ~chattering);
        long highInputs = PortRest.HighInputs(quiet);
        var steady = Changed(quiet, value => PortRest.Without(highInputs, value));
        long lowIdle = PortRest.IdleLevel(steady, sampleRate);

        // Pulses either add to the idle level or replace it.
        bool isAddedTo = lowIdle != 0 && steady.All(level => level.Value == 0 || (level.Value & lowIdle) == lowIdle);
        this.levels = isAddedTo ? Changed(steady, value => value & ~lowIdle) : steady;
        idle = isAddedTo ? 0 : lowIdle;
        int rest = unchecked((int)(highInputs | lowIdle));
        if (rest != 0)
            Warn(Invariant($"rests at {rest}, which is no event, and inputs that stay high are no part of a code"));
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

    /// <summary>The inputs that chatter, as bits.</summary>
    private static long Chattering(IEnumerable<Level> levels, double sampleRate)
    {
        double hastyWait = Math.Max(HastySamples, sampleRate / FastestStimuli);
        var rises = new long[Lines];
        var hastyRises = new long[Lines];
        var lastRise = new long?[Lines];
        long samples = 0;
        long? previous = null;
        foreach (var level in levels)
        {
            long risen = level.Value & ~previous ?? 0;
            for (int line = 0; line < Lines; line++)
            {
                if (((risen >> line) & 1) == 0)
                    continue;
                rises[line]++;
                hastyRises[line] += samples - lastRise[line] <= hastyWait ? 1 : 0;
                lastRise[line] = samples;
            }

            samples += level.Length;
            previous = level.Value;
        }

        return Enumerable.Range(0, Lines).Where(Chatters).Sum(line => 1L << line);

        bool Chatters(int line) =>
            2 * rises[line] > Math.Max(FewestChatters, ChatterShare * samples)
            && hastyRises[line] > HastyShare * rises[line];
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
