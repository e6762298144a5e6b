using EegGpu.Localization;

namespace EegGpu.Reports.Subjects;

/// <summary>Sources: their table, places and waveforms, the fit, and how the filter fared.</summary>
internal static class SourceFigures
{
    // The palette has no more colours.
    private const int MostCurves = 10;

    // About one for each pixel of a figure; beyond it, lines are thinned and columns averaged.
    private const int MostColumns = 1000;

    private const int StripHeight = 230;

    public static void Add(LocalizationResult result, Section section)
    {
        if (result.Induced is { } induced)
        {
            AddInduced(result, induced, section);
            return;
        }

        section.AddResponse();
        if (result.Sources.Count > 0)
        {
            AddModel(result, section);
            AddSources(result, section);
        }

        const string FitCaption = "The data at every electrode, and what the sources leave of it.";
        section.Figures.Add(new Figure("fit", FitCaption, plot => DrawFit(plot, result)));
        if (result.Filter is not { } filter)
            return;

        TrackFigures.Add(filter, result.Times, section);
        const string CountCaption = "The filter's probability of each number of dipoles.";
        const string SizeCaption = "The effective sample size. Where it stays near 1, the filter has collapsed.";
        section.Figures.Add(
            new Figure("count", CountCaption, plot => DrawCounts(plot, filter, result.Times), Height: StripHeight)
        );
        section.Figures.Add(
            new Figure("ess", SizeCaption, plot => DrawEffectiveSize(plot, filter, result.Times), Height: StripHeight)
        );
    }

    private static void AddModel(LocalizationResult result, Section section)
    {
        var fit = result.Fit;
        if (section.Response is not { } data || fit.Model.Values.Length != fit.Data.Values.Length)
            return;
        var model = new Evoked(result.Times, fit.Model, fit.Channels);
        section.Figures.Add(EvokedFigure.Of(model, "model", "What the sources give, on the same scales", like: data));
    }

    private static void AddSources(LocalizationResult result, Section section)
    {
        string[] headings = ["Source", "x (mm)", "y (mm)", "z (mm)", "± (mm)", "Peak (nA m)", "Power", "Probability"];
        section.Table.Add([.. headings, .. AnatomyHeadings(result.Anatomy)]);
        section.Table.AddRange(
            result.Sources.Select(
                string[] (source, index) => [.. Row(source, index), .. AnatomyCells(source, result.Anatomy)]
            )
        );

        var places = new SourcePlaces(result);
        section.Figures.AddRange(new[] { HeadView.Above, HeadView.Behind, HeadView.Right }.Select(places.From));
        if (result.Anatomy is { } anatomy)
            SourceSlices.Add(result, anatomy, section);
        const string Caption = "Each source's moment along its main orientation.";
        section.Figures.Add(new Figure("waveforms", Caption, plot => DrawWaveforms(plot, result)));
        ConditionFigures.AddWaveforms(result, section);
    }

    private static void AddInduced(LocalizationResult result, InducedPower induced, Section section)
    {
        string[] Cells(Source source, int index) =>
            [
                $"S{index + 1}",
                Phrases.Millimetres(source.Position),
                Phrases.Number(source.PowerChange),
                Phrases.Number(source.PValue, "G2"),
                .. AnatomyCells(source, result.Anatomy),
            ];
        if (result.Sources.Count > 0)
            section.Table.Add(["Source", "Position (mm)", "Change (dB)", "p", .. AnatomyHeadings(result.Anatomy)]);
        section.Table.AddRange(result.Sources.Select(Cells));
        ConditionFigures.AddInduced(result, induced, section);
        if (result.Anatomy is { } anatomy)
            SourceSlices.Add(result, anatomy, section);
    }

    private static IEnumerable<string> AnatomyHeadings(SourceAnatomy? anatomy)
    {
        if (anatomy is { Basis: not MniBasis.None })
            yield return anatomy.Basis == MniBasis.Subject ? "MNI (mm)" : "Approximate MNI (mm)";
        if (anatomy is { Atlas: not "" })
            yield return $"Regions in {anatomy.Atlas}";
    }

    private static IEnumerable<string> AnatomyCells(Source source, SourceAnatomy? anatomy)
    {
        const int RegionsShown = 3;
        if (source.Mni is { } mni)
            yield return Phrases.Millimetres(mni);
        if (anatomy is { Atlas: not "" })
            yield return Wording.List(
                source.Regions.Take(RegionsShown).Select(region => $"{region.Name} {Phrases.Percent(region.Share)}")
            );
    }

    private static string[] Row(Source source, int index)
    {
        var place = source.Position * 1e3;
        double peak = source.Waveform.Max(Math.Abs) * 1e9;
        double[] numbers = [place.X, place.Y, place.Z, source.Uncertainty * 1e3, peak];
        return
        [
            $"S{index + 1}",
            .. numbers.Select(number => Phrases.Number(number)),
            Phrases.Percent(source.Power),
            Phrases.Percent(source.Probability),
        ];
    }

    private static void DrawWaveforms(Plot plot, LocalizationResult result)
    {
        float width = result.Times.Count > MostColumns ? 0.8f : 1.5f;
        foreach (var (index, source) in result.Sources.Take(MostCurves).Index())
            plot.Curve(
                result.Times,
                source.Waveform.Select(moment => moment * 1e9),
                name: $"S{index + 1}",
                width: width
            );
        plot.Labels("Time (s)", "Moment (nA m)");
        plot.AddLegend();
    }

    private static void DrawFit(Plot plot, LocalizationResult result)
    {
        var fit = result.Fit;
        var channels = Enumerable.Range(0, Math.Min(fit.Data.Shape[0], fit.Model.Shape[0]));
        IEnumerable<double> Data(int row) => fit.Data.Row(row).Select(volts => (double)volts);
        IEnumerable<double> Left(int row) => Data(row).Zip(fit.Model.Row(row), (seen, fitted) => seen - fitted);
        DrawAll(Data, Colors.Gray, "data");
        DrawAll(Left, Draws.Palette.GetColor(1), "data less fit");
        plot.Labels("Time (s)", "Potential (µV)");
        plot.AddLegend();

        void DrawAll(Func<int, IEnumerable<double>> trace, Color colour, string name)
        {
            foreach (int row in channels)
                plot.Curve(
                    result.Times,
                    trace(row).Select(volts => volts * 1e6),
                    colour,
                    row == 0 ? name : null,
                    width: 0.6f
                );
        }
    }

    private static void DrawCounts(Plot plot, FilterEstimate filter, IReadOnlyList<double> times)
    {
        var probabilities = filter.CountProbability;
        int counts = probabilities.GetLength(1);
        int run = times.Count / MostColumns + 1;
        double Shown(int row, int column) =>
            Enumerable.Range(column * run, run).Average(time => probabilities[time, counts - 1 - row]);

        var extent = new CoordinateRect(times[0], times[^1] + Draws.Sliver, -0.5, counts - 0.5);
        plot.Picture(Draws.Grid(counts, times.Count / run, Shown), extent, top: 1, "Probability");
        plot.Labels("Time (s)", "Dipoles");
    }

    private static void DrawEffectiveSize(Plot plot, FilterEstimate filter, IReadOnlyList<double> times)
    {
        plot.Curve(times, filter.EffectiveSampleSize.Select(Math.Log10), width: 1);
        plot.Labels("Time (s)", "log10 of particles");
    }
}
