using EegGpu.Classification;
using EegGpu.Cleaning;
using EegGpu.Connectivity;
using EegGpu.Flow;
using EegGpu.Heads;
using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Reports.Subjects;
using EegGpu.Resampling.Studies;
using EegGpu.Results;
using EegGpu.Surfaces;
using MathNet.Numerics.Statistics;
using static EegGpu.Reports.Phrases;

namespace EegGpu.Reports.Prose;

/// <summary>What each kind of result found, in the few sentences with which the page opens.</summary>
internal static class Findings
{
    // A longer list belongs in its section's table.
    private const int MostListed = 5;

    public static string Of(Evoked response)
    {
        string Describe(int peak) => $"{Time(response.Times[peak])} ({Number(1e6 * response.FieldPower[peak])} µV)";
        return $"The field power peaks at {Series(response.Peaks.Select(Describe))}.";
    }

    public static IEnumerable<string> Of(RecordingResult result)
    {
        var recording = result.Recording;
        string length = Invariant($"{recording.SampleCount / recording.SampleRate:0.###} s");
        string span = recording.IsEpoched ? $"{Wording.Count(recording.EpochCount, "epoch")} of {length}" : length;
        string channels = Wording.Count(recording.Channels.Count, "channel");
        yield return Invariant($"{channels}, with {span} at {recording.SampleRate:0.##} Hz.");
    }

    public static IEnumerable<string> Of(CleaningResult result)
    {
        static string Fault(BadChannel bad) =>
            $"{bad.Label} ({bad.Reason}{(bad.IsInterpolated ? ", interpolated" : "")})";
        string faults = string.Join("; ", result.BadChannels.Select(Fault));
        yield return $"{(faults == "" ? "No channel is bad" : $"Bad channels: {faults}")}. The rank is {result.Rank}.";
        if (result.Ica is not { } ica)
            yield break;

        static string Name(IndependentComponent component) =>
            $"number {component.Number} ({(component.IsArtefact ? component.LikeliestArtefact : "by choice")})";
        var removed = ica.Components.Where(component => component.IsRemoved).Select(Name);
        string all = Wording.Count(ica.Components.Count, "component");
        yield return $"Of {all}, the cleaning removed {Wording.List(removed)}.";
    }

    public static IEnumerable<string> Of(HeadResult result)
    {
        double median = 1e3 * result.Electrodes.Select(electrode => electrode.Distance).Median();
        yield return $"{result.Electrodes.Count} electrodes were placed {result.Placement}. "
            + $"They then lay {Number(median)} mm from the scalp (median), and were moved onto it.";
        yield return $"Sources can take {Wording.Count(result.Points.Count, "point")}.";
    }

    public static IEnumerable<string> Of(LocalizationResult result)
    {
        if (result.Induced is not null)
        {
            string power =
                $"power in {Methods.Band(result.Options.Selection.Band!)} differs from that of "
                + $"{ConditionFigures.Against(result)}";
            yield return result.Sources.Count == 0
                ? $"Nowhere is it clear that the {power}."
                : $"The {power} at {Wording.Count(result.Sources.Count, "source")}.";
            foreach (var (index, source) in result.Sources.Take(MostListed).Index())
                yield return $"S{index + 1} {Describe(source, result)}.";
            yield break;
        }

        if (result.Sources.Count == 0)
        {
            yield return "No source was found: the data does not rise above its noise.";
            yield break;
        }

        string count = Wording.Count(result.Sources.Count, "source");
        string summary = $"{count}, explaining {Percent(result.VarianceExplained, "F1")} of the whitened data.";
        if (double.IsFinite(result.Fit.ResidualVariance))
            summary += $" The fit leaves {Percent(result.Fit.ResidualVariance, "F1")} of the data itself.";
        if (result.Posterior is { } posterior)
            summary += $" The likeliest count has a probability of {Percent(posterior.CountProbabilities.Max())}.";
        yield return summary;
        foreach (var (index, source) in result.Sources.Take(MostListed).Index())
            yield return $"S{index + 1} {Describe(source, result)}.";
    }

