using EegGpu.Connectivity.Preparation;
using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// What each block of the data adds to the error of a fixed model's coefficients. The blocks' scatter is the errors'
/// covariance, whether or not the innovations keep one size (White 1980).
/// </summary>
internal static class BlockErrors
{
    // The design matrix is built for so many samples at a time.
    private const int LongestPart = 256;

    /// <summary>Each is shaped like <see cref="Mvar.Coefficients"/>.</summary>
    public static Matrix[] Of(Mvar model, int blocks, HostThreads threads)
    {
        var parts = Blocks.Of(model.Products.Pieces.Select(piece => piece.ColumnCount), blocks, LongestPart);
        var uncertainty = model.Uncertainty;
        var errors = new Matrix[blocks];
        threads.For(blocks, block => errors[block] = uncertainty.TransposeTimes(Score(model, parts[block])));

        // They sum to zero only if no hole in the spectrum was filled.
        var mean = Trials.Mean(errors, blocks);
        double restored = Math.Sqrt(model.ResidualShortfall * blocks / (blocks - 1));
        threads.For(blocks, block => errors[block] = (errors[block] - mean) * restored);
        return errors;
    }

    /// <summary>[regressor, target]: the sum of each regressor times each residual.</summary>
    private static Matrix Score(Mvar model, Overlap[] parts)
    {
        int regressors = model.Coefficients.RowCount;
        var score = Dense.Zeros(regressors + model.Signals, model.Signals);
        foreach (var part in parts)
        {
            int first = (int)Math.Max(part.Skipped, model.Order);
            int count = (int)part.Skipped + part.Length - first;
            if (count <= 0)
                continue;
            var design = Mvar.Design(model.Products.Pieces[part.Index], model.Order, first, count);
            var residuals = design.TransposeTimes(model.ErrorFilter);
            Dense.AddProducts(score, design.Transposed(), leftFirst: 0, residuals, rightFirst: 0, count);
        }

        return score.RowRange(0, regressors);
    }
}
