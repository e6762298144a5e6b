using EegGpu.Numerics;

namespace EegGpu.Cleaning.Ica;

/// <summary>How one component's power comes and goes.</summary>
internal sealed class ComponentCourse
{
    // A period is searched for in steps of about 10 ms.
    private const double LagsPerSecond = 100;

    private readonly double rate;

    // The square of the activation at variance 1, less its mean of 1.
    private readonly double[] squares;
    private readonly double energy;

    /// <param name="activation">With a mean of 0 and a length of 1.</param>
    /// <param name="rate">Hertz.</param>
    public ComponentCourse(ReadOnlySpan<double> activation, double rate)
    {
        this.rate = rate;
        squares = new double[activation.Length];
        for (int time = 0; time < squares.Length; time++)
            squares[time] = activation[time] * activation[time] * squares.Length - 1;
        energy = Dense.Dot(squares, squares);
    }

    /// <summary>The excess over a Gaussian's: E[y^4] - 3, which is E[(y^2 - 1)^2] - 2.</summary>
    public double Kurtosis => energy / squares.Length - 2;

    /// <summary>The autocorrelation of the squared activation after so many seconds.</summary>
    public double Recurrence(double seconds) => Autocorrelation((int)(seconds * rate));

    /// <summary>
    /// The share of a spike's power that returns after the best of a range of delays. No pulse is regular to within a
    /// spike's width, so it counts all that returns within <paramref name="slackSeconds"/> of that delay.
    /// </summary>
    public double BestRecurrence(double fromSeconds, double rangeSeconds, double slackSeconds)
    {
        int step = Math.Max(1, (int)(rate / LagsPerSecond));
        int Steps(double seconds) => (int)(seconds * rate / step);
        double[] Over(int first, int count) =>
            [.. Enumerable.Range(first, count).Select(i => Autocorrelation(i * step))];

        int slack = Steps(slackSeconds);
        int width = 2 * slack + 1;
        double[] later = Over(Steps(fromSeconds) - slack, Steps(rangeSeconds) + width);
        double best = Enumerable.Range(0, later.Length - width + 1).Max(first => later.Skip(first).Take(width).Sum());
        double own = 1 + 2 * Over(first: 1, slack).Sum();

        // Power that swells slowly returns after every delay alike, and is no pulse.
        double floor = width * Math.Max(0, later.Median());
        return (best - floor) / Math.Max(1, own - floor);
    }

    private double Autocorrelation(int lag) =>
        lag >= squares.Length ? 0 : Dense.Dot(squares.AsSpan(lag), squares) / energy;
}
