using EegGpu.Localization;

namespace EegGpu.Reports.Subjects;

/// <summary>The filter's tracks: each coordinate over time, in millimetres.</summary>
internal static class TrackFigures
{
    // About two for each pixel of a figure.
    private const int MostSamples = 700;

    private const double BandOpacity = 0.18;

    private static readonly string[] Coordinates = ["x", "y", "z"];

    public static void Add(FilterEstimate filter, IReadOnlyList<double> times, Section section)
    {
        if (!filter.Tracks.Cast<double>().Any(double.IsFinite))
            return;
        foreach (var (axis, name) in Coordinates.Index())
        {
            string caption = $"The tracks' {name}.";
            if (axis == 0 && filter.TrackUncertainty.Length > 0)
                caption += " A band is the usual error on one axis, the head's included.";
            var figure = new Figure($"tracks-{name}", caption, plot => Draw(plot, filter, times, axis));
            section.Figures.Add(figure with { Width = Figure.ThirdWidth });
        }
    }

    private static void Draw(Plot plot, FilterEstimate filter, IReadOnlyList<double> times, int axis)
    {
        int every = times.Count / MostSamples + 1;
        int[] shown = [.. Enumerable.Range(0, times.Count).Where(time => time % every == 0)];
        for (int column = 0; column < filter.Tracks.GetLength(1); column++)
        {
            var colour = Draws.Palette.GetColor(column);
            foreach (int[] life in Lives(shown, time => double.IsFinite(filter.Tracks[time, column, axis])))
            {
                double[] seconds = [.. life.Select(time => times[time])];
                double[] places = [.. life.Select(time => 1e3 * filter.Tracks[time, column, axis])];
                if (filter.TrackUncertainty.Length > 0)
                {
                    double[] errors =
                    [
                        .. life.Select(time => 1e3 * filter.TrackUncertainty[time, column] / Math.Sqrt(3)),
                    ];
                    DrawBand(plot, seconds, places, errors, colour);
                }

                plot.Curve(seconds, places, colour).MarkerSize = life.Length == 1 ? 2 : 0;
            }
        }

        plot.Axes.AutoScale();
        plot.Axes.SetLimitsX(times[0], times[^1] + Draws.Sliver);
        plot.Labels("Time (s)", $"{HeadView.Directions[axis]} (mm)");
    }

    private static void DrawBand(Plot plot, double[] seconds, double[] places, double[] errors, Color colour)
    {
        double[] lower = [.. places.Zip(errors, (place, error) => place - error)];
        double[] upper = [.. places.Zip(errors, (place, error) => place + error)];
        var band = plot.Add.FillY(seconds, lower, upper);
        band.FillColor = colour.WithAlpha(BandOpacity);
        band.LineWidth = 0;
    }

    /// <summary>The runs of samples at which a dipole is there.</summary>
    private static IEnumerable<int[]> Lives(int[] samples, Func<int, bool> isThere)
    {
        for (int first = 0; first < samples.Length; first++)
        {
            int[] life = [.. samples.Skip(first).TakeWhile(isThere)];
            if (life.Length > 0)
                yield return life;
            first += life.Length;
        }
    }
}
