using System.Numerics;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Preparation;

/// <summary>
/// Finds and removes the hum of the mains. It is one oscillation in every signal, so it links them all, even if they
/// were recorded minutes apart.
/// </summary>
internal static class MainsLines
{
    private const double SegmentSeconds = 4;

    // A line is compared with the bins at these distances. It must stand out by this factor, and by so many standard
    // errors.
    private const int NearestFlank = 3;
    private const int FurthestFlank = 6;
    private const double LeastRatio = 1.5;
    private const double StandardErrors = 5;

    // The hum's size and phase are followed from knot to knot, which are about so many seconds apart.
    private const double KnotSeconds = 1;

    private static readonly double[] Fundamentals = [50, 60];

    /// <summary>The frequencies, in hertz, of the mains and its harmonics that show in the signals.</summary>
    public static double[] In(LinkSignals signals, HostThreads threads)
    {
        var sample = Passband.Sample(signals.Pieces);
        var welch = Welch.For(sample, signals.Rate, SegmentSeconds);
        double binWidth = welch.Frequencies[1];
        IEnumerable<double> Harmonics(double hertz) =>
            Enumerable.Range(1, (int)((signals.Rate / 2 - binWidth) / hertz)).Select(harmonic => harmonic * hertz);
        double[] candidates = [.. Fundamentals.SelectMany(Harmonics).Distinct().Order()];
        int segments = welch.Segments(sample);
        if (candidates.Length == 0 || segments == 0)
            return [];

        var density = welch.Density(sample, threads);
        double least = Math.Max(LeastRatio, 1 + StandardErrors / Math.Sqrt(segments));
        return [.. candidates.Where(hertz => Prominence(density, (int)Math.Round(hertz / binWidth)) > least)];
    }

    /// <returns>The signals without the lines, and the holes that this leaves.</returns>
    public static (LinkSignals Signals, List<Hole> Holes) Remove(
        LinkSignals signals,
        double[] lines,
        HostThreads threads
    )
    {
        if (lines.Length == 0)
            return (signals, []);
        int Spans(Matrix piece) => Math.Max(1, (int)Math.Round(piece.ColumnCount / signals.Rate / KnotSeconds));
        void RemoveFrom(Matrix piece, double hertz) => Subtract(piece, hertz / signals.Rate, Spans(piece));
        var runs = signals.Runs.WithPieces(piece => piece.Clone());
        foreach (double hertz in lines)
            threads.For(runs.Pieces.Count, run => RemoveFrom(runs.Pieces[run], hertz));

        // Each knot takes two degrees of freedom, as a bin of a transform has.
        double width = signals.Pieces.Sum(piece => Spans(piece) + 1) * signals.Rate / runs.SampleCount;
        Hole Around(double hertz) => new(Math.Max(0, hertz - width / 2), Math.Min(signals.Rate / 2, hertz + width / 2));
        return (signals with { Runs = runs }, [.. lines.Select(Around)]);
    }

    /// <summary>The mean over signals of a bin's power over that of the higher flank.</summary>
    private static double Prominence(Matrix density, int bin)
    {
        double Flank(int signal, int side) =>
            Enumerable
                .Range(NearestFlank, FurthestFlank - NearestFlank + 1)
                .Average(distance => density[signal, Math.Clamp(bin + side * distance, 0, density.ColumnCount - 1)]);
        double Ratio(int signal) => density[signal, bin] / Math.Max(Flank(signal, -1), Flank(signal, 1));
        return Enumerable.Range(0, density.RowCount).Average(Ratio);
    }

    /// <summary>
    /// Fits a tone whose complex amplitude runs straight between knots. It is fitted to the steps between samples, so
    /// that slow waves do not leak into it.
    /// </summary>
    private static void Subtract(Matrix piece, double turns, int spans)
    {
        int samples = piece.ColumnCount;
        if (samples < 2 * (spans + 1) || turns * samples < 1)
            return;
        Complex Tone(int time) => new(double.CosPi(2 * turns * time), double.SinPi(2 * turns * time));
        (int Knot, double Share) PlaceOf(int time)
        {
            double place = (time + 0.5) * spans / samples;
            return ((int)place, place - (int)place);
        }

        var fit = new BrokenLineFit(spans + 1, piece.RowCount);
        var toAmplitude = 2 / (1 - Tone(-1));
        var steps = new double[piece.RowCount];
        for (int time = 1; time < samples; time++)
        {
            piece.ColumnSpan(time).CopyTo(steps);
            Dense.AddScaled(steps, piece.ColumnSpan(time - 1), -1);
            fit.Add(PlaceOf(time), steps, toAmplitude * Tone(-time));
        }

        fit.Solve();
        for (int time = 0; time < samples; time++)
            fit.AddRealPart(PlaceOf(time), -Tone(time), piece.ColumnSpan(time));
    }
}
