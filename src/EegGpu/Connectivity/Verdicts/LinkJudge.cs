using EegGpu.Connectivity.Models;
using EegGpu.Connectivity.Preparation;

namespace EegGpu.Connectivity.Verdicts;

/// <summary>
/// Decides which links are significant. A link that passes its test is still withheld where something else in the data
/// could have made it, and a warning says what.
/// </summary>
/// <param name="signals">What was measured.</param>
/// <param name="fit">Null if no measure needed a model.</param>
/// <param name="job">Receives the warnings.</param>
internal sealed class LinkJudge(LinkSignals signals, ModelFit? fit, Job job)
{
    private int Count => signals.Count;

    /// <summary>[source, target].</summary>
    private double[] Reversal => field ??= TimeReversalTest.PValues(fit!.Model, job.Threads);

    public MeasureResult Judge(Measured measured)
    {
        if (measured.LinkPValues is null)
            return measured.Judged(test: null);

        bool hasModel = measured.Measure.NeedsModel();
        if ((Confounds.OfEveryMeasure(signals) ?? (hasModel ? Confounds.OfEveryModel(fit!) : null)) is { } cause)
        {
            job.Warn($"No link{(hasModel ? " of the model" : "")} is called significant. {cause}");
            return measured.Judged(Test(measured).Withholding((_, _) => true));
        }

        return measured.Judged(hasModel ? TestDirections(measured) : Test(measured));
    }

    private LinkTest Test(Measured measured) =>
        LinkTest.Of(measured.LinkPValues!, Count, measured.Measure.IsDirected(), job.Options.Fdr);

    private LinkTest TestDirections(Measured measured)
    {
        var plain = Test(measured);
        string? cause = Confounds.OfDirection(fit!) ?? LeakageBehind(plain);
        if (job.Options.TimeReversal == Safeguard.Never && cause is not null)
            job.Warn($"{cause} Without the time-reversal check, many of the model's links may be false.");
        if (!job.Options.TimeReversal.Applies(isNeeded: cause is not null))
            return plain;

        bool countsPaths = measured.Measure == Measure.Dtf || (job.Options.Pairwise && !measured.Measure.IsShare());
        var checkedTest = Test(measured.AlsoRequiring(countsPaths ? ReversalOfPaths() : Reversal));
        const string Rule =
            "link is called significant only if it is stronger than with time reversed, "
            + "and no third signal could explain it.";
        job.Warn(
            cause is null
                ? $"As `TimeReversal` asks, a {Rule}"
                : $"{cause} The model's p-values cannot be taken at face value, so a {Rule}"
        );
        return checkedTest.Withholding((source, target) => HasThirdSignal(plain, source, target, countsPaths));
    }

    /// <summary>
    /// Sources that share background need not have correlated innovations, but show no arrow of time.
    /// </summary>
    private string? LeakageBehind(LinkTest plain)
    {
        if (!signals.AreSources || !plain.Significant.Contains(true))
            return null;
        bool hasArrow = LinkTest.Of(Reversal, Count, isDirected: true, job.Options.Fdr).Significant.Contains(true);
        return hasArrow ? null : "The sources' links look the same with time reversed, as leakage between them would.";
    }

    /// <summary>
    /// Noise hides part of a third signal from the model, and what that signal passes on is then credited to a link.
    /// </summary>
    private bool HasThirdSignal(LinkTest test, int source, int target, bool countsPaths)
    {
        bool Drives(int from, int to) => test.Significant[from * Count + to];
        bool Explains(int third) =>
            Drives(third, target) && (Drives(third, source) || (!countsPaths && Drives(source, third)));
        return Enumerable.Range(0, Count).Any(third => third != source && third != target && Explains(third));
    }

    /// <summary>A path is as doubtful as its weakest step, and a pair takes its best path.</summary>
    private double[] ReversalOfPaths()
    {
        double[] paths = [.. Reversal];
        for (int via = 0; via < Count; via++)
        {
            foreach (int pair in MeasureResult.Pairs(Count, isDirected: true))
            {
                var (source, target) = Math.DivRem(pair, Count);
                double through = Math.Max(paths[source * Count + via], paths[via * Count + target]);
                paths[pair] = Math.Min(paths[pair], through);
            }
        }

        return paths;
    }
}