    public static IEnumerable<string> Of(ConnectivityResult result)
    {
        foreach (var graph in LinkGraph.AllOf(result))
        {
            string joint = graph.Measure.IsDirected ? " → " : " – ";
            string Name(Link link) =>
                $"{graph.Names[link.Source]}{joint}{graph.Names[link.Target]} ({Number(link.Strength, "G2")})";
            string lead = graph.Links.Count > MostListed ? "The strongest are" : "By strength:";
            string strongest = Series(graph.Links.Take(MostListed).Select(Name));
            yield return strongest == "" ? $"{graph.Tally}." : $"{graph.Tally}. {lead} {strongest}.";
        }
    }

    public static IEnumerable<string> Of(MapResult result)
    {
        var scalp = result.Scalp;
        string maps = Wording.Count(scalp.Times.Count, "map");
        yield return $"{maps} of {Wording.Count(scalp.Channels.Count, "electrode")}.";
        if (result.Errors() is { Count: > 0 } errors)
            yield return $"Compressed sensing leaves an error of {Percent(errors.Median(), "F1")} in the median frame.";
    }

    public static IEnumerable<string> Of(FlowResult result)
    {
        if (result.Tracks.MaxBy(track => track.Points.Count) is not { } longest)
        {
            yield return "No activity was tracked.";
            yield break;
        }

        string span = $"{Time(result.Times[longest.Points[0].Pair])} to {Time(result.Times[longest.Points[^1].Pair])}";
        string path = Wording.List(longest.Lobes.Select(lobe => Wording.Name(lobe)));
        string tracks = Wording.Count(result.Tracks.Count, "track");
        yield return $"{tracks}. The longest, from {span}, passes through: {path}.";
        yield return result.Chance is { } chance
            ? $"Moves that are more frequent than chance: {Wording.List(MovesAboveChance(chance))}."
            : "The moves were not tested against chance, and any EEG makes some. Run flow with surrogates.";
    }

    public static IEnumerable<string> Of(FlowAverage result) =>
        result.Conditions.Select(condition => $"{condition.Name}: {Wording.Count(condition.Trials, "trial")}.");

    public static IEnumerable<string> Of(ResamplingStudy study) =>
        study.Verdicts.DefaultIfEmpty(
            $"{Wording.Count(study.Rows.DistinctBy(row => row.Scheme).Count(), "scheme")} ran."
        );

    public static IEnumerable<string> Of(SurfaceResult result)
    {
        var (replaced, kept) = result.Outliers();
        yield return Invariant($"{replaced:N0} outliers were replaced, and {kept:N0} kept.");
    }

    public static IEnumerable<string> Of(PhantomResult result) =>
        [$"The reconstruction has a PSNR of {Number(result.Psnr)} dB."];

    public static IEnumerable<string> Of(ClassificationResult result)
    {
        yield return $"Classes: {string.Join(", ", result.Classes)}. Chance is {Percent(result.Chance)}.";
        foreach (var version in result.Accuracies.Where(run => !run.IsNoisy).GroupBy(run => run.IsFitted))
        {
            var bands = version.Select(run => $"{Percent(run.Share)} ({run.Band})");
            yield return $"Accuracy on the {(version.Key ? "fitted" : "raw")} data: {Series(bands)}.";
        }
    }

    private static string Describe(Source source, LocalizationResult result)
    {
        string frame = result.Anatomy?.Basis == MniBasis.Subject ? "MNI space" : "approximate MNI space";
        string place = source.Mni is { } mni
            ? $"({Millimetres(mni)}) mm in {frame}"
            : $"({Millimetres(source.Position)}) mm in the head frame";
        string error = double.IsFinite(source.Uncertainty) ? $", ± {Number(1e3 * source.Uncertainty, "F0")} mm" : "";
        string region = source.Regions is [var first, ..] ? $" ({first.Name}, {Percent(first.Share)})" : "";
        string chance = double.IsFinite(source.Probability)
            ? $". Its probability is {Percent(source.Probability)}"
            : "";
        if (result.Induced is not null)
            return $"lies at {place}{region}, "
                + $"and changes by {Number(source.PowerChange)} dB (p = {Number(source.PValue, "G2")})";
        return $"lies at {place}{error}{region}, and peaks at {Time(result.Times[source.PeakSample])}{chance}";
    }

    private static IEnumerable<string> MovesAboveChance(FlowChance chance) =>
        from start in LobeFigures.Lobes.Index()
        from end in LobeFigures.Lobes.Index()
        where chance.MovePValues[start.Index, end.Index] < LobeFigures.Level
        select $"{start.Item} to {end.Item} (p = {Number(chance.MovePValues[start.Index, end.Index], "G2")})";
}
