using EegGpu.Maps;

namespace EegGpu.Reports.Subjects;

/// <summary>A response as all its traces and its field power, under scalp maps at its peaks.</summary>
internal sealed class EvokedFigure
{
    private const int Height = 470;

    // The maps stand in a row above the traces, with their times above them.
    private const float MapSide = 128;
    private const float MapsTop = 22;
    private const int MapsHeight = 165;

    private const float TraceLeft = 58;
    private const float TraceWidth = 444;
    private const float TraceHeight = 185;
    private const float PowerHeight = 60;
    private const float PlotGap = 14;

    // The traces reach this share of their axis.
    private const double Headroom = 1.05;

    private static readonly Area Maps = new(TraceLeft, MapsTop, 390, MapSide);
    private static readonly Area Bar = new(454, MapsTop + 8, 10, MapSide - 14);
    private static readonly Area Key = new(2, MapsTop + MapSide - 56, 56, 56);
    private static readonly Color Guide = Color.FromHex("#8A949E");

    private readonly Evoked evoked;
    private readonly int[] peaks;
    private readonly ScalpPicture? picture;
    private readonly double[][,] maps = [];
    private readonly double mapRange;
    private readonly double lowest;
    private readonly double highest;
    private readonly double highestPower;

    private EvokedFigure(Evoked evoked, Evoked scaled)
    {
        this.evoked = evoked;
        peaks = scaled.Peaks;
        var both = evoked.Frames.Concat(scaled.Frames);
        lowest = Headroom * 1e6 * Math.Min(0, both.Min(frame => frame.Min()));
        highest = Headroom * 1e6 * Math.Max(Draws.Sliver, both.Max(frame => frame.Max()));
        highestPower = Headroom * 1e6 * evoked.FieldPower.Concat(scaled.FieldPower).Append(Draws.Sliver).Max();
        if (evoked.Placed.Length == 0)
            return;

        picture = new ScalpPicture(evoked.Electrodes);
        maps = [.. peaks.Select(peak => picture.Map(evoked.OnScalp(peak)))];
        mapRange = ScalpPicture.RangeOf([.. maps, .. peaks.Select(peak => picture.Map(scaled.OnScalp(peak)))]);
    }

    private int SavedHeight => picture is null ? MapsHeight - (int)PlotGap : 0;

    private Area Traces => new(TraceLeft, MapsHeight - SavedHeight, TraceWidth, TraceHeight);

    private Area Power => new(TraceLeft, Traces.Bottom + PlotGap, TraceWidth, PowerHeight);

    private double Start => 1e3 * evoked.Times[0];

    private double End => 1e3 * (evoked.Times[^1] + Draws.Sliver);

    /// <param name="evoked">The response.</param>
    /// <param name="name">Part of the figure's file name.</param>
    /// <param name="subject">Opens the caption, as in "The average of 80 trials".</param>
    /// <param name="like">A response of the same channels and times, whose peaks and scales this one shares.</param>
    public static Figure Of(Evoked evoked, string name, string subject, Evoked? like = null)
    {
        var figure = new EvokedFigure(evoked, like ?? evoked);
        string caption = $"{subject}, at {Wording.Count(evoked.Labels.Length, "electrode")} against ";
        caption += $"{evoked.Reference}, with its global field power (GFP).";
        if (figure.picture is not null)
        {
            caption += like is null ? " The maps are at its peaks." : "";
            caption += Invariant($" Contours are {ScalpPicture.ContourStep(figure.mapRange):G3} µV apart.");
            caption += like is null ? " The small head shows each trace's electrode." : "";
        }

        return new Figure(name, caption, figure.Panels(), Height: Height - figure.SavedHeight);
    }

