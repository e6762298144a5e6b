using CsCheck;
using EegGpu.Localization;
using EegGpu.Localization.Filter;
using EegGpu.Localization.Tracks;
using EegGpu.Simulation;

namespace EegGpu.Tests.Localization;

/// <summary>The adapted filter's tracks, in a background that is slow and made of dipoles.</summary>
public class TrackTests
{
    private const int Trials = 40;
    private const double Duration = 0.38;

    private static readonly LocalizationOptions Quick = new()
    {
        Selection = ColouredTrials.Window,
        Particles = 10_000,
        SamplerParticles = 16,
    };

    [Fact]
    public void TheSmootherGivesTheGaussianPosteriorOfARandomWalk()
    {
        const int Steps = 12;
        const int Lag = 4;
        const double Step = 0.3;
        var random = new HostRandom(1);
        double[] seen = [.. Enumerable.Range(0, Steps).Select(_ => random.Normal())];

        // Each place given the observations up to some sample, from the joint covariance, with noise of variance 1.
        (double Mean, double Variance) Given(int time, int last)
        {
            var walk = Matrix.Build.Dense(last + 1, last + 1, (i, j) => 5 + Step * Math.Min(i, j));
            var gain = (walk + Dense.Identity(last + 1)).Solve(walk).Transpose();
            return (
                (gain * Matrix.Build.Dense(last + 1, 1, seen[..(last + 1)]))[time, 0],
                (walk - gain * walk)[time, time]
            );
        }

        (int, Peak) Filtered(int time)
        {
            var (mean, variance) = Given(time, time);
            return (time, new Peak(new Point3(mean, 0, 0), default, 1, 1, Matrix3.Identity * variance));
        }

        var smoother = new TrackSmoother(Step, cellVariance: 1e-12, Lag);
        Peak[] smoothed = [.. smoother.Smooth(Enumerable.Range(0, Steps).Select(Filtered)).Select(one => one.Peak)];
        var exact = Enumerable.Range(0, Steps).Select(time => Given(time, Math.Min(time + Lag, Steps - 1))).ToArray();
        Close.Within(exact.Select(one => one.Mean), smoothed.Select(peak => peak.Position.X), 1e-9);
        Close.Within(exact.Select(one => one.Variance), smoothed.Select(peak => peak.Covariance.X.X), 1e-9);
    }

    [Fact]
    public void TheSmootherReadsOnlyOneLagAhead()
    {
        var peak = new Peak(default, default, 1, 1, Matrix3.Identity);
        int read = 0;
        var endless = Enumerable.Range(0, int.MaxValue).Select(time => (read = time, peak));
        _ = new TrackSmoother(1, 1, lag: 10).Smooth(endless).ElementAt(1000);
        Assert.Equal(1011, read);
    }

