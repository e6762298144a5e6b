using EegGpu.Localization;

namespace EegGpu.Storage;

/// <summary>Sources as tables for other programs, a row for each at its peak.</summary>
internal static class SourceTables
{
    private static readonly string[] Headings =
    [
        "source",
        "x_mm",
        "y_mm",
        "z_mm",
        "mni_x_mm",
        "mni_y_mm",
        "mni_z_mm",
        "uncertainty_mm",
        "probability",
        "orientation_x",
        "orientation_y",
        "orientation_z",
        "peak_nam",
        "peak_ms",
        "power",
        "region",
        "region_share",
        "power_change_db",
        "p",
    ];

    public static void WriteCsv(string path, LocalizationResult result, bool overwrite)
    {
        CsvFile.Write(path, overwrite, Headings, result.Sources.Select(Cells));

        object?[] Cells(Source source, int index) =>
            [
                index + 1,
                .. Parts(source.Position * 1e3),
                .. Parts(source.Mni * 1e3),
                Rounded(source.Uncertainty * 1e3),
                Rounded(source.Probability),
                .. Parts(source.Orientation),
                Rounded(source.Waveform[source.PeakSample] * 1e9),
                Rounded(result.Times[source.PeakSample] * 1e3),
                Rounded(source.Power),
                source.Regions.ElementAtOrDefault(0)?.Name,
                Rounded(source.Regions.ElementAtOrDefault(0)?.Share),
                Rounded(source.PowerChange),
                source.PValue,
            ];
    }

    /// <summary>
    /// The text format of MNE's dipole fits. The goodness of fit is that of all the sources at that time.
    /// </summary>
    public static void WriteDipoles(TextWriter text, LocalizationResult result)
    {
        text.WriteLine("# CoordinateSystem \"Head\"");
        text.WriteLine("#   begin     end   X (mm)   Y (mm)   Z (mm)   Q(nAm)  Qx(nAm)  Qy(nAm)  Qz(nAm)    g/%");
        foreach (var source in result.Sources)
        {
            double time = result.Times[source.PeakSample] * 1e3;
            var place = source.Position * 1e3;
            var moment = source.Moments[source.PeakSample] * 1e9;
            double goodness = result.Induced is null ? 100 * GoodnessAt(result.Fit, source.PeakSample) : double.NaN;
            double[] row =
            [
                time,
                time,
                place.X,
                place.Y,
                place.Z,
                moment.Length,
                moment.X,
                moment.Y,
                moment.Z,
                goodness,
            ];
            text.WriteLine(string.Concat(row.Select(value => Invariant($" {value, 8:F3}"))));
        }
    }

    private static double GoodnessAt(SensorFit fit, int sample)
    {
        var channels = Enumerable.Range(0, fit.Channels.Count);
        double energy = channels.Sum(channel => Math.Pow(fit.Data[channel, sample], 2));
        double residual = channels.Sum(channel => Math.Pow(fit.Data[channel, sample] - fit.Model[channel, sample], 2));
        return energy > 0 ? 1 - residual / energy : 0;
    }

    private static object?[] Parts(Point3? point) => [Rounded(point?.X), Rounded(point?.Y), Rounded(point?.Z)];

    private static double? Rounded(double? value) => value is { } known ? Math.Round(known, 4) : null;
}
