using EegGpu.Numerics;

namespace EegGpu.Cleaning.Channels;

/// <summary>
/// Finds channels that are flat, noisy or unlike their neighbours, for all of the time or for part of it. The
/// thresholds are choices, and docs/clean.md states them.
/// </summary>
internal sealed class SignalFaults
{
    // A flat channel has this share of the median amplitude. Where most are flat the median is no guide, so a
    // negligible share of a strong channel's amplitude is flat too.
    private const double FlatShare = 0.01;
    private const double NegligibleShare = 1e-6;
    private const double StrongQuantile = 0.9;

    // A noisy channel is this many times the median, and this many robust deviations above it.
    private const double NoisyRatio = 3;
    private const double NoisyScore = 5;

    // The standard deviation of a normal distribution over its median absolute deviation.
    private const double DeviationPerMad = 1.4826;

    // A strong signal is the brain's if it is this slow, and a neighbour of some share of its size follows it.
    // Without positions a wrong gain cannot be ruled out, so the share is larger.
    private const double HighestBrainHertz = 30;
    private const double SharedCorrelation = 0.7;
    private const double SharedSize = 0.25;
    private const double SharedSizeUnplaced = 0.5;

    // A good channel correlates this well with one of its nearest, or half as well as the median channel does.
    private const double LeastCorrelation = 0.4;
    private const int Neighbours = 6;

    // A window is dead under this share of the median channel's. It is wild above this ratio to that, if no neighbour
    // follows it this well. In both, it must differ from the channel's own better windows by a factor.
    private const double DeadShare = 0.05;
    private const double WildRatio = 5;
    private const double WildCorrelation = 0.5;
    private const double OwnChange = 4;
    private const double BetterWindows = 0.1;

    // The shares of the windows, and the fewest of them, that make a channel bad. ICA deals with briefer noise.
    private const double MostDeadShare = 0.05;
    private const double MostWildShare = 0.1;
    private const int FewestFaultyWindows = 3;

    // Fewer live channels say too little of what is usual, so only flat ones are found.
    private const int FewestToCompare = 8;

    private readonly ChannelWindows windows;
    private readonly IReadOnlyList<Point3?> positions;
    private readonly double rate;
    private readonly int[] live;

    // [channel]: medians over the windows, so that blinks do not count.
    private readonly double[] amplitudes;
    private readonly double[] roughness;

    /// <param name="pieces">[channel, time], free of drift.</param>
    /// <param name="positions">Each channel's, where known.</param>
    /// <param name="rate">Hertz.</param>
    public SignalFaults(IReadOnlyList<Matrix> pieces, IReadOnlyList<Point3?> positions, double rate)
    {
        this.positions = positions;
        this.rate = rate;
        windows = new ChannelWindows(pieces, rate);
        amplitudes = Array.ConvertAll(windows.Amplitudes, sizes => sizes.Median());
        roughness = Array.ConvertAll(windows.Roughness, sizes => sizes.Median());

        double strong = amplitudes.Quantile(StrongQuantile);
        double usual = Math.Min(strong, amplitudes.Median());
        double flatLimit = double.MaxNumber(FlatShare * usual, NegligibleShare * strong);
        int[] all = [.. Enumerable.Range(0, amplitudes.Length)];
        live = [.. all.Where(channel => amplitudes[channel] > flatLimit)];
        Constant = [.. all.Where(channel => windows.Amplitudes[channel].Max() <= NegligibleShare * strong)];
    }

    /// <summary>The flat channels that never change at all.</summary>
    public int[] Constant { get; }

