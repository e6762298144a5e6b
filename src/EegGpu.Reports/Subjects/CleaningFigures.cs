using EegGpu.Cleaning;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Subjects;

/// <summary>Traces and spectra before and after cleaning, and each independent component.</summary>
internal static class CleaningFigures
{
    private const int MostTraces = 20;

    // Traces lie this many standard deviations of the cleaned EEG apart.
    private const double TraceSpacing = 8;

    public static void Add(CleaningResult result, Section section)
    {
        section.Figures.Add(Traces(result, "before", result.Before));
        section.Figures.Add(Traces(result, "after", result.After));
        const string Caption = "The spectrum of the median channel.";
        section.Figures.Add(new Figure("spectrum", Caption, plot => DrawSpectra(plot, result)));
        section.AddResponse();
        if (result.Ica is { } ica)
            section.Figures.AddRange(ComponentFigures.Of(result, ica));
    }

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
}
