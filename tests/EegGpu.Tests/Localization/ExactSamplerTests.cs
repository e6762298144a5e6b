using CsCheck;
using EegGpu.Kernels;
using EegGpu.Kernels.DipoleSets;
using EegGpu.Kernels.Random;
using EegGpu.Localization;
using EegGpu.Localization.Sampler;
using EegGpu.Resampling;
using Xunit.Abstractions;

namespace EegGpu.Tests.Localization;

/// <summary>
/// With four points and at most two dipoles, the posterior is a sum over every place and trait, and over a lattice of
/// orientations. Both sides give the probability of each count, and then the expected dipoles at each point.
/// </summary>
public class ExactSamplerTests(ITestOutputHelper log)
{
    private const int Points = 4;
    private const int Slots = 2;
    private const int Orientations = 100;

    private static readonly Lazy<double[]> Exact = new(Enumerate);

    [Theory]
    [InlineData("systematic")]
    [InlineData("multinomial")]
    [InlineData("branching")]
    [InlineData("partial-stratified")]
    public void TheSamplerMatchesTheEnumeration(string scheme)
    {
        // The problem would prove little if the data left no doubt about the count.
        Assert.All(Exact.Value[..(Slots + 1)], chance => Assert.InRange(chance, 0.01, 0.9));
        using var tiny = new TinyWindow(Points, Slots);
        Close.Within(Exact.Value, Sample(tiny, particles: 12_000, seed: 1, scheme), 0.01);
    }

    [Fact]
    public void ItsErrorFallsAsTheRootOfTheParticles()
    {
        using var tiny = new TinyWindow(Points, Slots);
        double ErrorOf(int particles)
        {
            var runs = Enumerable.Range(1, 24).Select(seed => Sample(tiny, particles, seed, "systematic"));
            double error = Math.Sqrt(
                runs.SelectMany(run => run.Zip(Exact.Value, (a, b) => (a - b) * (a - b))).Average()
            );
            log.WriteLine($"MEASURED {particles} particles: RMS error {error:F4}");
            return error;
        }

        double[] errors = [ErrorOf(8), ErrorOf(128), ErrorOf(2048)];
        Assert.InRange(errors[0] / errors[1], 2.5, 6.5);
        Assert.InRange(errors[1] / errors[2], 2.5, 6.5);
    }

    [Fact]
    public void TheLikelihoodIsTheGaussianDensity()
    {
        const int Many = 4;
        using var tiny = new TinyWindow(Points, Many);
        var dipoles = Gen.Select(
            Gen.Int[-1, Points - 1],
            Gen.Int[0, tiny.Setup.Traits.Count - 1],
            Gen.Int[0, Orientations - 1]
        );
        Gen.Select(dipoles.Array[Many], Gen.Float[0.05f, 1f])
            .Sample(Check, seed: "0000000000a1", iter: 100, threads: 1);

        void Check((int Point, int Trait, int Direction)[] set, float heat)
        {
            using var scratch = new Workspace(tiny.Workspace.Device);
            Quad Place(int point, Point3 facing) => new(point, (float)facing.X, (float)facing.Y, (float)facing.Z);
            var sets = new SetPopulation(
                scratch.Upload<Quad>([.. set.Select(one => Place(one.Point, Lattice(one.Direction)))]),
                scratch.Upload<int>([.. set.Select(one => one.Trait)])
            );
            var logs = scratch.Allocate<float>(1);
            var room = scratch.Allocate<float>(tiny.Setup.Model.ScratchLength);
            scratch.Device.Launch(1, new WeighSets(tiny.Setup.Model, sets, 0, room, Heat: 0, heat, Carries: 0, logs));

            double expected = 0;
            foreach (var (component, data) in tiny.Window.Damped.EnumerateColumnsIndexed())
            {
                var covariance = Dense.Identity(data.Count);
                foreach (var (point, trait, direction) in set.Where(one => one.Point >= 0))
                    covariance +=
                        tiny.Fields(point, Lattice(direction), trait).Scatter()
                        * (heat * tiny.Setup.Traits.Variances(trait)[component]);
                expected +=
                    (heat * (data * data - data * covariance.Solve(data)) - Math.Log(covariance.Determinant())) / 2;
            }

            Assert.Equal(expected, scratch.Download(logs, 1)[0], 2e-3);
        }
    }

    /// <summary>
    /// On a grid so irregular that many steps have no reverse, with a scan and mirrors guiding the births.
    /// </summary>
    [Fact]
    public void WithoutDataTheMovesKeepThePrior()
    {
        const int Cloud = 60;
        const int Many = 3;
        const int Particles = 30_000;
        using var tiny = new TinyWindow(Cloud, Many);
        var workspace = tiny.Workspace;

        // At even odds for every slot, half of them are filled.
        var model = tiny.Setup.Model with { AddingOdds = workspace.Allocate<float>(Many) };
        Quad[] empty = [.. Enumerable.Repeat(new Quad(-1, 0, 0, 0), Particles * Many)];
        var sets = new SetPopulation(workspace.Upload<Quad>(empty), workspace.Allocate<int>(empty.Length));
        var scratch = workspace.Allocate<float>((long)Particles * model.ScratchLength);
        var dice = new TryDice(
            workspace.Allocate<float>(Particles * TryDice.FloatFields * TryDice.Tries),
            workspace.Allocate<int>(Particles * TryDice.WordFields * TryDice.Tries)
        );
        for (int sweep = 0; sweep < 4; sweep++)
        {
            var key = new RandomKey(1, sweep, RandomUse.SetMoves);
            workspace.Device.Launch(
                Particles,
                new MoveSets(model, tiny.Setup.Guide, sets, 0, scratch, dice, Heat: 0, key)
            );
        }

        var slots = workspace.Download(sets.Places, empty.Length).Zip(workspace.Download(sets.Traits, empty.Length));
        var filled = slots.Where(slot => slot.First.Index >= 0).ToArray();
        Assert.Equal(0.5, (double)filled.Length / empty.Length, 0.006);
        AssertFollows([.. Enumerable.Repeat(1.0 / Cloud, Cloud)], filled.Select(slot => slot.First.Index));
        AssertFollows(tiny.Setup.Traits.Probabilities, filled.Select(slot => slot.Second));
        AssertFollows([0.25, 0.25, 0.25, 0.25], filled.Select(slot => (int)(1.99999 * (slot.First.Z + 1))));
    }

