using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Localization.Induced;

/// <summary>
/// Each source's power over time and frequency, by Morlet wavelets (Tallon-Baudry et al. 1997) on the trials less
/// their evoked response.
/// </summary>
internal sealed class TimeFrequencyMaps
{
    // The map reaches this factor beyond the band on each side, in so many even steps. Choices.
    private const double Margin = 2;
    private const int FrequencyCount = 40;
    private const int MostTimes = 200;

    // A wavelet lasts half a second, within these numbers of cycles, and is cut at three deviations.
    private const double CyclesPerHertz = 0.5;
    private const double FewestCycles = 3;
    private const double MostCycles = 10;
    private const double Deviations = 3;

    private readonly Trials[] sides;
    private readonly FrequencyBand band;
    private readonly HostThreads threads;
    private readonly double rate;

    // A trial is read from this time, for so many samples, of which the map has those at these places.
    private readonly double start;
    private readonly int length;
    private readonly int[] places;
    private readonly bool[] isBaseline;

    public TimeFrequencyMaps(Contrast contrast, FrequencyBand band, HostThreads threads)
    {
        (this.band, this.threads) = (band, threads);
        sides = [.. contrast.Sides];
        rate = contrast.First.SampleRate;
        double highest = Math.Min(Margin * band.High, Math.Max(band.High, 0.4 * rate));
        Frequencies = MathNet.Numerics.Generate.LinearSpaced(FrequencyCount, band.Low / Margin, highest);

        var window = sides[0].Windows[0];
        var baseline = sides[0].Baselines.DefaultIfEmpty(window).First();
        long first = Math.Min(window.First, baseline.First) - window.First;
        long end = Math.Max(window.End, baseline.End) - window.First;
        int margin = Math.Max(Gaussian(DeviationAt(Frequencies[0]) * rate).Length, BandEnvelope().Length) / 2;
        start = window.StartTime + (first - margin) / rate;
        length = (int)(end - first) + 2 * margin;

        int step = Layout.Pieces((int)(end - first), MostTimes);
        places = [.. Enumerable.Range(margin, (int)(end - first)).Where(place => (place - margin) % step == 0)];
        Times = [.. places.Select(place => start + place / rate)];
        double baselineEnd = baseline.StartTime + Math.Max(step, baseline.Count) / rate;
        isBaseline = [.. Times.Select(time => time >= baseline.StartTime - 0.5 / rate && time < baselineEnd)];
    }

    public double[] Frequencies { get; }

    public double[] Times { get; }

    /// <summary>[source, frequency, time] in decibels.</summary>
    public NdArray<double> Of(Source[] sources, CancellationToken cancellation)
    {
        var decibels = new double[sources.Length * FrequencyCount * Times.Length];
        if (sources.Length == 0)
            return new NdArray<double>(decibels, 0, FrequencyCount, Times.Length);
        var filters = Matrix.Build.DenseOfColumnArrays(sources.Select(source => source.SpatialFilter));
        Matrix[][] courses = [.. sides.Select(side => Courses(side, filters))];
        threads.For(sources.Length * FrequencyCount, row =>
        {
            cancellation.ThrowIfCancellationRequested();
            var (source, frequency) = Math.DivRem(row, FrequencyCount);
            double hertz = Frequencies[frequency];
            double[] envelope = Gaussian(DeviationAt(hertz) * rate);
            double[][] powers = [.. courses.Select(trials => Power(trials, source, hertz, envelope, places))];
            double ofBaseline = powers[0].Where((_, time) => isBaseline[time]).DefaultIfEmpty().Average();
            for (int time = 0; time < Times.Length; time++)
                decibels[row * Times.Length + time] =
                    10 * Math.Log10(powers[0][time] / (powers is [_, var other] ? other[time] : ofBaseline));
        });
        return new NdArray<double>(decibels, sources.Length, FrequencyCount, Times.Length);
    }

    /// <summary>What a spatial filter passes of the band: its root mean square at each sample of the window.</summary>
    public double[] Amplitudes(double[] filter)
    {
        double[] envelope = BandEnvelope();
        var window = sides[0].Windows[0];
        int[] inWindow = [.. Enumerable.Range((int)Math.Round((window.StartTime - start) * rate), (int)window.Count)];
        var courses = Courses(sides[0], Matrix.Build.Dense(filter.Length, 1, filter));
        double[] powers = Power(courses, source: 0, (band.Low + band.High) / 2, envelope, inWindow);

        // A rhythm in the band's middle then has its own size.
        double scale = 2 / Math.Pow(envelope.Sum(), 2);
        return Array.ConvertAll(powers, power => Math.Sqrt(scale * power));
    }

    private static double[] Gaussian(double deviation)
    {
        int reach = (int)(Deviations * deviation);
        return
        [
            .. Enumerable.Range(-reach, 2 * reach + 1).Select(lag => Math.Exp(-0.5 * Math.Pow(lag / deviation, 2))),
        ];
    }

    private static double DeviationAt(double hertz) =>
        Math.Clamp(CyclesPerHertz * hertz, FewestCycles, MostCycles) / (2 * Math.PI * hertz);

    /// <summary>An ideal filter for the band, faded out over its first two lobes.</summary>
    private double[] BandEnvelope()
    {
        double width = (band.High - band.Low) / rate;
        int reach = (int)(2 / width);
        double Height(int lag) => MathNet.Numerics.Trig.Sinc(width * lag) * double.CosPi(0.5 * lag / (reach + 1));
        return [.. Enumerable.Range(-reach, 2 * reach + 1).Select(Height)];
    }

    /// <summary>
    /// Each trial as [time, source], less its own mean and the evoked response. Past the end of its data it is
    /// mirrored, which keeps its power, where a cut would spread the slow waves over all frequencies.
    /// </summary>
    private Matrix[] Courses(Trials side, Matrix filters)
    {
        Matrix Project(Stretch window)
        {
            long first = window.First + (long)Math.Round((start - window.StartTime) * rate);
            var home = side.Home(window);
            long from = Math.Max(first, home.First);
            int count = (int)(Math.Min(first + length, home.End) - from);
            var moments = filters.TransposeTimes(side.Read(new Stretch(window.Epoch, from, count, start)));
            moments.CentreRows();
            int[] samples = [.. Enumerable.Range((int)(first - from), length).Select(at => Arrays.Mirrored(at, count))];
            return moments.PickColumns(samples).Transposed();
        }

        Matrix[] trials = [.. side.Windows.Select(Project)];
        var evoked = Trials.Mean(trials, trials.Length);
        return [.. trials.Select(trial => trial - evoked)];
    }

    /// <summary>The mean over the trials, at these places.</summary>
    private double[] Power(Matrix[] trials, int source, double hertz, double[] envelope, int[] at)
    {
        int reach = envelope.Length / 2;
        int[] lags = [.. Enumerable.Range(-reach, envelope.Length)];
        double[] cosine = [.. lags.Zip(envelope, (lag, size) => size * double.CosPi(2 * hertz * lag / rate))];
        double[] sine = [.. lags.Zip(envelope, (lag, size) => size * double.SinPi(2 * hertz * lag / rate))];
        return Array.ConvertAll(at, PowerAt);

        double PowerAt(int place)
        {
            double sum = 0;
            foreach (var trial in trials)
            {
                var samples = trial.ColumnSpan(source).Slice(place - reach, envelope.Length);
                double real = Dense.Dot(samples, cosine);
                double imaginary = Dense.Dot(samples, sine);
                sum += real * real + imaginary * imaginary;
            }

            return sum / (trials.Length - 1);
        }
    }
}