    /// <summary>Each channel's fault, or null.</summary>
    public string?[] Find()
    {
        string?[] faults = [.. amplitudes.Select((_, channel) => live.Contains(channel) ? null : "flat")];
        if (live.Length < FewestToCompare)
            return faults;

        var likeness = live.ToDictionary(
            channel => channel,
            channel => windows.Likeness(channel, NeighboursOf(channel))
        );
        double usualLikeness = likeness.Values.Select(own => own.Median()).Median();
        double leastLikeness = Math.Min(LeastCorrelation, usualLikeness / 2);
        double[][] relativeAmplitudes = OverMedianChannel(windows.Amplitudes);
        double[][] relativeRoughness = OverMedianChannel(windows.Roughness);
        foreach (int channel in live)
            faults[channel] = LastingFault(channel) ?? PassingFault(channel);
        return faults;

        string? LastingFault(int channel)
        {
            bool isLarge = IsOutlier(amplitudes, channel) || IsOutlier(roughness, channel);
            if (isLarge && !IsStrongBrainActivity(channel))
                return "noisy";
            return likeness[channel].Median() < leastLikeness ? "unlike its neighbours" : null;
        }

        string? PassingFault(int channel)
        {
            var large = WildWindows(relativeAmplitudes[channel]).Union(WildWindows(relativeRoughness[channel]));
            int wild = large.Count(window => likeness[channel][window] < WildCorrelation);
            int dead = CountDeadWindows(relativeAmplitudes[channel]);
            return ForPartOfTheTime("flat", dead, MostDeadShare) ?? ForPartOfTheTime("noisy", wild, MostWildShare);
        }
    }

    private static IEnumerable<int> WildWindows(double[] relative)
    {
        double limit = Math.Max(WildRatio, OwnChange * relative.Quantile(BetterWindows));
        return Enumerable.Range(0, relative.Length).Where(window => relative[window] > limit);
    }

    private static int CountDeadWindows(double[] relative)
    {
        double limit = Math.Min(DeadShare, relative.Quantile(1 - BetterWindows) / OwnChange);
        return relative.Count(size => size < limit);
    }

    private string? ForPartOfTheTime(string fault, int faultyWindows, double mostShare)
    {
        double share = (double)faultyWindows / windows.Count;
        bool isOften = faultyWindows >= FewestFaultyWindows && share >= mostShare;
        return isOften ? Invariant($"{fault} for {100 * share:F0}% of the time") : null;
    }

    /// <summary>Sizes [channel][window] over each window's median. Where all is silent, each counts as usual.</summary>
    private double[][] OverMedianChannel(double[][] sizes)
    {
        double MedianIn(int window) => live.Select(channel => sizes[channel][window]).Median();
        double[] medians = [.. Enumerable.Range(0, windows.Count).Select(MedianIn)];
        double silence = FlatShare * medians.Quantile(StrongQuantile);
        double Relative(double size, int window) => medians[window] > silence ? size / medians[window] : 1;
        return Array.ConvertAll(sizes, own => own.Select(Relative).ToArray());
    }

    private bool IsOutlier(double[] sizes, int channel)
    {
        double median = live.Select(other => sizes[other]).Median();
        double deviation = DeviationPerMad * live.Select(other => Math.Abs(sizes[other] - median)).Median();
        return sizes[channel] > NoisyRatio * median && sizes[channel] - median > NoisyScore * deviation;
    }

    /// <summary>Such as alpha or discharges, which the skull spreads to the electrodes around.</summary>
    private bool IsStrongBrainActivity(int channel)
    {
        // The steps of a tone are 2 sin(pi f / rate) times its size.
        double mostRoughness = 2 * double.SinPi(Math.Min(0.5, HighestBrainHertz / rate));
        if (roughness[channel] > mostRoughness * amplitudes[channel])
            return false;
        double leastAmplitude = amplitudes[channel] * (positions[channel] is null ? SharedSizeUnplaced : SharedSize);
        int[] strong = [.. NeighboursOf(channel).Where(other => amplitudes[other] > leastAmplitude)];
        return windows.Likeness(channel, strong).Median() > SharedCorrelation;
    }

    /// <summary>The nearest live channels, or all the others where positions are unknown.</summary>
    private int[] NeighboursOf(int channel)
    {
        int[] others = [.. live.Where(other => other != channel)];
        int[] placed = [.. others.Where(other => positions[other] is not null)];
        if (positions[channel] is not { } own || placed.Length < Neighbours)
            return others;
        return [.. placed.OrderBy(other => own.DistanceTo(positions[other]!.Value)).Take(Neighbours)];
    }
}
