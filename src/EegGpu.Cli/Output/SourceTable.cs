using System.Text.Json.Nodes;
using EegGpu.Localization;

namespace EegGpu.Cli.Output;

/// <summary>The sources of a localization in a summary.</summary>
internal static class SourceTable
{
    private const int RegionsShown = 3;

    public static void Add(Summary summary, LocalizationResult result)
    {
        var fit = result.Fit;
        var anatomy = result.Anatomy!;
        summary.Value("variance_explained", result.VarianceExplained);
        summary.Value("residual_variance", result.Induced is null ? fit.ResidualVariance : double.NaN);
        summary.Value("mni_basis", anatomy.Basis);
        summary.Value("sources", result.Sources.Select(source => ToJson(source, result.Times)));
        summary.Value(
            "conditions",
            result.Conditions.Select(one => Json.Object(("name", one.Name), ("trials", one.Trials)))
        );
        if (result.Induced is { } induced)
        {
            AddInduced(summary, result, induced);
            return;
        }

        if (result.Sources.Count == 0)
        {
            summary.Line().Line("No source stands out from the noise.");
            return;
        }

        string[] headings =
        [
            "Source",
            "Position x, y, z (mm)",
            "± (mm)",
            "Peak (nA m)",
            "At (ms)",
            "Power",
            "Probability",
        ];
        summary.Table(headings, result.Sources.Select((source, index) => Row(source, index, result.Times)));
        AddAnatomy(summary, result.Sources, anatomy);
        AddConditions(summary, result);
        summary.Line($"Variance explained: {result.VarianceExplained * 100:F1}% of the whitened data.");
        summary.Line(
            $"Residual variance: {fit.ResidualVariance * 100:F1}% of the data itself, "
                + $"which is {fit.ResidualRms * 1e6:G3} of its {fit.DataRms * 1e6:G3} µV RMS."
        );
        if (result.Posterior is not null)
            summary.Line("± covers the noise and the usual error of such a head model.");
    }

    private static void AddInduced(Summary summary, LocalizationResult result, InducedPower induced)
    {
        string band = result.Options.Selection.Band!;
        if (result.Sources.Count == 0)
        {
            summary
                .Line()
                .Line(
                    $"Nowhere does the power in the {band} band change more than by chance (the least p is "
                        + $"{induced.PValues.Min():G2})."
                );
            return;
        }

        static string[] Row(Source source, int index) =>
            [$"{index + 1}", Summary.Millimetres(source.Position), $"{source.PowerChange:F1}", $"{source.PValue:G2}"];
        summary.Table(["Source", "Position x, y, z (mm)", "Change (dB)", "p"], result.Sources.Select(Row));
        AddAnatomy(summary, result.Sources, result.Anatomy!);
        summary.Line($"The change is of the power in the {band} band. p is corrected for the whole head.");
    }

    /// <summary>Each source's moment in each condition, at the time of its peak.</summary>
    private static void AddConditions(Summary summary, LocalizationResult result)
    {
        if (result.Conditions.Count < 2)
            return;
        string[] Row(Source source, int index)
        {
            string Moment(ConditionResponse one) =>
                $"{one.Waveforms[index, source.PeakSample] * 1e9:F1}"
                + (one.Trials > 1 ? $" ± {one.Margins[index, source.PeakSample] * 1e9:F1}" : "");
            return [$"{index + 1}", .. result.Conditions.Select(Moment)];
        }

        summary.Table(
            ["Peak (nA m)", .. result.Conditions.Select(one => $"{one.Name} ({one.Trials})")],
            result.Sources.Select(Row)
        );
    }

    private static void AddAnatomy(Summary summary, IReadOnlyList<Source> sources, SourceAnatomy anatomy)
    {
        if (anatomy.Basis == MniBasis.None && anatomy.Atlas == "")
            return;
        string mni = anatomy.Basis == MniBasis.Subject ? "MNI x, y, z (mm)" : "Approximate MNI (mm)";
        string[] Located(Source source, int index)
        {
            var regions = source.Regions.Take(RegionsShown).Select(region => $"{region.Name} {region.Share * 100:F0}%");
            string place = source.Mni is { } known ? Summary.Millimetres(known) : "-";
            return [$"{index + 1}", place, anatomy.Atlas == "" ? "" : Wording.List(regions)];
        }

        summary.Table(
            ["Source", mni, anatomy.Atlas == "" ? "" : $"Regions in {anatomy.Atlas}"],
            sources.Select(Located)
        );
    }

    private static (double Moment, double Time) Peak(Source source, IReadOnlyList<double> times) =>
        (source.Waveform[source.PeakSample], times[source.PeakSample]);

    private static string[] Row(Source source, int index, IReadOnlyList<double> times)
    {
        var (moment, time) = Peak(source, times);
        string error = double.IsNaN(source.Uncertainty) ? "-" : $"{source.Uncertainty * 1e3:F1}";
        return
        [
            $"{index + 1}",
            Summary.Millimetres(source.Position),
            error,
            $"{moment * 1e9:F1}",
            $"{time * 1e3:F0}",
            $"{source.Power * 100:F0}%",
            double.IsNaN(source.Probability) ? "-" : $"{source.Probability * 100:F0}%",
        ];
    }

    private static JsonObject ToJson(Source source, IReadOnlyList<double> times)
    {
        var (moment, time) = Peak(source, times);
        return Json.Object(
            ("position", source.Position),
            ("uncertainty", source.Uncertainty),
            ("orientation", source.Orientation),
            ("peak_moment", moment),
            ("peak_time", time),
            ("power", source.Power),
            ("probability", source.Probability),
            ("power_change", source.PowerChange),
            ("p", source.PValue),
            ("mni", source.Mni),
            ("regions", source.Regions.Select(region => Json.Object(("name", region.Name), ("share", region.Share))))
        );
    }
}
