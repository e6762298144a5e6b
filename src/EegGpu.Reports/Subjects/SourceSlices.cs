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
            _ when result.Induced is not null => "size of the significant change, be it a rise or a fall",
            LocalizationMethod.Sloreta => "sLORETA map",
            LocalizationMethod.MinimumNorm => "minimum-norm map",
            _ => null,
        };
        string space = anatomy.Basis switch
        {
            MniBasis.Subject => "MNI space",
            MniBasis.None => "the head frame",
            _ => "approximate MNI space",
        };
        string ground = anatomy.Image == "" ? "among the outlines or electrodes of the head" : $"on {anatomy.Image}";
        var positions = result.Fit.Channels.Select(channel => channel.Position).OfType<Point3>();
        Point3[] electrodes = [.. positions.Select(position => anatomy.ToMni(position) ?? position)];
        string colours = map is null
            ? "Colour covers 95% of its posterior, and gives the share that lies further out"
            : $"Colour is the {map}";
        foreach (int index in Enumerable.Range(0, Math.Min(result.Sources.Count, MostSources)))
        {
            string caption = $"S{index + 1} {ground}, in {space} (mm). {colours}.";
            var panels = new Lazy<SlicePanels>(() => new SlicePanels(result.SlicesThrough(index)));
            section.Figures.Add(
                SlicePanels.Figure($"slices-{index + 1}", caption, plot =>
                    Draw(plot, panels.Value, electrodes, map is not null)
                )
            );
        }
    }

    private static void Draw(Plot plot, SlicePanels panels, Point3[] electrodes, bool isMap)
    {
        panels.DrawImages(plot);
        panels.DrawValues(
            plot,
            isMap ? LeastOfMap : LeastOfPosterior,
            isMap ? "Share of the peak (%)" : "Further out (%)"
        );
        panels.DrawOutlines(plot, onImage: false);
        panels.DrawElectrodesIfBlank(plot, electrodes);
        panels.DrawCrosses(plot);
        panels.Frame(plot);
    }
}
