using EegGpu.Cleaning;
using EegGpu.Recordings;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Subjects;

/// <summary>Traces and spectra before and after cleaning, and each independent component.</summary>
internal static class CleaningFigures
{
    private const int MostTraces = 20;

    // Traces lie this many standard deviations of the cleaned EEG apart.
    private const double TraceSpacing = 8;

    // Six pictures, for three components, fill a row.
    private const int ComponentWidth = 163;
    private const int ComponentHeight = 150;

    private const double FaintestScore = 0.1;

    public static void Add(CleaningResult result, Section section)
    {
        var bad = result.BadChannels.Select(Describe);
        string channels =
            result.BadChannels.Count == 0 ? "No channel is bad" : $"Bad channels: {string.Join("; ", bad)}";
        section.Notes.Add($"{channels}. The rank is {result.Rank}.");

        section.Figures.Add(Traces(result, "before", result.Before));
        section.Figures.Add(Traces(result, "after", result.After));
        const string Caption = "The spectrum over the channels.";
        section.Figures.Add(
            new Figure("spectrum", Caption, plot => DrawSpectra(plot, result), Figure.FullWidth, Height: 260)
        );
        if (result.Ica is { } ica)
            section.Figures.AddRange(Components(ica, result.Recording.Channels));
    }

    private static string Describe(BadChannel channel) =>
        $"{channel.Label} ({channel.Reason}{(channel.IsInterpolated ? ", interpolated" : "")})";

    /// <summary>Some channels spread evenly, and every one that was mended.</summary>
    private static Figure Traces(CleaningResult result, string stage, Glimpse glimpse)
    {
        var labels = result.Channels;
        int[] all = [.. Enumerable.Range(0, labels.Count)];
        int step = labels.Count / MostTraces + 1;
        int[] shown = [.. all.Where(row => row % step == 0 || result.BadChannels.Any(bad => bad.Label == labels[row]))];
        double usual = all.Select(row => result.After.Traces.Row(row).StandardDeviation()).Median();

        var samples = Enumerable.Range(0, glimpse.Traces.Shape[1]);
        double[] times = [.. samples.Select(sample => glimpse.StartTime + sample / glimpse.SampleRate)];
        double[][] traces = [.. shown.Select(row => glimpse.Traces.Row(row))];
        string[] names = [.. shown.Select(row => labels[row])];
        string caption = $"{shown.Length} of the {labels.Count} channels {stage} cleaning.";
        return new Figure(
            stage,
            caption,
            plot => plot.Stack(times, traces, names, apart: TraceSpacing * usual + 1e-12),
            Height: 400
        );
    }

    private static void DrawSpectra(Plot plot, CleaningResult result)
    {
        void DrawOne(Glimpse glimpse, string name) =>
            plot.Curve(glimpse.Frequencies, glimpse.Spectrum.Select(power => Decibels(power * 1e12)), name: name);

        DrawOne(result.Before, "before");
        DrawOne(result.After, "after");
        plot.Labels("Frequency (Hz)", "Power (dB re 1 µV²/Hz)");
        plot.AddLegend();
    }

    private static double Decibels(double power) => 10 * Math.Log10(power);

    private static IEnumerable<Figure> Components(IcaSummary ica, IReadOnlyList<Channel> channels)
    {
        var byLabel = channels.ToDictionary(channel => channel.Label);
        var (rows, plane) = ScalpPicture.Place([
            .. ica.Channels.Select(label => byLabel.GetValueOrDefault(label) ?? new Channel(label)),
        ]);
        var picture = plane is null ? null : new ScalpPicture(plane.Places);
        foreach (var component in ica.Components)
        {
            string name = $"component-{component.Number}";
            string fate = $"Component {component.Number}: {(component.IsRemoved ? "removed" : "kept")}";
            string likeness =
                component.Score < FaintestScore
                    ? "no sign of an artefact"
                    : Invariant($"{component.LikeliestArtefact}, score {component.Score:F2}");
            if (picture is not null)
            {
                double[] map = [.. rows.Select(row => component.Map[row])];
                yield return Small($"{name}-map", fate, plot => picture.Draw(plot, map, map.Max(Math.Abs), unit: null));
            }

            string caption = picture is null ? $"{fate}; {likeness}" : likeness;
            yield return Small($"{name}-spectrum", caption, plot => DrawSpectrum(plot, ica.Frequencies, component));
        }
    }

    private static Figure Small(string name, string caption, Action<Plot> draw) =>
        new(name, caption, draw, ComponentWidth, ComponentHeight);

    private static void DrawSpectrum(Plot plot, IReadOnlyList<double> frequencies, IndependentComponent component)
    {
        plot.Curve(frequencies, component.Spectrum.Select(Decibels), width: 1);
        plot.Labels("Hz", "dB");
    }
}
