namespace EegGpu.Localization.Window;

/// <summary>
/// One principal component of a matrix that is a signal of low rank plus noise of variance 1. A signal of energy x
/// shows as a component of energy (x + rows)(x + columns) / x, if x is over the root of rows times columns. A weaker
/// one is lost among the noise's own components.
/// </summary>
/// <param name="Energy">The component's squared singular value.</param>
/// <param name="Rows">Of the matrix.</param>
/// <param name="Columns">Of the matrix, or how many independent ones its columns are worth.</param>
internal readonly record struct Spike(double Energy, int Rows, double Columns)
{
    // Whitening from a finite sample is imperfect, so noise reaches a little past its theoretical edge.
    private const double NoiseMargin = 1.3;

    /// <summary>The signal's own energy; zero if noise alone could give the component.</summary>
    public double Signal
    {
        get
        {
            double excess = Energy / NoiseMargin - Rows - Columns;
            double edge = 2 * Math.Sqrt(Rows * Columns);
            return excess > edge ? NoiseMargin * (excess + Math.Sqrt(excess * excess - edge * edge)) / 2 : 0;
        }
    }

    /// <summary>The energy at which its pattern across the rows, as a column, has noise of variance 1.</summary>
    public double PatternEnergy => Math.Max(Rows, Signal * (Signal + Rows) / (Signal + Columns));
}