    /// <summary>Neighbours look alike: red grows to the right, green to the front, and blue to the vertex.</summary>
    private static Color ColourOf(PlanePoint place)
    {
        // Short of full brightness, which would not show on white.
        const double Brightest = 225;
        static byte Level(double share) => (byte)(Brightest * Math.Clamp(share, 0, 1));
        return new Color(Level(0.5 + 0.6 * place.X), Level(0.45 + 0.5 * place.Y), Level(1.15 - place.Radius));
    }

    private IEnumerable<Panel> Panels()
    {
        yield return new Panel(Traces, DrawTraces);
        yield return new Panel(Power, DrawPower);
        if (picture is null)
            yield break;

        foreach (var (index, map) in maps.Index())
            yield return new Panel(AreaOfMap(index), plot => picture.Draw(plot, map, mapRange));
        yield return ScalpPicture.ColourBar(Bar, mapRange, "µV");
        yield return new Panel(Key, DrawKey);
        yield return Panel.Overlay(Figure.HalfWidth, Height, DrawLeaders);
    }

    private Area AreaOfMap(int index)
    {
        float middle = Maps.Cell(row: 0, index, rows: 1, maps.Length).Middle;
        return new Area(middle - MapSide / 2, MapsTop, MapSide, MapSide);
    }

    private void DrawTraces(Plot plot)
    {
        double[] milliseconds = [.. evoked.Times.Select(time => 1e3 * time)];
        MarkTimes(plot, lowest, highest, isNumbered: false);
        for (int channel = 0; channel < evoked.Labels.Length; channel++)
        {
            int place = Array.IndexOf(evoked.Placed, channel);
            var colour = place < 0 ? Draws.Ink : ColourOf(evoked.Electrodes[place]);
            plot.Curve(milliseconds, evoked.Frames.Select(frame => 1e6 * frame[channel]), colour, width: 0.7f);
        }

        plot.Axes.Left.RoundTicks(lowest, highest, most: 7);
        plot.YLabel("Potential (µV)");
    }

    private void DrawPower(Plot plot)
    {
        double[] milliseconds = [.. evoked.Times.Select(time => 1e3 * time)];
        MarkTimes(plot, bottom: 0, highestPower, isNumbered: true);
        var curve = plot.Curve(milliseconds, evoked.FieldPower.Select(volts => 1e6 * volts), Draws.Ink, width: 1.2f);
        curve.FillY = true;
        curve.FillYColor = Draws.Ink.WithAlpha(0.15);
        plot.Axes.Left.RoundTicks(0, highestPower, most: 3);
        plot.Labels("Time (ms)", "GFP (µV)");
    }

    /// <summary>The time axis, with a line at the event and one at each peak.</summary>
    private void MarkTimes(Plot plot, double bottom, double top, bool isNumbered)
    {
        plot.HideGrid();
        plot.Line(new(0, bottom), new(0, top), Draws.Ink, width: 0.6f);
        foreach (double time in peaks.Select(peak => 1e3 * evoked.Times[peak]))
            plot.Line(new(time, bottom), new(time, top), Guide, width: 1);
        plot.Axes.SetLimits(Start, End, bottom, top);
        plot.Axes.Bottom.RoundTicks(Start, End, most: 9, isNumbered);
    }

    private void DrawKey(Plot plot)
    {
        foreach (var place in evoked.Electrodes)
            plot.Add.Marker(place.X, place.Y, MarkerShape.FilledCircle, size: 3.5f, ColourOf(place));
        plot.Head(outline: 0.7f);
    }

    /// <summary>Each map's time, and a line from the map to that time.</summary>
    private void DrawLeaders(Plot plot)
    {
        foreach (var (index, peak) in peaks.Index())
        {
            var map = AreaOfMap(index);
            double time = 1e3 * evoked.Times[peak];
            double across = Traces.Left + Traces.Width * (time - Start) / (End - Start);
            plot.Write(Phrases.Time(evoked.Times[peak]), map.Middle, MapsTop / 2, size: 13);
            plot.Line(new(map.Middle, map.Bottom - 6), new(across, Traces.Top), Guide, width: 1);
        }
    }
}
