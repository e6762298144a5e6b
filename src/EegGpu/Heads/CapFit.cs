using EegGpu.Anatomy;
using EegGpu.Numerics;

namespace EegGpu.Heads;

/// <summary>
/// Moves a cap onto a scalp by Gauss-Newton steps on the electrodes' heights above it. A head is nearly round, so those
/// say little about how the cap is turned, and a prior holds it near its start.
/// </summary>
/// <param name="scalp">In the frame of the result.</param>
/// <param name="electrodes">In their own frame.</param>
internal sealed class CapFit(SurfaceSearch scalp, IReadOnlyList<Point3> electrodes)
{
    // The unknowns: a turn, a shift and a stretch on each axis, and the electrodes' own thickness.
    private const int Turn = 0;
    private const int Shift = 3;
    private const int Stretch = 6;
    private const int Thickness = 9;
    private const int Unknowns = 10;

    // How far each is expected to be from its start: in radians, metres, a share and metres. Landmarks are placed to a
    // few millimetres, and adults' heads differ by a twentieth.
    private const double TurnSpread = 0.03;
    private const double ShiftSpread = 0.005;
    private const double StretchSpread = 0.05;
    private const double ThicknessSpread = 0.003;
    private const double Fixed = 1e-9;

    // The error of one height, in metres. Neighbours err alike, so a cap counts as no more than so many electrodes.
    private const double HeightSpread = 0.002;
    private const double IndependentElectrodes = 30;

    // One in a few sets of landmarks is off by this many times as much: a rough guess, or another lab's habit.
    private const double RoughStart = 5;

    // An electrode pulls less and less beyond this many metres.
    private const double FullPull = 2 * HeightSpread;

    private const int Steps = 30;

    /// <summary>The median distance from the scalp, in metres.</summary>
    public double Distance(Affine toScalp) =>
        electrodes.Select(electrode => Math.Abs(scalp.Nearest(toScalp.Move(electrode)).Height)).Median();

    /// <summary>The root-mean-square distance between the electrodes under two maps.</summary>
    public double Difference(Affine one, Affine other) =>
        Math.Sqrt(electrodes.Average(electrode => Math.Pow(one.Move(electrode).DistanceTo(other.Move(electrode)), 2)));

    /// <summary>The fit with the most evidence, from any of some starts, each taken as careful and as rough.</summary>
    /// <param name="starts">First guesses.</param>
    /// <param name="alignment">Whether the cap may stretch. Its thickness then cannot be told from its size.</param>
    public Affine Best(IEnumerable<Affine> starts, Alignment alignment)
    {
        var fits = starts.SelectMany(start =>
            new[] { Refine(start, alignment, 1), Refine(start, alignment, RoughStart) }
        );
        return fits.MaxBy(fit => fit.LogEvidence).ToScalp;
    }

    /// <summary>The fit with scaling from a start that is trusted.</summary>
    public Affine Nudge(Affine start) => Refine(start, Alignment.Scaled, doubt: 1).ToScalp;

    /// <summary>The evidence is Laplace's approximation.</summary>
    private (Affine ToScalp, double LogEvidence) Refine(Affine start, Alignment alignment, double doubt)
    {
        bool stretches = alignment == Alignment.Scaled;
        double Spread(int unknown) =>
            unknown switch
            {
                < Shift => doubt * TurnSpread,
                < Stretch => doubt * ShiftSpread,
                < Thickness => stretches ? StretchSpread : Fixed,
                _ => stretches ? Fixed : ThicknessSpread,
            };

        Point3[] started = [.. electrodes.Select(start.Move)];
        var pivot = Point3.Mean(started);

        // The unknowns are in units of their spreads, so that their prior is an identity.
        var scaled = Dense.Zeros(Unknowns, 1);
        double[] Values() => [.. Enumerable.Range(0, Unknowns).Select(unknown => scaled[unknown, 0] * Spread(unknown))];
        double logEvidence = 0;
        for (int step = 0; step < Steps; step++)
        {
            var (slopes, misses, misfit) = Linearize(started, pivot, Values());
            slopes = slopes.ScaleColumns(Spread);
            var curvature = slopes.TransposeTimes(slopes) + Dense.Identity(Unknowns);
            logEvidence = -(misfit + scaled.Energy() + Math.Log(curvature.Determinant())) / 2;
            scaled -= curvature.SolveRidge(slopes.TransposeTimes(misses) + scaled);
        }

        return (start.Then(MoveOf(Values(), pivot)), logEvidence);
    }

    private static Affine MoveOf(double[] values, Point3 pivot)
    {
        Point3 Three(int first) => new(values[first], values[first + 1], values[first + 2]);
        var linear = Matrix3.Rotation(Three(Turn)) * (Matrix3.Identity + Matrix3.Diagonal(Three(Stretch)));
        return Affine.Shifting(pivot * -1).Then(new Affine(linear, pivot + Three(Shift)));
    }

    /// <summary>[electrode, unknown] and [electrode, 1], weighted for errors with Cauchy's heavy tails.</summary>
    private (Matrix Slopes, Matrix Misses, double Misfit) Linearize(Point3[] started, Point3 pivot, double[] values)
    {
        var move = MoveOf(values, pivot);
        Foot[] feet = [.. started.Select(electrode => scalp.Nearest(move.Move(electrode)))];
        double misfit = 0;
        double share = Math.Min(1, IndependentElectrodes / feet.Length);
        var slopes = Dense.Zeros(feet.Length, Unknowns);
        var misses = Dense.Zeros(feet.Length, 1);
        foreach (var (row, foot) in feet.Index())
        {
            double miss = foot.Height - values[Thickness];
            double excess = 1 + Math.Pow(miss / FullPull, 2);
            double weight = Math.Sqrt(share / excess) / HeightSpread;
            misfit += share * Math.Pow(FullPull / HeightSpread, 2) * Math.Log(excess);
            var arm = move.Move(started[row]) - move.Move(pivot);
            var torque = arm.Cross(foot.Normal);
            for (int axis = 0; axis < 3; axis++)
            {
                slopes[row, Turn + axis] = weight * torque[axis];
                slopes[row, Shift + axis] = weight * foot.Normal[axis];
                slopes[row, Stretch + axis] = weight * foot.Normal[axis] * arm[axis];
            }

            slopes[row, Thickness] = -weight;
            misses[row, 0] = weight * miss;
        }

        return (slopes, misses, misfit);
    }
}
