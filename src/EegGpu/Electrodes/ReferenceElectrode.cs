using EegGpu.Numerics;

namespace EegGpu.Electrodes;

/// <summary>
/// Tells the reference, which a file may keep as a channel of zeros, from a dead electrode. The other signals fall
/// toward zero around the reference, and not around a dead one.
/// </summary>
internal static class ReferenceElectrode
{
    private const int FewestLive = 7;

    // The prediction there, over the median channel's size. Public recordings give 0.25 for a usual reference, and
    // from 0.57 up for a dead electrode. At an ear the spline reaches beyond the cap, and does worse.
    private const double MostPrediction = 0.5;
    private const double MostPredictionAtEar = 0.85;

    // Zero must also be an ordinary miss for the spline: within five times the median electrode's error.
    private const double MostSurprise = 25;

    /// <param name="constant">The channels that never change.</param>
    /// <param name="live">The good ones.</param>
    /// <param name="labels">Of all the channels.</param>
    /// <param name="places">Likewise, where known.</param>
    /// <param name="covariance">[channel, channel].</param>
    /// <returns>The constant channel that is the reference, if any is.</returns>
    public static int? Among(
        IEnumerable<int> constant,
        IEnumerable<int> live,
        IReadOnlyList<string> labels,
        IReadOnlyList<Point3?> places,
        Matrix covariance
    )
    {
        int[] placed = [.. live.Where(channel => places[channel] is not null)];
        if (placed.Length < FewestLive || Sphere.Fit([.. places.OfType<Point3>()]) is not { } head)
            return null;

        double usualVariance = placed.Select(channel => covariance[channel, channel]).Median();
        List<(int Channel, double Size)> candidates = [];
        foreach (int channel in constant.Where(channel => places[channel] is not null))
        {
            int[] used = [channel, .. placed];
            Point3[] directions = [.. used.Select(one => head.Direction(places[one]!.Value))];
            var agreements = new NeighbourPrediction(
                directions,
                covariance.PickRows(used).PickColumns(used)
            ).Electrodes;
            double size = Math.Sqrt(agreements[0].Predicted / usualVariance);
            bool isSmall = size < (IsEar(labels[channel]) ? MostPredictionAtEar : MostPrediction);
            bool isOrdinary = agreements[0].Surprise < MostSurprise * agreements.Select(one => one.Surprise).Median();
            if (isSmall && isOrdinary)
                candidates.Add((channel, size));
        }

        return candidates.Count == 0 ? null : candidates.MinBy(candidate => candidate.Size).Channel;
    }

    private static bool IsEar(string label) => label.ToUpperInvariant() is "A1" or "A2" or "M1" or "M2";
}
