using EegGpu.Cleaning;
using EegGpu.Recordings;

namespace EegGpu.Reports.Subjects;

/// <summary>Each independent component's map, time course and spectrum. The removed ones come first.</summary>
internal sealed class ComponentFigures
{
    private const int Height = 170;

    // Under this score, the likeliest artefact is not worth naming.
    private const double FaintestScore = 0.1;

    // A filter's stop band is cut off this far under the peak, since it would flatten the rest.
    private const double SpectrumDecibels = 50;

    private static readonly Area MapArea = new(0, 30, 106, 106);
    private static readonly Area CourseArea = new(168, 30, 172, 94);
    private static readonly Area SpectrumArea = new(398, 30, 112, 94);

    private readonly CleaningResult result;
    private readonly IcaSummary ica;
    private readonly int[] placed;
    private readonly ScalpPicture? picture;

    private ComponentFigures(CleaningResult result, IcaSummary ica)
    {
        this.result = result;
        this.ica = ica;
        var byLabel = result.Recording.Channels.ToDictionary(channel => channel.Label);
        Channel Find(string label) => byLabel.GetValueOrDefault(label) ?? new Channel(label);
        (placed, var plane) = ScalpPicture.Place([.. ica.Channels.Select(Find)]);
        picture = plane is null ? null : new ScalpPicture(plane.Places);
    }

    public static IEnumerable<Figure> Of(CleaningResult result, IcaSummary ica)
    {
        var figures = new ComponentFigures(result, ica);
        return ica.Components.OrderByDescending(component => component.IsRemoved).Select(figures.Of);
    }

    private static Color ColourOf(IndependentComponent component) =>
        component.IsRemoved ? Draws.Palette.GetColor(1) : Draws.Ink;

    private static string Title(IndependentComponent component) =>
        $"Component {component.Number}: {(component.IsRemoved ? "removed" : "kept")}";

    private Figure Of(IndependentComponent component)
    {
        string likeness =
            component.Score < FaintestScore
                ? "No sign of an artefact"
                : Invariant($"Likeliest artefact: {component.LikeliestArtefact}, score {component.Score:F2}");
        string caption =
            $"{Title(component)}. {likeness}. {Phrases.Percent(component.Variance, "F1")} of the variance.";
        string kept = $"{Wording.Count(ica.Components.Count(other => !other.IsRemoved), "component")} kept";
        return new Figure($"component-{component.Number}", caption, Panels(component), Height: Height)
        {
            Fold = component.IsRemoved ? null : kept,
        };
    }

    private IEnumerable<Panel> Panels(IndependentComponent component)
    {
        if (picture is not null)
        {
            var map = picture.Map(placed.Select(row => 1e6 * component.Map[row]));
            yield return new Panel(MapArea, plot => picture.Draw(plot, map, ScalpPicture.RangeOf(map)));
        }

        if (result.Activations.Values.Length > 0)
            yield return new Panel(CourseArea, plot => DrawCourse(plot, component));
        if (ica.Frequencies.Count > 1)
            yield return new Panel(SpectrumArea, plot => DrawSpectrum(plot, component));
        yield return Panel.Overlay(Figure.HalfWidth, Height, plot =>
        {
            var title = plot.Write(Title(component), x: 4, y: 12, size: 14);
            title.LabelAlignment = Alignment.MiddleLeft;
            title.LabelFontColor = ColourOf(component);
        });
    }

    /// <summary>What it adds to the electrode at which it is strongest.</summary>
    private void DrawCourse(Plot plot, IndependentComponent component)
    {
        var (channel, volts) = component.Map.Index().MaxBy(weight => Math.Abs(weight.Item));
        double[] course = [.. result.Activations.Row(component.Number - 1).Select(value => 1e6 * volts * value)];
        double[] times = [.. course.Select((_, sample) => result.After.StartTime + sample / result.After.SampleRate)];
        double reach = 1.05 * course.Max(Math.Abs) + Draws.Sliver;
        plot.Curve(times, course, ColourOf(component), width: 0.6f);
        plot.Axes.SetLimits(times[0], times[^1] + Draws.Sliver, -reach, reach);
        plot.Axes.Bottom.RoundTicks(times[0], times[^1], most: 5);
        plot.Axes.Left.RoundTicks(-reach, reach, most: 5);
        plot.Labels("Time (s)", $"µV at {Draws.Plain(ica.Channels[channel])}");
    }

    private void DrawSpectrum(Plot plot, IndependentComponent component)
    {
        double microvolts = 1e6 * component.Map.Max(Math.Abs);
        double[] decibels = [.. component.Spectrum.Select(power => 10 * Math.Log10(power * microvolts * microvolts))];
        var finite = decibels.Where(double.IsFinite).DefaultIfEmpty();
        double top = finite.Max() + 2;
        double bottom = Math.Max(finite.Min() - 2, top - SpectrumDecibels);
        plot.Curve(ica.Frequencies, decibels, ColourOf(component), width: 1);
        plot.Axes.SetLimits(0, ica.Frequencies[^1], bottom, top);
        plot.Axes.Bottom.RoundTicks(0, ica.Frequencies[^1], most: 4);
        plot.Axes.Left.RoundTicks(bottom, top, most: 5);
        plot.Labels("Frequency (Hz)", "dB re µV²/Hz");
    }
}
