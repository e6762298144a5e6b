using EegGpu.Connectivity.Models;
using EegGpu.Connectivity.Preparation;
using EegGpu.Recordings;
using EegGpu.Signals;
using MathNet.Numerics.Distributions;

namespace EegGpu.Connectivity.Verdicts;

/// <summary>
/// Finds what, in some signals, can show links that are not there. Each cause is given as a sentence.
/// </summary>
internal static class Confounds
{
    // The chance that a correlation of innovations is found where there is none, over all pairs.
    private const double CorrelationAlarm = 0.001;

    // Beyond this share of the spectrum, a model is more filling than data.
    private const double MostFilledShare = 0.25;

    // Fewer events of a kind than this leave too little of their response to link anything.
    private const int LeastEvents = 20;

    /// <summary>Events whose responses stay in continuous data; null if there are few.</summary>
    public static string? OfContinuousData(Trials trials)
    {
        bool IsUsed(RecordingEvent mark) =>
            trials.Windows.Any(window => mark.Onset >= window.StartTime && mark.Onset < EndOf(window));
        double EndOf(Stretch window) => window.StartTime + window.Count / trials.SampleRate;
        if (!trials.IsContinuous)
            return null;
        var kinds = trials.Recording.Events.Where(IsUsed).CountBy(mark => mark.Label);
        var (label, count) = kinds.OrderByDescending(kind => kind.Value).FirstOrDefault();
        if (count < LeastEvents)
            return null;
        return $"This is continuous data with {count} '{label}' events. If they evoke a response, it can look like a "
            + "link. Add `Event`, which takes the response out.";
    }

    /// <summary>A cause that no test allows for, with its remedy; null if there is none.</summary>
    public static string? OfEveryMeasure(LinkSignals signals)
    {
        if (signals.Trials.Recording.AveragedTrials > 1)
        {
            return "The data is an average of trials, in which a stimulus that reaches two signals looks like a link. "
                + "Use the single trials.";
        }

        return signals.HasSeveralTrials && !signals.IsEvokedRemoved
            ? "The evoked response was kept, and a stimulus that reaches two signals looks like a link. "
                + "Leave out `KeepEvoked`."
            : null;
    }

    /// <summary>The same, for the measures of a model.</summary>
    public static string? OfEveryModel(ModelFit fit)
    {
        double filledShare = fit.Holes.Sum(hole => hole.Width) / (fit.Signals.Rate / 2);
        if (filledShare <= MostFilledShare)
            return null;
        return Invariant($"Filters have emptied {100 * filledShare:0}% of the spectrum, ")
            + "which is too much to fit a model around. Use broadband data, and choose a band with `Band`.";
    }

    /// <summary>A cause that time reversal partly allows for; null if there is none.</summary>
    public static string? OfDirection(ModelFit fit)
    {
        if (fit.IsThinned)
        {
            return Invariant($"A low-pass at about {fit.UpperEdge:0} Hz has blurred which signal comes first, ")
                + "which the unfiltered recording would show.";
        }

        var (first, second, correlation) = MostAlike(fit.Model.Dynamics);
        int pairs = fit.Signals.Count * (fit.Signals.Count - 1) / 2;
        double byChance = -Normal.InvCDF(0, 1, CorrelationAlarm / (2 * pairs)) / Math.Sqrt(fit.Model.Freedom);
        if (Math.Abs(correlation) < byChance)
            return null;
        string[] names = fit.Signals.Trials.Labels;
        return Invariant($"The innovations of {names[first]} and {names[second]} are correlated ({correlation:F2}), ")
            + "which is the mark of sensor noise, of leakage between signals, or of a driver that was not recorded.";
    }

    private static (int First, int Second, double Correlation) MostAlike(Dynamics model)
    {
        (int, int, double Correlation) Of(int pair)
        {
            var (first, second) = Math.DivRem(pair, model.Signals);
            double sizes = model.InnovationSizes[first] * model.InnovationSizes[second];
            return (first, second, model.Noise[first, second] / sizes);
        }

        var pairs = MeasureResult.Pairs(model.Signals, isDirected: false);
        return pairs.Select(Of).MaxBy(pair => Math.Abs(pair.Correlation));
    }
}
