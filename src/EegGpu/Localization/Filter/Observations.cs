using EegGpu.Localization.Window;
using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>The data as a filter sees it: dipoles, plus noise that is independent from sample to sample.</summary>
/// <param name="Problem">Its whitener gives the dipoles' fields.</param>
/// <param name="Values">[component, time].</param>
/// <param name="Precisions">One over the variance of each sample's noise.</param>
internal sealed record Observations(InverseProblem Problem, Matrix Values, double[] Precisions)
{
    // Whitening in time keeps the size of activity under this frequency, so that moments keep their units.
    private const double ResponseHertz = 15;

    // Filters empty some frequencies, and whitening must not magnify what leaks into them. This is a share of the slow
    // noise's power.
    private const double LeastPowerShare = 0.03;

    // The head's error adds up over the samples that place a dipole together, which span about this long.
    private const double ErrorSeconds = 0.01;

    // A source takes about this long from when its dipole should be born until it is clear. The samples from then on
    // are summed over the second time, which is short enough to keep a response's sign.
    private const double LeadSeconds = 0.014;
    private const double AheadSeconds = 0.012;

    // An outlier is this many times as large as the samples that are larger than this share of all.
    private const double OutlierRatio = 10;
    private const double UsualShare = 0.98;

    public int Length => Values.ColumnCount;

    /// <summary>The variance of the noise alone, at most, without the model's error.</summary>
    public double NoiseVariance { get; private init; } = 1;

    /// <summary>The paper's model: noise that is white in time, and a head without error.</summary>
    public static Observations Plain(InverseProblem problem) =>
        new(problem, problem.Whitened, [.. Enumerable.Repeat(1.0, problem.Whitened.ColumnCount)]);

    /// <summary>With a window's noise and model error.</summary>
    /// <remarks>
    /// A filter in time leaves a dipole a dipole, and changes only its waveform. This one is symmetric, so it delays no
    /// movement. A wrong head misses a share of the signal at each sample, and misses it alike at the neighbouring
    /// ones, so the error is noise in proportion to the signal's energy around that time.
    /// </remarks>
    public static Observations Of(WhitenedWindow window)
    {
        var problem = window.Problem;
        double rate = problem.Trials.SampleRate;
        var spectrum = window.NoiseSpectrum;
        double variance = spectrum.MeanBelow(2 * ResponseHertz / rate);
        double leastPower = LeastPowerShare * variance;
        double Gain(double power) => Math.Sqrt(variance / Math.Max(power, leastPower));

        // The transform that turns a spectrum into an autocovariance turns a filter's gains into its taps.
        double[] taps = new NoiseSpectrum([.. spectrum.Powers.Select(Gain)]).Autocovariance();
        var pieces = problem.Average.Pieces.Select(problem.Whitener.Apply);
        Matrix[] whitened = [.. pieces.Select(piece => Convolve(piece, taps))];

        double noiseShare = spectrum.Powers.Average(power => Math.Min(1, power / leastPower));
        double noiseEnergy = problem.Whitener.Rank * variance * noiseShare;
        var signals = whitened.SelectMany(piece => SignalAround(piece, noiseEnergy, ErrorSeconds * rate));

        double[] precisions = [.. signals.Select(signal => 1 / (variance + window.ErrorVariance(signal)))];
        return new(problem, Dense.JoinColumns(problem.Whitener.Rank, whitened), precisions)
        {
            NoiseVariance = variance,
        };
    }

    /// <summary>
    /// Null unless one sample dwarfs the rest. Its energy would pass for signal, and so for model error.
    /// </summary>
    public static string? WarningOfOutlier(InverseProblem problem)
    {
        double[] energies =
        [
            .. Enumerable.Range(0, problem.Whitened.ColumnCount).Select(problem.Whitened.ColumnEnergy),
        ];
        int largest = energies.ArgMax();
        double ratio = Math.Sqrt(energies[largest] / energies.Quantile(UsualShare));
        if (!(ratio > OutlierRatio))
            return null;
        double seconds = problem.Average.Times[largest];
        return Invariant($"The data at {seconds:0.###} s is {ratio:N0} times as large as at nearly all other times. ")
            + "If that is an artefact, it hides weaker dipoles. Clean it, or leave it out with `From` and `To`.";
    }

    /// <summary>[component, time]: for each sample, the sum of a few that come soon after.</summary>
    public Matrix Ahead()
    {
        int span = (int)Math.Ceiling(AheadSeconds * Problem.Trials.SampleRate);
        int skip = (int)(LeadSeconds * Problem.Trials.SampleRate);
        var sums = Dense.Zeros(Values.RowCount, Length);
        for (int time = 0; time < Length; time++)
        {
            for (int later = Math.Min(time + skip, Length - 1); later < Math.Min(time + skip + span, Length); later++)
                Dense.AddScaled(sums.ColumnSpan(time), Values.ColumnSpan(later), 1);
        }

        return sums;
    }

    /// <summary>The squared length of a sample, in units of its noise.</summary>
    public double Energy(int sample) => Values.ColumnEnergy(sample) * Precisions[sample];

    /// <summary>The log of the Gaussian's height at a residual of zero.</summary>
    public double LogPeakDensity(int sample) => -Values.RowCount * Math.Log(2 * Math.PI / Precisions[sample]) / 2;

    /// <summary>The log-likelihood of no dipoles.</summary>
    public double LogDensityOfNoise(int sample) => LogPeakDensity(sample) - Energy(sample) / 2;

    /// <summary>The energy above the noise's, summed over a triangle of so many samples about each one.</summary>
    private static IEnumerable<double> SignalAround(Matrix piece, double noiseEnergy, double width)
    {
        var excess = Matrix.Build.Dense(1, piece.ColumnCount, (_, time) => piece.ColumnEnergy(time) - noiseEnergy);
        double[] triangle = [.. Enumerable.Range(0, 1 + (int)width).Select(lag => 1 - lag / width)];
        return Convolve(excess, triangle).AsColumnMajorArray().Select(energy => Math.Max(0, energy));
    }

    /// <summary>Filters [row, time] by symmetric taps, given from the middle on. The ends are mirrored.</summary>
    private static Matrix Convolve(Matrix piece, double[] taps)
    {
        int length = piece.ColumnCount;
        var filtered = Dense.Zeros(piece.RowCount, length);
        for (int time = 0; time < length; time++)
        {
            for (int lag = 1 - taps.Length; lag < taps.Length; lag++)
            {
                // The mirrored piece is even about -1/2, and repeats after twice its length.
                int folded = Math.Max(time + lag, -1 - time - lag) % (2 * length);
                int from = Math.Min(folded, 2 * length - 1 - folded);
                Dense.AddScaled(filtered.ColumnSpan(time), piece.ColumnSpan(from), taps[Math.Abs(lag)]);
            }
        }

        return filtered;
    }
}