    private static void AssertFollows(double[] chances, IEnumerable<int> drawn)
    {
        var counts = drawn.CountBy(value => value).ToDictionary();
        int total = counts.Values.Sum();
        double chiSquare = chances
            .Select((chance, i) => Math.Pow(counts.GetValueOrDefault(i) - chance * total, 2) / (chance * total))
            .Sum();
        Assert.InRange(MathNet.Numerics.Distributions.ChiSquared.CDF(chances.Length - 1, chiSquare), 0, 0.9999);
    }

    private static double[] Sample(TinyWindow tiny, int particles, int seed, string scheme)
    {
        var options = new LocalizationOptions { Seed = seed, Resampling = ResamplingScheme.Parse(scheme) };
        var draws = new PopulationRuns(tiny.Workspace.Device, tiny.Setup, tiny.Window, options, SamplerWatch.None).Next(
            particles
        );
        var sums = new double[Slots + 1 + Points];
        foreach (var draw in draws)
            Add(sums, draw.Weight, [.. draw.Dipoles.Select(dipole => dipole.Point)]);
        return Normalized(sums);
    }

    private static double[] Enumerate()
    {
        using var tiny = new TinyWindow(Points, Slots);
        State[] states = [.. States(tiny)];
        double ofOne = SamplerSetup.CountPrior(1);
        double ofTwo = SamplerSetup.CountPrior(2);
        var sums = new double[Slots + 1 + Points];
        Add(sums, 1);
        foreach (var first in states)
        {
            Add(sums, ofOne * first.Prior * Likelihood(first, null), first.Point);
            foreach (var second in states)
                Add(sums, ofTwo * first.Prior * second.Prior * Likelihood(first, second), first.Point, second.Point);
        }

        return Normalized(sums);
    }

    private static IEnumerable<State> States(TinyWindow tiny)
    {
        var traits = tiny.Setup.Traits;
        foreach (int point in Enumerable.Range(0, Points))
        {
            foreach (int trait in Enumerable.Range(0, traits.Count))
            {
                int directions = trait < traits.FirstTurning ? Orientations : 1;
                for (int direction = 0; direction < directions; direction++)
                {
                    var fields = tiny.Fields(point, Lattice(direction), trait);
                    double prior = traits.Probabilities[trait] / Points / directions;
                    double[][] matches = (fields.Transpose() * tiny.Window.Damped).ToRowArrays();
                    Column[] columns =
                    [
                        .. fields
                            .ToColumnArrays()
                            .Zip(matches, (field, match) => new Column(field, match, traits.Variances(trait))),
                    ];
                    yield return new State(point, prior, columns);
                }
            }
        }
    }

    /// <summary>Over that of noise alone, by Gaussian elimination on the precision of the waveforms.</summary>
    private static double Likelihood(State first, State? second)
    {
        Column[] columns = [.. first.Columns, .. second?.Columns ?? []];
        int size = columns.Length;
        Span<double> gram = stackalloc double[size * size];
        for (int entry = 0; entry < gram.Length; entry++)
            gram[entry] = Dense.Dot(columns[entry / size].Field, columns[entry % size].Field);

        double explained = 0;
        double determinant = 1;
        Span<double> precision = stackalloc double[size * size];
        Span<double> matches = stackalloc double[size];
        for (int component = 0; component < columns[0].Matches.Length; component++)
        {
            gram.CopyTo(precision);
            for (int i = 0; i < size; i++)
            {
                precision[i * size + i] += 1 / columns[i].Variances[component];
                matches[i] = columns[i].Matches[component];
            }

            for (int i = 0; i < size; i++)
            {
                double pivot = precision[i * size + i];
                explained += matches[i] * matches[i] / pivot;
                determinant *= pivot * columns[i].Variances[component];
                for (int below = i + 1; below < size; below++)
                {
                    double factor = precision[below * size + i] / pivot;
                    Dense.AddScaled(precision.Slice(below * size, size), precision.Slice(i * size, size), -factor);
                    matches[below] -= factor * matches[i];
                }
            }
        }

        return Math.Exp(explained / 2) / Math.Sqrt(determinant);
    }

    /// <summary>A Fibonacci lattice on half of the sphere, since a dipole and its opposite are alike.</summary>
    private static Point3 Lattice(int index)
    {
        double height = (index + 0.5) / Orientations;
        var (sine, cosine) = double.SinCosPi((1 + Math.Sqrt(5)) * index);
        return new Point3(cosine, sine, 0) * Math.Sqrt(1 - height * height) + new Point3(0, 0, height);
    }

    private static void Add(double[] sums, double weight, params ReadOnlySpan<int> points)
    {
        sums[points.Length] += weight;
        foreach (int point in points)
            sums[Slots + 1 + point] += weight;
    }

    private static double[] Normalized(double[] sums) => [.. sums.Select(sum => sum / sums[..(Slots + 1)].Sum())];

    private sealed record Column(double[] Field, double[] Matches, double[] Variances);

    private sealed record State(int Point, double Prior, Column[] Columns);
}
