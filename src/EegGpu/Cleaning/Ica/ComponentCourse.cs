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

    /// <summary>The largest <see cref="Recurrence"/> over a range of delays.</summary>
    public double BestRecurrence(double fromSeconds, double rangeSeconds)
    {
        int firstLag = (int)(fromSeconds * rate);
        int step = Math.Max(1, (int)(rate / LagsPerSecond));
        int lags = (int)(rangeSeconds * rate) / step + 1;
        return Enumerable.Range(0, lags).Max(i => Autocorrelation(firstLag + i * step));
    }

    private double Autocorrelation(int lag) =>
        lag >= squares.Length ? 0 : Dense.Dot(squares.AsSpan(lag), squares) / energy;
}
