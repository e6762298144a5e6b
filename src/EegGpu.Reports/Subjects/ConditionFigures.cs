using EegGpu.Localization;

namespace EegGpu.Reports.Subjects;

/// <summary>What each source does in each condition, or over time and frequency.</summary>
internal static class ConditionFigures
{
    // The palette has no more colours.
    private const int Most = 10;

    public static void AddWaveforms(LocalizationResult result, Section section)
    {
        var conditions = result.Conditions.Take(Most).ToArray();
        for (
            int source = 0;
            source < Math.Min(Most, result.Sources.Count) && conditions.Any(one => one.Trials > 1);
            source++
        )
        {
            int shown = source;
            string caption = $"S{source + 1} in each condition, with the 95% interval of its mean over the trials.";
            section.Figures.Add(
                new Figure($"conditions-{source + 1}", caption, plot =>
                    DrawConditions(plot, result.Times, conditions, shown)
                )
            );
        }
    }

    public static void AddInduced(LocalizationResult result, InducedPower induced, Section section)
    {
        string against = Against(result);
        foreach (var view in new[] { HeadView.Above, HeadView.Behind })
        {
            string caption =
                $"The change of power against {against}, from {view.From}: the largest along each line of sight. "
                + "Pale squares are not significant.";
            section.Figures.Add(
                new Figure(
                    $"change-{view.Name}",
                    caption,
                    plot => DrawChanges(plot, result, induced, view),
                    Height: 400
                )
            );
        }

        for (int source = 0; source < Math.Min(Most, result.Sources.Count); source++)
        {
            int shown = source;
            string caption = $"The power of S{source + 1} against {against}. The box is what was tested.";
            section.Figures.Add(
                new Figure($"time-frequency-{source + 1}", caption, plot => DrawMap(plot, result, induced, shown))
            );
        }
    }

    /// <summary>What an induced result's power is compared with.</summary>
    public static string Against(LocalizationResult result) =>
        result.Provenance.Contrast is var (_, second) ? $"'{second}'" : "the baseline";

    private static void DrawConditions(
        Plot plot,
        IReadOnlyList<double> times,
        ConditionResponse[] conditions,
        int source
    )
    {
        foreach (var (index, condition) in conditions.Index())
        {
            string name = $"{condition.Name} ({Wording.Count(condition.Trials, "trial")})";
            plot.Ribbon(
                times,
                condition.Waveforms.Row(source),
                condition.Margins.Row(source),
                scale: 1e9,
                Draws.Palette.GetColor(index),
                name
            );
        }

        plot.Labels("Time (s)", "Moment (nA m)");
        plot.AddLegend();
    }

    private static void DrawChanges(Plot plot, LocalizationResult result, InducedPower induced, HeadView view)
    {
        const double Level = 0.05;
        const double PaleShare = 0.35;

        // Wide enough that every square holds a point, however the grid is turned.
        double side = 1.3e3 * induced.Points.Skip(1).Select(induced.Points[0].DistanceTo).DefaultIfEmpty(0.01).Min();
        (double Across, double Up) SquareOf(int point)
        {
            var place = view.Project(induced.Points[point] * 1e3);
            return (side * Math.Round(place.X / side), side * Math.Round(place.Y / side));
        }

        var squares = Enumerable
            .Range(0, induced.Points.Count)
            .GroupBy(SquareOf)
            .ToDictionary(
                own => own.Key,
                own => own.MaxBy(point => (induced.PValues[point] <= Level, Math.Abs(induced.Changes[point])))
            );
        double top = induced.Changes.Max(Math.Abs) + Draws.Sliver;

        // A picture of no size gives the colour bar.
        plot.Picture(
            new[,]
            {
                { 0.0 },
            },
            new CoordinateRect(0, Draws.Sliver, 0, Draws.Sliver),
            top,
            "Change (dB)",
            signed: true
        );
        foreach (var ((across, up), point) in squares)
        {
            var square = plot.Add.Rectangle(across - side / 2, across + side / 2, up - side / 2, up + side / 2);
            var colour = Draws.SignedColour(induced.Changes[point] / top);
            square.FillColor = square.LineColor =
                induced.PValues[point] <= Level ? colour : Colors.White.MixedWith(colour, PaleShare);
        }

        new SourcePlaces(result).Mark(plot, view);
    }

    private static void DrawMap(Plot plot, LocalizationResult result, InducedPower induced, int source)
    {
        var (frequencies, times) = (induced.Frequencies, induced.Times);
        var values = Draws.Grid(frequencies.Count, times.Count, (row, time) =>
            induced.TimeFrequency[source, frequencies.Count - 1 - row, time]
        );
        double top = induced
            .TimeFrequency.Row(source)
            .Where(double.IsFinite)
            .Select(Math.Abs)
            .Append(Draws.Sliver)
            .Max();
        plot.Picture(
            values,
            new CoordinateRect(times[0], times[^1] + Draws.Sliver, frequencies[0], frequencies[^1]),
            top,
            "Change (dB)",
            signed: true
        );
        var (first, last) = (result.Times[0], result.Times[^1]);
        plot.Curve(
            [first, last, last, first, first],
            [induced.Low, induced.Low, induced.High, induced.High, induced.Low],
            Draws.Ink,
            width: 1
        );
        plot.HideGrid();
        plot.Labels("Time (s)", "Frequency (Hz)");
    }
}
