using EegGpu.Numerics;

namespace EegGpu.Localization.Sources;

/// <summary>
/// Reduces the window to the few temporal components that stand above the noise. Fitting only those keeps the
/// noise of hundreds of samples out of the positions, and makes the cost of a fit independent of the window's length.
/// </summary>
/// <param name="Patterns">[whitened component, temporal component], scaled so that the noise in each entry has variance 1.</param>
/// <param name="Selection">The degrees of freedom spent on choosing a component that may be mere noise; zero if none may be.</param>
internal sealed record SignalComponents(Matrix Patterns, double Selection)
{
    // Whitening from a finite baseline is imperfect, so noise reaches a little past its theoretical edge.
    private const double EdgeMargin = 1.2;

    private const int FewestColumns = 12,
        TooFewToChoose = 3;

    public static SignalComponents Of(InverseProblem problem)
    {
        var data = problem.Whitened.PickColumns(problem.Average.Active);
        int samples = data.ColumnCount;
        double redundancy = Math.Min(problem.Whitener.Redundancy, samples),
            independent = samples / redundancy;

        // The baseline's mean was subtracted, and its error is the same at every sample. This scales that one direction back.
        if (problem.Average.Baselines is [var baseline, ..])
            data.AddToColumns(data.MeanColumn(), 1 / Math.Sqrt(1 + (double)samples / baseline.ColumnCount) - 1);

        // Evoked activity is slow beside the sampling rate. Averaging neighbours lowers the noise's edge, and so uncovers
        // weak sources; it goes on for as long as what it discards looks like noise.
        Matrix all = data.Scatter() / redundancy,
            kept = all;
        int columns = samples;
        while (columns >= 2 * FewestColumns)
        {
            data = AveragePairs(data);
            var coarser = data.Scatter() / redundancy;
            if ((all - coarser).Eigen().Values[0] > Edge(data.RowCount, independent))
                break;
            (kept, columns) = (coarser, data.ColumnCount);
        }

        var (energies, patterns) = kept.Eigen();
        independent = Math.Min(columns, independent);
        double edge = Edge(data.RowCount, independent);

        // A dipole's pattern can be told from noise well below the edge, so the strongest component always gets its chance.
        bool keepAll = independent <= TooFewToChoose;
        int count = keepAll ? (int)Math.Ceiling(independent) : Math.Max(1, energies.Count(energy => energy > edge));
        return new SignalComponents(
            patterns.ColumnRange(0, count).ScaleColumns(i => Math.Sqrt(Math.Max(0, energies[i]))),
            keepAll || energies[count - 1] > 1.5 * edge ? 0 : independent - count
        );
    }

    /// <summary>The largest eigenvalue of the scatter of pure noise (Marchenko and Pastur).</summary>
    private static double Edge(int rows, double columns) =>
        Math.Pow(EdgeMargin * (Math.Sqrt(rows) + Math.Sqrt(columns)), 2);

    /// <summary>An orthonormal step, so white noise keeps its variance.</summary>
    private static Matrix AveragePairs(Matrix data)
    {
        var halved = Dense.Zeros(data.RowCount, (data.ColumnCount + 1) / 2);
        for (int column = 0; column < data.ColumnCount; column++)
            Dense.AddScaled(
                halved.ColumnSpan(column / 2),
                data.ColumnSpan(column),
                (column | 1) < data.ColumnCount ? Math.Sqrt(0.5) : 1
            );
        return halved;
    }
}
