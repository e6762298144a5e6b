using EegGpu.Numerics;

namespace EegGpu.Connectivity.Preparation;

/// <summary>
/// Takes out what every trial has in common. A stimulus that reaches two signals at different times would otherwise
/// look like a link between them.
/// </summary>
internal static class EvokedResponse
{
    // The search ends when the residual has fallen to this share of its first energy.
    private const double Tolerance = 1e-14;
    private const int MostSteps = 200;

    /// <summary>Centres the runs too.</summary>
    /// <returns>The response, as [signal, time].</returns>
    public static Matrix Remove(Runs runs)
    {
        runs.Centre();
        var response = Fit(runs);
        AddToTrials(runs, response, -1);
        runs.Centre();
        return response;
    }

    /// <summary>The share of the runs' degrees of freedom that removing the response leaves.</summary>
    public static double FreedomLeft(Runs runs) => 1 - (double)runs.TrialLength / runs.SampleCount;

    /// <summary>
    /// Least squares, by conjugate gradients. Where trials overlap, their mean also holds their neighbours' responses;
    /// where they do not, the first step gives that mean.
    /// </summary>
    private static Matrix Fit(Runs runs)
    {
        var response = Dense.Zeros(runs.Signals, runs.TrialLength);
        var residual = SumOfTrials(runs);
        var direction = residual.Clone();
        double firstEnergy = residual.Energy();
        double energy = firstEnergy;
        for (int step = 0; step < MostSteps && energy > Tolerance * firstEnergy; step++)
        {
            var laid = runs.WithPieces(piece => Dense.Zeros(piece.RowCount, piece.ColumnCount));
            AddToTrials(laid, direction, 1);
            laid.Centre();
            double length = energy / laid.Pieces.Sum(Dense.Energy);
            response += direction * length;
            residual -= SumOfTrials(laid) * length;

            double nextEnergy = residual.Energy();
            direction = residual + direction * (nextEnergy / energy);
            energy = nextEnergy;
        }

        return response;
    }

    private static Matrix SumOfTrials(Runs runs)
    {
        var sum = Dense.Zeros(runs.Signals, runs.TrialLength);
        for (int trial = 0; trial < runs.Places.Count; trial++)
            Dense.AddScaled(sum.AsColumnMajorArray(), runs.SamplesOf(trial), 1);
        return sum;
    }

    private static void AddToTrials(Runs runs, Matrix response, double factor)
    {
        for (int trial = 0; trial < runs.Places.Count; trial++)
            Dense.AddScaled(runs.SamplesOf(trial), response.AsColumnMajorArray(), factor);
    }
}
