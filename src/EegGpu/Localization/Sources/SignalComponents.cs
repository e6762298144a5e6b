using EegGpu.Numerics;

namespace EegGpu.Localization.Sources;

/// <summary>
/// Reduces the window to the few temporal components that stand above the noise. Fitting only those keeps the
/// noise of hundreds of samples out of the orientations at a map's peaks.
/// </summary>
internal static class SignalComponents
{
    // Whitening from a finite baseline is imperfect, so noise reaches a little past its theoretical edge.
    private const double EdgeMargin = 1.2;

    // Averaging leaves at least this many columns.
    private const int FewestColumns = 12;

    // With no more independent samples than this, every component is kept.
    private const int TooFewToChoose = 3;

    /// <summary>[whitened component, temporal component], with noise of variance 1 in each entry.</summary>
    public static Matrix Of(InverseProblem problem)
    {
        var data = problem.Whitened.PickColumns(problem.Average.Active);
        if (problem.Average.Baselines is [var baseline, ..])
            DiscountMean(data, baseline.ColumnCount);

        double redundancy = Math.Min(problem.Whitener.Redundancy, data.ColumnCount);
        double independent = data.ColumnCount / redundancy;
        var (scatter, columns) = SmoothedScatter(data, redundancy);
        return AboveNoise(scatter, Math.Min(columns, independent));
    }

    /// <summary>
    /// The baseline's mean was subtracted, and its error is the same at every sample. This scales that one direction
    /// back.
    /// </summary>
    private static void DiscountMean(Matrix data, int baselineSamples)
    {
        double inflation = Math.Sqrt(1 + (double)data.ColumnCount / baselineSamples);
        data.AddToColumns(data.MeanColumn(), 1 / inflation - 1);
    }

    /// <summary>
    /// Evoked activity is slow beside the sampling rate. Averaging neighbours lowers the noise's edge, and so uncovers
    /// weak sources; it goes on for as long as what it discards looks like noise.
    /// </summary>
    /// <returns>The scatter of the averaged data, and how many columns that has.</returns>
    private static (Matrix Scatter, int Columns) SmoothedScatter(Matrix data, double redundancy)
    {
        double edge = Edge(data.RowCount, data.ColumnCount / redundancy);
        var whole = data.Scatter() / redundancy;
        var kept = whole;
        while (data.ColumnCount >= 2 * FewestColumns)
        {
            var halved = AveragePairs(data);
            var coarser = halved.Scatter() / redundancy;
            double strongestDiscarded = (whole - coarser).Eigen().Values[0];
            if (strongestDiscarded > edge)
                break;
            data = halved;
            kept = coarser;
        }

        return (kept, data.ColumnCount);
    }

    private static Matrix AboveNoise(Matrix scatter, double independentSamples)
    {
        var (energies, patterns) = scatter.Eigen();
        if (independentSamples <= TooFewToChoose)
            return Strongest((int)Math.Ceiling(independentSamples));

        // A dipole's pattern can be told from noise well below the edge, so the strongest component always gets its
        // chance.
        double edge = Edge(scatter.RowCount, independentSamples);
        int count = Math.Max(1, energies.Count(energy => energy > edge));
        return Strongest(count);

        Matrix Strongest(int columns) =>
            patterns.ColumnRange(0, columns).ScaleColumns(i => Math.Sqrt(Math.Max(0, energies[i])));
    }

    /// <summary>The largest eigenvalue of the scatter of pure noise (Marchenko and Pastur 1967).</summary>
    private static double Edge(int rows, double columns) =>
        Math.Pow(EdgeMargin * (Math.Sqrt(rows) + Math.Sqrt(columns)), 2);

    /// <summary>An orthonormal step, so white noise keeps its variance.</summary>
    private static Matrix AveragePairs(Matrix data)
    {
        var halved = Dense.Zeros(data.RowCount, (data.ColumnCount + 1) / 2);
        for (int column = 0; column < data.ColumnCount; column++)
        {
            int pair = column / 2;
            bool isPaired = 2 * pair + 1 < data.ColumnCount;
            Dense.AddScaled(halved.ColumnSpan(pair), data.ColumnSpan(column), isPaired ? Math.Sqrt(0.5) : 1);
        }

        return halved;
    }
}
