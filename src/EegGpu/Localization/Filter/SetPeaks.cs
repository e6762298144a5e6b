using System.Runtime.CompilerServices;
using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>
/// Finds the dipoles that a sample's draws have in common. Each draw gives at most one dipole to each peak, matched by
/// place and orientation, so two that pass through one place stay two.
/// </summary>
/// <param name="grid">The places.</param>
/// <param name="gainSquares">Each point's mean squared whitened gain.</param>
internal sealed class SetPeaks(SourceGrid grid, float[] gainSquares) : IPeakFinder
{
    // The peaks start from the most central of this many draws, as judged by so many others.
    private const int Starts = 8;
    private const int Judges = 32;
    private const int Rounds = 3;

    // In metres: beyond the reach a dipole is another one, and a turn by a right angle counts as the second distance.
    private const double Reach = 0.035;
    private const double RightAngle = 0.02;

    // A peak is in at least this many of the draws.
    private const int LeastDraws = PosteriorRecorder.Draws / 2;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Peak[] Find(Posterior posterior)
    {
        var draws = new Draws(posterior.Draws.Span, grid.Points);
        Dipole[] centres = MostCentral(draws, posterior.CountProbabilities.ArgMax());
        var sums = new Sum[centres.Length];
        for (int round = 0; round < Rounds; round++)
        {
            Gather(draws, centres, sums);
            for (int i = 0; i < centres.Length; i++)
            {
                if (sums[i].Count > 0)
                    centres[i] = new Dipole(sums[i].Places / sums[i].Count, sums[i].Moments);
            }
        }

        var peaks = sums.Where(sum => sum.Count >= LeastDraws).Select(ToPeak);
        return [.. peaks.OrderByDescending(peak => peak.Power)];
    }

    private Peak ToPeak(Sum sum)
    {
        var position = sum.Places / sum.Count;
        var scatter = sum.Squares * (1.0 / sum.Count) - Matrix3.Outer(position);
        double mass = (double)sum.Count / PosteriorRecorder.Draws;
        return new Peak(position, sum.Moments / sum.Count, mass, sum.Power / PosteriorRecorder.Draws, scatter);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Dipole[] MostCentral(Draws draws, int count)
    {
        Span<int> matches = stackalloc int[draws.Slots];
        int[] candidates = [.. Enumerable.Range(0, PosteriorRecorder.Draws).Where(i => draws[i].Length == count)];
        Dipole[] best = [];
        double least = double.PositiveInfinity;
        for (int start = 0; start < candidates.Length; start += Layout.Pieces(candidates.Length, Starts))
        {
            double total = 0;
            for (int judge = 0; judge < PosteriorRecorder.Draws; judge += PosteriorRecorder.Draws / Judges)
                total += Match(draws[candidates[start]], draws[judge], matches);
            if (total < least)
                (best, least) = (draws[candidates[start]].ToArray(), total);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(Draws draws, Dipole[] centres, Sum[] sums)
    {
        Array.Clear(sums);
        Span<int> matches = stackalloc int[centres.Length];
        for (int draw = 0; draw < PosteriorRecorder.Draws; draw++)
        {
            var dipoles = draws[draw];
            Match(centres, dipoles, matches);
            for (int i = 0; i < centres.Length; i++)
            {
                if (matches[i] < 0)
                    continue;
                ref readonly var dipole = ref dipoles[matches[i]];
                ref var sum = ref sums[i];
                sum.Count++;
                sum.Places += dipole.Place;
                sum.Squares += Matrix3.Outer(dipole.Place);
                sum.Moments += dipole.Moment;
                sum.Power += dipole.Moment.Dot(dipole.Moment) * gainSquares[dipole.Point];
            }
        }
    }

    /// <summary>Pairs the closest first. Returns the summed mismatch, with the reach for a centre left alone.</summary>
    /// <param name="centres">What is sought.</param>
    /// <param name="dipoles">One draw.</param>
    /// <param name="matches">Receives each centre's dipole, or -1.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Match(ReadOnlySpan<Dipole> centres, ReadOnlySpan<Dipole> dipoles, Span<int> matches)
    {
        matches.Fill(-1);
        int taken = 0;
        double total = 0;
        for (int pairs = 0; pairs < centres.Length; pairs++)
        {
            double least = Reach * Reach;
            var (centre, dipole) = (-1, -1);
            for (int i = 0; i < centres.Length; i++)
            {
                for (int j = 0; j < dipoles.Length && matches[i] < 0; j++)
                {
                    if ((taken >> j & 1) != 0)
                        continue;
                    var apart = centres[i].Place - dipoles[j].Place;
                    double cosine = centres[i].Direction.Dot(dipoles[j].Direction);
                    double mismatch = apart.Dot(apart) + RightAngle * RightAngle * (1 - cosine * cosine);
                    if (mismatch < least)
                        (least, centre, dipole) = (mismatch, i, j);
                }
            }

            total += least;
            if (centre < 0)
                continue;
            matches[centre] = dipole;
            taken |= 1 << dipole;
        }

        return total;
    }

    private readonly record struct Dipole(Point3 Place, Point3 Moment, int Point = -1)
    {
        public Point3 Direction { get; } = Moment.Length > 0 ? Moment.Unit : default;
    }

    /// <summary>Over the dipoles that one peak has been given.</summary>
    private struct Sum
    {
        public int Count;
        public Point3 Places;
        public Matrix3 Squares;
        public Point3 Moments;
        public double Power;
    }

    private sealed class Draws
    {
        private readonly Dipole[] dipoles;
        private readonly int[] counts = new int[PosteriorRecorder.Draws];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Draws(ReadOnlySpan<Quad> quads, Point3[] points)
        {
            Slots = quads.Length / PosteriorRecorder.Draws;
            dipoles = new Dipole[quads.Length];
            for (int i = 0; i < quads.Length; i++)
            {
                var quad = quads[i];
                if (quad.Index < 0)
                    continue;
                dipoles[i] = new Dipole(points[quad.Index], new Point3(quad.X, quad.Y, quad.Z), quad.Index);
                counts[i / Slots]++;
            }
        }

        public int Slots { get; }

        public ReadOnlySpan<Dipole> this[int draw] => dipoles.AsSpan(draw * Slots, counts[draw]);
    }
}