    [Fact]
    public void SmoothingTakesAwayTheFiltersDelay()
    {
        List<double> smoothed = [];
        List<double> filtered = [];
        List<double> stated = [];
        for (int seed = 1; seed <= 3; seed++)
        {
            var recording = ColouredTrials.WithDipoles(Trials, seed, (_, time) => [(Rightward(time), Upright(time))]);
            var result = Localize(recording, Quick);
            smoothed.AddRange(Errors(result, Rightward, column: 0, from: 0.05, to: 0.33));
            filtered.AddRange(Errors(Localize(recording, Quick with { Lag = 0 }), Rightward, column: 0, 0.05, 0.33));

            // The simulation's head is exact, so the part that is stated for a real one is taken away.
            double ofHead = 3 * Math.Pow(new SimulatedCap(32).Head.PlaceError, 2);
            stated.AddRange(
                Samples(result, 0.05, 0.33)
                    .Select(time => Math.Sqrt(Math.Pow(result.Filter!.TrackUncertainty[time, 0], 2) - ofHead))
            );
        }

        Assert.InRange(smoothed.Median(), 0, 0.006);
        Assert.InRange(smoothed.Median() / filtered.Median(), 0, 0.9);
        Assert.InRange(smoothed.Median() / stated.Where(double.IsFinite).Median(), 0.4, 1.5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void TwoDipolesThatCrossKeepTheirColumns(int seed)
    {
        static Point3 Leftward(double time) => Rightward(Duration - time);
        static Point3 Forward(double time) => new Point3(0, 80e-9, 0) * Fade(time) * double.SinPi(2 * 7 * time);
        var recording = ColouredTrials.WithDipoles(Trials, seed, (_, time) =>
            [(Rightward(time), Upright(time)), (Leftward(time), Forward(time))]
        );
        var result = Localize(recording, Quick with { Particles = new LocalizationOptions().Particles });

        int ColumnOf(Func<double, Point3> path, double from, double to)
        {
            double Error(int column) => Errors(result, path, column, from, to).Median();
            int nearest = Enumerable.Range(0, Quick.MaxDipoles).MinBy(Error);
            Assert.InRange(Error(nearest), 0, 0.015);
            return nearest;
        }

        Assert.Equal(ColumnOf(Rightward, 0.04, 0.12), ColumnOf(Rightward, 0.26, 0.34));
        Assert.Equal(ColumnOf(Leftward, 0.04, 0.12), ColumnOf(Leftward, 0.26, 0.34));
    }

    [Fact]
    public void TheMomentsAreThoseOfTheDataItself()
    {
        var result = Localize(
            ColouredTrials.Make(Trials, seed: 1, (trial, time) => ColouredTrials.Steady(trial, time) * 3),
            Quick
        );
        var errors = Samples(result, 0.13, 0.17)
            .Select(time =>
                At(result.Filter!.TrackMoments, time, 0).Length / (3 * ColouredTrials.Peak(result.Times[time], 0.15))
            );
        Assert.InRange(errors.Median(), 0.85, 1.15);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void TheBackgroundAloneGivesNoDipolesWhereTheBootstrapFilterIsFull(int seed)
    {
        var recording = ColouredTrials.Make(Trials, seed, (_, _) => default);
        static double MeanCount(LocalizationResult result) =>
            Enumerable
                .Range(0, result.Times.Count)
                .Average(time =>
                    Enumerable.Range(0, 6).Sum(count => count * result.Filter!.CountProbability[time, count])
                );

        var adapted = Localize(recording, Quick);
        Assert.Empty(adapted.Filter!.Positions);
        Assert.InRange(MeanCount(adapted), 0, 0.5);
        Assert.InRange(MeanCount(Localize(recording, Quick with { Filter = FilterKind.Bootstrap })), 1.5, 5);
    }

    [Fact]
    public void ACollapseIsToldWithItsRemedy()
    {
        var recording = new DipoleSimulation { Dipoles = 2, SampleRate = 500 }.Run();
        var options = new LocalizationOptions { Particles = 5000, SamplerParticles = 16 };
        string Warnings(LocalizationOptions chosen) => string.Join('\n', Localize(recording, chosen).Warnings);

        Assert.Empty(Warnings(options));
        Assert.Matches(
            "collapsed.*Filter adapted",
            Warnings(options with { Filter = FilterKind.Bootstrap }).Replace("`", "")
        );
        Assert.Matches("collapsed.*more Particles", Warnings(options with { Particles = 40 }).Replace("`", ""));
    }

    [Fact]
    public void OneHugeSampleIsNamed()
    {
        var plain = new DipoleSimulation { Dipoles = 1, SampleRate = 500 }.Run();
        var recording = plain.Change((_, time, value) => time == 175 ? 1000 * value : value);
        var warnings = Localize(recording, new LocalizationOptions { Particles = 500, SamplerParticles = 16 }).Warnings;
        Assert.Contains(warnings, warning => warning.StartsWith("The data at 0.25 s", StringComparison.Ordinal));
    }

    [Fact]
    public void AnAssignmentIsTheCheapestOfAll()
    {
        var costs = Gen.Frequency((3, Gen.Double[0, 2]), (1, Gen.Const(double.PositiveInfinity)));
        costs.Array2D[Gen.Int[0, 5], Gen.Int[0, 5]].Sample(Check, seed: "0000000000a1", iter: 500, threads: 1);

        static void Check(double[,] table)
        {
            var (rows, columns) = (table.GetLength(0), table.GetLength(1));
            double Least(int row, int used) =>
                row == rows
                    ? 0
                    : Enumerable
                        .Range(0, columns)
                        .Where(column => (used >> column & 1) == 0)
                        .Select(column => table[row, column] + Least(row + 1, used | 1 << column))
                        .Append(1 + Least(row + 1, used))
                        .Min();

            int[] chosen = Assignment.Cheapest(rows, columns, (row, column) => table[row, column], unpairedCost: 1);
            Assert.Distinct(chosen.Where(column => column >= 0));
            Assert.Equal(Least(0, 0), chosen.Select((column, row) => column < 0 ? 1 : table[row, column]).Sum(), 1e-9);
        }
    }

    private static Point3 Rightward(double time) => new(0.08 * (Math.Clamp(time / Duration, 0, 1) - 0.5), -0.01, 0.09);

    private static Point3 Upright(double time) => new Point3(0, 0, 60e-9) * Fade(time);

    private static double Fade(double time) => Math.Clamp(Math.Min(time, Duration - time) / 0.04, 0, 1);

    private static Point3 At(double[,,] table, int time, int column) =>
        new(table[time, column, 0], table[time, column, 1], table[time, column, 2]);

    private static IEnumerable<int> Samples(LocalizationResult result, double from, double to) =>
        Enumerable.Range(0, result.Times.Count).Where(time => result.Times[time] >= from && result.Times[time] <= to);

    /// <summary>A sample without a dipole counts as a metre off.</summary>
    private static IEnumerable<double> Errors(
        LocalizationResult result,
        Func<double, Point3> path,
        int column,
        double from,
        double to
    ) =>
        Samples(result, from, to)
            .Select(time => At(result.Filter!.Tracks, time, column).DistanceTo(path(result.Times[time])))
            .Select(error => double.IsNaN(error) ? 1 : error);

    private static LocalizationResult Localize(Recording recording, LocalizationOptions options)
    {
        using var device = Device.Open("cpu");
        return Localizer.Localize(recording, options, device);
    }
}
