using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Numerics;
using MathNet.Numerics;

namespace EegGpu.Localization.Sources;

/// <summary>
/// Takes the filter's sources off the grid, and keeps those that the data supports. A source stays only if the best fit
/// without it is significantly worse; two on one spot fail that, and so merge. One that the filter missed is added by
/// the same test.
/// </summary>
internal sealed class SourceRefiner(Device device, InverseProblem problem, GainTable gains, SignalComponents signal)
{
    // A chance of one in a thousand, over the thousand or so places that a head has room to tell apart.
    private const double FalseAlarm = 1e-6;

    // The second test only guards against a wrong noise level or head. It is mildest for the first source, whose
    // residual still holds all the others.
    private const double MisfitAlarm = 1e-4;
    private const double FirstMisfitAlarm = 1e-3;

    // No head model is exact. However quiet the data, a source that explains less of it than this only patches the
    // model.
    private const double LeastShare = 1e-4;

    // Dipoles this close, or this much stronger than their sum, cancel to imitate something that is not a dipole.
    private const double LeastDistance = 0.01;
    private const double MostCancellation = 3;

    // A fit with no more sources replaces the last only if it leaves less than this share of its misfit.
    private const double SwapMisfit = 0.99;

    private readonly Matrix components = signal.Patterns;

    public DipoleFit Refine(Point3[] start, int mostSources)
    {
        int most = DipoleFit.MostDipoles(components.RowCount, mostSources);
        var fit = Prune(new DipoleFit(problem, components, [.. start.Take(most)]).Optimize());
        for (int attempt = 0; attempt < 2 * most; attempt++)
        {
            // Adding one more than is allowed and pruning again also swaps a misplaced source for a better one.
            var enlarged = fit.At([.. fit.Positions, fit.Scan(device, gains)]).Optimize();
            var next = Prune(enlarged, most);
            bool hasGrown = next.Positions.Length > fit.Positions.Length;
            bool isBetter = hasGrown ? Improves(next, fit) : next.Misfit < SwapMisfit * fit.Misfit;
            if (!isBetter)
                break;
            fit = next;
        }

        return fit;
    }

    /// <summary>
    /// The variance of what the fit leaves. Above 1, the model is imperfect or the noise was understated.
    /// </summary>
    public double Dispersion(DipoleFit fit) => Math.Max(1, fit.Misfit / Freedom(fit));

    /// <summary>Of the fits without one of the candidates, the closest, optimized.</summary>
    private static DipoleFit WithoutOne(DipoleFit fit, IEnumerable<int> candidates)
    {
        var smaller = candidates.Select(dropped => fit.At(fit.Positions.Where((_, i) => i != dropped)));
        return smaller.MinBy(candidate => candidate.Misfit)!.Optimize();
    }

    /// <summary>The data's entries, less three moments a column and three coordinates for each source.</summary>
    private double Freedom(DipoleFit fit)
    {
        double coordinates = 3.0 * fit.Positions.Length;
        return Math.Max(1, (components.RowCount - coordinates) * components.ColumnCount - coordinates);
    }

    /// <summary>
    /// A chi-square test against the noise, and an F test against what the larger model still leaves.
    /// </summary>
    private bool Improves(DipoleFit larger, DipoleFit smaller)
    {
        double gain = smaller.Misfit - larger.Misfit;
        if (!(gain > LeastShare * components.Energy()))
            return false;

        double unknowns = 3.0 * components.ColumnCount;
        double spent = unknowns + Math.Max(0, signal.Selection);
        double chanceFromNoise = SpecialFunctions.GammaUpperRegularized(spent / 2, gain / 2);
        if (!(chanceFromNoise < FalseAlarm))
            return false;

        double shareLeft = larger.Misfit / smaller.Misfit;
        double chanceFromMisfit = SpecialFunctions.BetaRegularized(Freedom(larger) / 2, unknowns / 2, shareLeft);
        return chanceFromMisfit < (smaller.Positions.Length == 0 ? FirstMisfitAlarm : MisfitAlarm);
    }

    /// <summary>
    /// Drops sources until none cancels another, they are few enough, and the least useful one is needed.
    /// </summary>
    private DipoleFit Prune(DipoleFit fit, int most = int.MaxValue)
    {
        while (fit.Positions.Length > 0)
        {
            int count = fit.Positions.Length;
            int[] cancelling = Cancelling(fit);
            var smaller = WithoutOne(fit, cancelling.Length > 0 ? cancelling : Enumerable.Range(0, count));
            if (cancelling.Length == 0 && count <= most && Improves(fit, smaller))
                break;
            fit = smaller;
        }

        return fit;
    }

    private int[] Cancelling(DipoleFit fit)
    {
        Point3[] places = fit.Positions;
        double[] energies = fit.Energies();
        double mostEnergy = MostCancellation * components.Energy();
        return [.. Enumerable.Range(0, places.Length).Where(i => energies[i] > mostEnergy || IsCrowded(places[i]))];

        // A place counts itself too.
        bool IsCrowded(Point3 place) => places.Count(other => other.DistanceTo(place) < LeastDistance) > 1;
    }
}
