using System.Numerics;

namespace EegGpu.Formats;

/// <summary>
/// Finds where a trigger port rests, if not at zero. A code that is merely held for long is no rest.
/// </summary>
internal static class PortRest
{
    private const int Lines = 32;
    private const long LowByte = 0xFF;

    // A 16-bit port's highest inputs. No experiment holds a code that has them all.
    private const long TopInputs = 0xF000;

    // An input of the high byte rests high if it is so for this share of the time. A choice.
    private const double RestingShare = 0.9;

    // So many inputs are not pulled low by buttons at once. A choice.
    private const int ManyInputs = 4;

    // A level is the idle one if the channel is there for this share of the time, and leaves it for pulses that
    // average less than this many seconds. Codes that are held until the next one meet neither. Choices.
    private const double IdleShare = 2.0 / 3;
    private const double LongestPulse = 1;

    /// <summary>The inputs above the low byte that rest high, as bits.</summary>
    public static long HighInputs(IEnumerable<Level> levels)
    {
        long high = HighFor(RestingShare, levels) & ~LowByte;
        if (high == 0)
            return 0;

        // The whole byte is then pulled up, so an input that is low for longer has a button held on it.
        if ((high & TopInputs) == TopInputs)
            return HighFor(share: 0.5, levels) & ~LowByte;

        // A port starts at its rest or comes back to it, and has no code in its low byte there.
        bool IsRest(Level level) => (level.Value & (high | LowByte)) == high;
        return IsRest(levels.First()) || levels.Where(IsRest).Skip(1).Any() ? high : 0;
    }

    /// <summary>
    /// An input that rests high counts when it is pulled low. If most of many are low, the port was given a whole code.
    /// </summary>
    public static long Without(long highInputs, long value)
    {
        int inputs = BitOperations.PopCount((ulong)highInputs);
        bool isWholeCode = inputs >= ManyInputs && 2 * BitOperations.PopCount((ulong)(value & highInputs)) < inputs;
        return isWholeCode ? value : value ^ highInputs;
    }

    /// <summary>The level other than zero from which the channel makes its pulses; else zero.</summary>
    public static long IdleLevel(IEnumerable<Level> levels, double sampleRate)
    {
        var samplesAt = levels.AggregateBy(level => level.Value, 0L, (sum, level) => sum + level.Length).ToDictionary();
        var (commonest, restingSamples) = samplesAt.MaxBy(pair => pair.Value);
        bool hasZeros = samplesAt.Remove(0);
        if (commonest == 0 || samplesAt.Count < 2)
            return 0;

        long samples = samplesAt.Values.Sum();
        int pulses = levels.Count(level => level.Value != commonest && level.Value != 0);
        bool arePulsesBrief = (samples - restingSamples) / sampleRate / pulses < LongestPulse;
        bool isMostlyThere = restingSamples >= (hasZeros ? RestingShare : IdleShare) * samples;
        return arePulsesBrief && isMostlyThere && (!hasZeros || IsOffAtZero(levels, commonest)) ? commonest : 0;
    }

    /// <summary>A port that is switched on goes from zero to its idle level, and its pulses end there too.</summary>
    private static bool IsOffAtZero(IEnumerable<Level> levels, long idle)
    {
        int returns = levels.Zip(levels.Skip(1)).Count(pair => pair.First.Value != 0 && pair.Second.Value == idle);
        bool startsIdle = levels.First(level => level.Value != 0).Value == idle;
        return startsIdle && returns >= levels.Count(level => level.Value == 0);
    }

    /// <summary>The inputs that are high for this share of the time since the port was switched on.</summary>
    private static long HighFor(double share, IEnumerable<Level> levels)
    {
        var samplesHigh = new long[Lines];
        long samples = 0;
        foreach (var level in levels.SkipWhile(level => level.Value == 0))
        {
            for (int line = 0; line < Lines; line++)
                samplesHigh[line] += ((level.Value >> line) & 1) * level.Length;
            samples += level.Length;
        }

        var lines = Enumerable.Range(0, Lines).Where(line => samplesHigh[line] > share * samples);
        return lines.Sum(line => 1L << line);
    }
}
