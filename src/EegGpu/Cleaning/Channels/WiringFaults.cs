using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Cleaning.Channels;

/// <summary>
/// Finds channels that carry the right signal with the wrong sign or size, by what the other electrodes predict.
/// </summary>
/// <param name="directions">Of each electrode from the head's centre, where known.</param>
/// <param name="covariance">[channel, channel], from <see cref="EvenCovariance"/>.</param>
internal sealed class WiringFaults(IReadOnlyList<Point3?> directions, Matrix covariance)
{
    // A sparser cap predicts too poorly. So does one whose median channel does not follow its prediction.
    private const int FewestElectrodes = 16;
    private const double Follows = 0.6;

    // The good channels of public recordings have gains from 0.5 to 1.15, and correlations above -0.2. Noise among
    // the neighbours lowers a gain too, so a low one counts only where the prediction is close.
    private const double MostGain = 1.7;
    private const double LeastGain = 0.4;
    private const double FollowsClosely = 0.85;
    private const double ReversedCorrelation = -0.45;

    /// <summary>The faults among channels that are otherwise good.</summary>
    public Dictionary<int, string> Find(IEnumerable<int> good)
    {
        // One wrong channel spoils its neighbours' predictions, so the worst goes first and the rest are judged again.
        List<int> trusted = [.. good.Where(channel => directions[channel] is not null)];
        List<int> suspects = [];
        while (trusted.Count >= FewestElectrodes && Worst(trusted) is { } worst)
        {
            trusted.Remove(worst);
            suspects.Add(worst);
        }

        Dictionary<int, string> faults = [];
        foreach (int suspect in suspects)
        {
            var agreements = Agreements([suspect, .. trusted]);
            bool isCapPredictable = agreements.Select(one => one.Correlation).Median() > Follows;
            if (isCapPredictable && FaultOf(agreements[0]) is { } fault)
                faults[suspect] = fault;
        }

        return faults;
    }

    private static string? FaultOf(Agreement agreement) =>
        agreement switch
        {
            { Correlation: < ReversedCorrelation } => "reversed",
            { Correlation: > Follows, Gain: > MostGain } or { Correlation: > FollowsClosely, Gain: < LeastGain } =>
                Invariant($"at {agreement.Gain:0.0#} times the gain"),
            _ => null,
        };

    private int? Worst(List<int> channels)
    {
        var agreements = Agreements(channels);
        int[] faulty = [.. Enumerable.Range(0, channels.Count).Where(i => FaultOf(agreements[i]) is not null)];
        return faulty.Length == 0 ? null : channels[faulty.MaxBy(i => agreements[i].Surprise)];
    }

    private Agreement[] Agreements(List<int> channels)
    {
        Point3[] used = [.. channels.Select(channel => directions[channel]!.Value)];
        return new NeighbourPrediction(used, covariance.PickRows(channels).PickColumns(channels)).Electrodes;
    }
}
