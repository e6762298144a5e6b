using EegGpu.Connectivity.Models;
using EegGpu.Kernels.Autoregression;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Surrogates;

/// <summary>A fixed model's errors: what each block of the data adds to them, summed with random signs.</summary>
internal sealed class FixedErrors : ICoefficientErrors
{
    // Many more than a link has coefficients, so that the blocks show how those vary together. A model so large that
    // they would take gigabytes gets fewer.
    private const int MostBlocks = 128;
    private const int LeastBlocks = 32;
    private const int MostTerms = 50_000_000;

    // [target, regressor, block].
    private readonly float[] terms;

    public FixedErrors(Mvar model, HostThreads threads)
    {
        int signals = model.Signals;
        int regressors = model.Order * signals;
        int rows = AdaptiveModel.RowsFor(regressors);
        Parts = Math.Clamp(MostTerms / (rows * signals), LeastBlocks, MostBlocks);
        terms = new float[signals * rows * Parts];

        double[] scales = model.Dynamics.InnovationSizes;
        foreach (var (block, errors) in BlockErrors.Of(model, Parts, threads).Index())
        {
            for (int target = 0; target < signals; target++)
            {
                var column = errors.ColumnSpan(target);
                for (int row = 0; row < regressors; row++)
                {
                    double scaled = column[row] * scales[row % signals] / scales[target];
                    terms[(target * rows + row) * Parts + block] = (float)scaled;
                }
            }
        }
    }

    public int Parts { get; }

    public IEnumerable<int> Draw(SurrogateBatch batch, Buffer<float> errors)
    {
        batch.SumWithSigns(batch.Workspace.Upload<float>(terms), terms.Length / Parts, errors);
        yield return 0;
    }
}
