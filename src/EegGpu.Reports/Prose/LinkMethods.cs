using EegGpu.Connectivity;
using static EegGpu.Reports.Phrases;

namespace EegGpu.Reports.Prose;

/// <summary>The methods of a connectivity result: its measures, its model and its test.</summary>
internal static class LinkMethods
{
    public static IEnumerable<string> Of(ConnectivityResult result)
    {
        var options = result.Options;
        string signals = Wording.Count(result.Names.Count, result.AreSources ? "source" : "channel");
        string measures = Series(result.Measures.Select(measure => Name(measure.Measure, options)));
        string band = options.Selection.Band is null ? "" : $", in {Methods.Band(options.Selection.Band)}";
        yield return $"Links among {signals} were measured by {measures}{band}.";
        if (result.Model is { } model)
        {
            string choice = options.Order is "aic" or "bic" ? $", chosen by {options.Order.ToUpperInvariant()}" : "";
            yield return $"The autoregressive model had order {model.Order}{choice}.";
        }

        if (options.Adaptive is { } adaptive)
        {
            string filter =
                adaptive == Adaptation.Dekf
                    ? $"A dual extended Kalman filter ({Work.Shaikh})"
                    : $"A Kalman filter ({Work.Archana})";
            string memory = options.Memory is { } seconds ? $", with a memory of {Time(seconds)}" : "";
            yield return $"{filter} followed its coefficients over time{memory}.";
        }

        if (!result.Measures.Any(measure => measure.IsTested))
        {
            yield return "Links were not tested.";
            yield break;
        }

        string test =
            options.Surrogates > 0
                ? $"against {Wording.Count(options.Surrogates, "surrogate")} with random signs ({Work.SignFlips})"
                : "by an F test of Granger causality alone";
        if (options.Selection.Minus is not null)
            test = $"for a difference by {Wording.Count(options.Surrogates, "permutation")} of the trials' conditions";
        yield return Invariant($"Links were tested {test}, at a false-discovery rate of {options.Fdr}.");
        if (result.Model is not null && options.Selection.Minus is null && options.TimeReversal != Safeguard.Never)
        {
            string when = options.TimeReversal == Safeguard.Auto ? " wherever the signals showed the need" : "";
            yield return $"The model's links were checked by time reversal ({Work.TimeReversal}){when}.";
        }
    }

    private static string Name(Measure measure, ConnectivityOptions options)
    {
        string given = options.Pairwise ? "pairwise" : "conditional";
        return measure switch
        {
            Measure.Correlation => $"the correlation at its best lag within {Time(options.MaxLag)}",
            Measure.ImaginaryCoherence => "imaginary coherence",
            Measure.Granger => $"{given} Granger causality ({Work.Granger}; {Work.StateSpaceGranger})",
            Measure.SpectralGranger => $"{given} spectral Granger causality ({Work.StateSpaceGranger})",
            Measure.Dtf => $"the directed transfer function ({Work.Dtf})",
            Measure.Pdc => $"partial directed coherence ({Work.Pdc})",
            Measure.Gpdc => $"a generalized form of partial directed coherence ({Work.Pdc})",
            Measure.Gopdc => $"generalized orthogonalized partial directed coherence ({Work.Gopdc})",
            Measure.ZeroLag => $"zero-lag correlation graphs of short segments ({Work.Lim})",
            Measure.Plv => $"the phase-locking value ({Work.Plv})",
            Measure.Wpli => $"the weighted phase lag index ({Work.Wpli})",
            Measure.Psi => $"the phase slope index ({Work.Psi})",
            Measure.Envelope when options.LeakageCorrection == Safeguard.Never => "the correlation of envelopes",
            Measure.Envelope => $"the correlation of envelopes, orthogonalized against any leakage ({Work.Envelopes})",
            _ => Wording.Name(measure),
        };
    }
}
