using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Classification;

/// <summary>Describes each trial by a few numbers for each electrode.</summary>
internal static class Features
{
    // A broadband trial is described by its mean in each of this many parts.
    private const int Bins = 8;

    // Keeps the logarithm of a flat channel finite.
    private const double LeastPower = 1e-30;

    /// <param name="data">Filtered to the band.</param>
    /// <param name="labelled">Its trials.</param>
    /// <param name="band">The band's name.</param>
    /// <param name="areStates">The trials are cut from long states, so nothing in them follows an event.</param>
    public static Example[] Of(Recording data, LabelledTrials labelled, string band, bool areStates)
    {
        var samples = Trials.Whole(data, data.AllRows, keepBad: true);
        Func<Matrix, double[]> broadband = areStates ? LogVariances : BinMeans;
        var features = band == ClassificationOptions.Broadband ? broadband : LogPowers;
        Example ExampleOf(LabelledTrial trial) => new(features(samples.Read(trial.Span)), trial.Class, trial.Fold);
        return [.. labelled.Trials.Select(ExampleOf)];
    }

    /// <summary>Takes away one subject's mean, in place, since heads differ more than states do.</summary>
    public static void Centre(Example[] examples)
    {
        var mean = new double[examples[0].Features.Length];
        foreach (var example in examples)
            Dense.AddScaled(mean, example.Features, 1.0 / examples.Length);
        foreach (var example in examples)
            Dense.AddScaled(example.Features, mean, -1);
    }

    /// <summary>[bin, channel] of a trial [channel, time].</summary>
    private static double[] BinMeans(Matrix trial)
    {
        int length = Math.Max(1, trial.ColumnCount / Bins);
        double[] MeanOf(int bin) => trial.ColumnRange(bin * trial.ColumnCount / Bins, length).MeanColumn();
        return [.. Enumerable.Range(0, Bins).SelectMany(MeanOf)];
    }

    private static double[] LogVariances(Matrix trial)
    {
        trial.CentreRows();
        return LogPowers(trial);
    }

    private static double[] LogPowers(Matrix trial) =>
        [.. trial.EnumerateRows().Select(row => Math.Log(row.DotProduct(row) / row.Count + LeastPower))];
}
