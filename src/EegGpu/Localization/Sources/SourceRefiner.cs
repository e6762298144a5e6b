using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Numerics;
using MathNet.Numerics;

namespace EegGpu.Localization.Sources;

/// <summary>
/// Takes the filter's sources off the grid, and keeps those that the data supports. A source stays only if the best fit
/// without it is significantly worse; two on one spot fail that, and so merge. One that the filter missed is added by the same test.
/// </summary>
internal sealed class SourceRefiner(Device device, InverseProblem problem, GainTable gains, SignalComponents signal)
{
    // A chance of one in a thousand, over the thousand or so places that a head has room to tell apart.
    private const double FalseAlarm = 1e-6;

    // The second test only guards against a wrong noise level or head. It is mildest for the first source, whose residual
    // still holds all the others.
    private const double MisfitAlarm = 1e-4,
        FirstMisfitAlarm = 1e-3;

    // No head model is exact. However quiet the data, a source that explains less of it than this only patches the model.
    private const double LeastShare = 1e-4;

    // Dipoles this close, or this much stronger than their sum, cancel to imitate something that is not a dipole.
    private const double LeastDistance = 0.01,
        MostCancellation = 3;

    private readonly Matrix components = signal.Patterns;

    public DipoleFit Refine(Point3[] start, int mostSources)
    {
        // Each source takes three of the data's dimensions, and at least half must remain to test it against.
        int most = Math.Clamp(components.RowCount / 6, 1, mostSources);
        var fit = Prune(new DipoleFit(problem, components, [.. start.Take(most)]).Optimize());
        for (int attempt = 0; attempt < 2 * most; attempt++)
        {
            // Adding one more than is allowed and pruning again also swaps a misplaced source for a better one.
            var next = Prune(fit.At([.. fit.Positions, fit.Scan(device, gains)]).Optimize(), most);
            if (!(next.Positions.Length > fit.Positions.Length ? Improves(next, fit) : next.Misfit < 0.99 * fit.Misfit))
                break;
            fit = next;
        }

        return fit;
    }

    /// <summary>The variance of what the fit leaves. Above 1, the model is imperfect or the noise was understated.</summary>
    public double Dispersion(DipoleFit fit) => Math.Max(1, fit.Misfit / Freedom(fit));

    private double Freedom(DipoleFit fit) =>
        Math.Max(
            1,
            (components.RowCount - 3.0 * fit.Positions.Length) * components.ColumnCount - 3 * fit.Positions.Length
        );

    /// <summary>A chi-square test against the noise, and an F test against what the larger model still leaves.</summary>
    private bool Improves(DipoleFit larger, DipoleFit smaller)
    {
        double gain = smaller.Misfit - larger.Misfit,
            unknowns = 3.0 * components.ColumnCount;
        return gain > LeastShare * components.Energy()
            && SpecialFunctions.GammaUpperRegularized((unknowns + Math.Max(0, signal.Selection)) / 2, gain / 2)
                < FalseAlarm
            && SpecialFunctions.BetaRegularized(Freedom(larger) / 2, unknowns / 2, larger.Misfit / smaller.Misfit)
                < (smaller.Positions.Length == 0 ? FirstMisfitAlarm : MisfitAlarm);
    }

    private DipoleFit Prune(DipoleFit fit, int most = int.MaxValue)
    {
        while (fit.Positions.Length > 0)
        {
            Point3[] all = fit.Positions;
            double[] energies = fit.Energies();
            int[] crowded =
            [
                .. Enumerable
                    .Range(0, all.Length)
                    .Where(i =>
                        energies[i] > MostCancellation * components.Energy()
                        || all.Count(other => other.DistanceTo(all[i]) < LeastDistance) > 1
                    ),
            ];
            var smaller = (crowded.Length > 0 ? crowded : Enumerable.Range(0, all.Length))
                .Select(dropped => fit.At(all.Where((_, i) => i != dropped)))
                .MinBy(candidate => candidate.Misfit)!
                .Optimize();
            if (crowded.Length == 0 && all.Length <= most && Improves(fit, smaller))
                break;
            fit = smaller;
        }

        return fit;
    }
}
