using EegGpu.Localization;

namespace EegGpu.Reports.Subjects;

/// <summary>Each source on three slices, with its posterior or the map that it is a peak of.</summary>
internal static class SourceSlices
{
    // A posterior is shown out to its 95% region, and a map down to half its peak.
    private const double LeastOfPosterior = 0.05;
    private const double LeastOfMap = 0.5;

    // The palette has no more colours, and ICA can give dozens of sources.
    private const int MostSources = 10;

    public static void Add(LocalizationResult result, SourceAnatomy anatomy, Section section)
    {
        string? map = result.Options.Method switch
        {
            LocalizationMethod.Sloreta => "sLORETA",
            LocalizationMethod.MinimumNorm => "minimum-norm",
            _ => null,
        };
        string space = anatomy.Basis switch
        {
            MniBasis.Subject => "MNI space",
            MniBasis.None => "the head frame",
            _ => "approximate MNI space",
        };
        string ground = anatomy.Image == "" ? "inside the skull and the scalp" : $"on {anatomy.Image}";
        string colours = map is null
            ? "Colour covers the region that holds 95% of its posterior"
            : $"Colour is the {map} map";
        foreach (int index in Enumerable.Range(0, Math.Min(result.Sources.Count, MostSources)))
        {
            string caption = $"S{index + 1} {ground}, in {space} (mm). {colours}, within the skull.";
            var panels = new Lazy<SlicePanels>(() => new SlicePanels(result.SlicesThrough(index)));
            section.Figures.Add(
                SlicePanels.Figure($"slices-{index + 1}", caption, plot => Draw(plot, panels.Value, map is not null))
            );
        }
    }

    private static void Draw(Plot plot, SlicePanels panels, bool isMap)
    {
        panels.DrawImages(plot);
        panels.DrawValues(
            plot,
            isMap ? LeastOfMap : LeastOfPosterior,
            isMap ? "Share of the peak (%)" : "Further out (%)"
        );
        panels.DrawOutlines(plot, onImage: false);
        panels.DrawCrosses(plot);
        panels.Frame(plot);
    }
}
