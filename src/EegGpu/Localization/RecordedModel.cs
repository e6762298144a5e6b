using EegGpu.Numerics;

namespace EegGpu.Localization;

/// <summary>
/// Gives a model at the electrodes what was done to the data. A pattern that ICA or a projector removed takes no part
/// in a fit, so the model could hold any amount of it, while the data has what the removal left.
/// </summary>
internal static class RecordedModel
{
    // The regression needs this many samples for each direction, and is steadied by this share of their mean energy.
    private const int SamplesPerDirection = 2;
    private const double Ridge = 1e-9;

    /// <summary>Both are [channel, time].</summary>
    public static Matrix Of(InverseProblem problem, Matrix model)
    {
        var basis = problem.Whitener.Basis;
        bool lostOnlyReference = basis.ColumnCount >= basis.RowCount - 1;
        if (lostOnlyReference)
            return model;

        var kept = basis.TransposeTimes(model);
        var samples = Dense.JoinColumns(basis.RowCount, [problem.Average.Data, .. problem.Average.Baselines]);
        if (samples.ColumnCount < SamplesPerDirection * basis.ColumnCount)
            return basis.Times(kept);

        // ICA removes a pattern obliquely. The data itself shows how the channels then follow the kept directions.
        var products = basis.TransposeTimes(samples.Scatter());
        var beyond = products - products.Times(basis).Times(basis.Transposed());
        var restoring = basis.Transposed() + products.Times(basis).SolveRidge(beyond, Ridge);
        return restoring.TransposeTimes(kept);
    }
}
