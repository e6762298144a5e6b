using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Particles;
using EegGpu.Localization;
using EegGpu.Localization.Filter;
using EegGpu.Resampling;

namespace EegGpu.Tests.Localization;

/// <summary>
/// Three grid points, at most two dipoles and four samples. Given every birth, death and move, the moments are linear
/// and Gaussian, so the exact posterior is a sum of Kalman filters over all such histories.
/// </summary>
public class ExactPosteriorTests
{
    private const int Points = 3,
        Components = 5,
        Stride = 16,
        Steps = 4;

    private static readonly Dynamics Dynamics = new(
        MostDipoles: 2,
        Birth: 0.4f,
        Death: 0.3f,
        Merge: 0.15f,
        BirthMoment: 1,
        MomentStep: 0.5f,
        StrengthStep: 0,
        Move: 0.3f
    );
    private static readonly HostRandom Random = new(5);
    private static readonly Matrix Gains = Matrix.Build.Dense(Components, 3 * Points, (_, _) => 0.4 * Random.Normal());
    private static readonly Matrix Data = Matrix.Build.Dense(Components, Steps, (row, time) =>
        1.2 * (Gains[row, 0] - Gains[row, 7]) + 0.5 * Random.Normal()
    );
    private static readonly Lazy<List<History>> Exact = new(() =>
        Enumerable
            .Range(0, Steps)
            .Aggregate(new List<History> { new([], 1, Dense.Zeros(6, 1), Dense.Zeros(6, 6)) }, (histories, time) =>
                [.. histories.SelectMany(Branch).Select(history => Observe(history, time))]
            )
    );

    [Theory]
    [InlineData("systematic", BirthProposal.Uniform, 1)]
    [InlineData("systematic", BirthProposal.Guided, 1)]
    [InlineData("stratified", BirthProposal.Guided, 0.5)]
    [InlineData("multinomial", BirthProposal.Uniform, 0)]
    [InlineData("residual", BirthProposal.Guided, 1)]
    [InlineData("partial-stratified:t1", BirthProposal.Guided, 1)]
    [InlineData("branching", BirthProposal.Guided, 1)]
    [InlineData("branching", BirthProposal.Uniform, 0.5)]
    [InlineData("rejection", BirthProposal.Uniform, 1)]
    public void TheFilterMatchesTheEnumeration(string scheme, BirthProposal births, double threshold)
    {
        using var device = Device.Open("cpu");
        using var workspace = new Workspace(device);
        var options = new LocalizationOptions
        {
            Particles = 3_000_003,
            Resampling = ResamplingScheme.Parse(scheme),
            Births = births,
            EssThreshold = threshold,
        };
        var model = new DipoleModel(
            new GainTable(workspace.Upload<float>(Gains.ToPaddedColumns(Stride)), Points, Stride),
            new Neighbourhood(workspace.Upload<int>([1, 2, 0, 2, 0, 1]), 2),
            Dynamics
        );
        var (filter, samples) = (
            new DipoleFilter(workspace, model, options),
            workspace.Upload<float>((-Data).ToPaddedColumns(Stride))
        );
        filter.Restart();
        for (int time = 0; time < Steps; time++)
            filter.Step(time, samples.Skip(time * Stride));
        var posteriors = filter.Recorder.Collect();

        // The tolerances below are several Monte Carlo errors at this effective size.
        Assert.InRange(posteriors.Min(posterior => posterior.EffectiveSize), 30_000, 3.01e6);
        double evidence = Exact.Value.Sum(history => history.Weight);
        Assert.Equal(
            Math.Log(evidence),
            posteriors.Sum(posterior => posterior.LogTotalWeight - Math.Log(options.Particles)),
            0.02
        );
        Close.Within(
            Enumerable
                .Range(0, 3)
                .Select(count =>
                    Exact.Value.Where(history => history.Places.Length == count).Sum(history => history.Weight)
                    / evidence
                ),
            posteriors[^1].CountProbabilities,
            0.01
        );

        // The expected number of dipoles at each point, and their summed moment along x.
        double[] exact = new double[2 * Points],
            found = new double[2 * Points];
        foreach (var history in Exact.Value)
            for (int slot = 0; slot < history.Places.Length; slot++)
                Add(exact, history.Places[slot], history.Mean[3 * slot, 0], history.Weight / evidence);
        int[] weights = workspace.Download(filter.Weights.Integers.Values, filter.Weights.Count),
            counts = workspace.Download(filter.Particles.Counts, weights.Length);
        var dipoles = workspace.Download(filter.Particles.Dipoles, 2 * filter.Particles.Stride);
        double total = weights.Sum(weight => (long)weight);
        for (int i = 0; i < weights.Length; i++)
        for (int slot = 0; slot < counts[i]; slot++)
            Add(
                found,
                dipoles[slot * filter.Particles.Stride + i].Index,
                dipoles[slot * filter.Particles.Stride + i].X,
                weights[i] / total
            );
        Close.Within(exact, found, 0.02);
        Close.Within(
            exact[..Points],
            Enumerable
                .Range(0, Points)
                .Select(point =>
                    posteriors[^1].Draws.ToArray().Count(dipole => dipole.Index == point)
                    / (double)PosteriorRecorder.Draws
                ),
            0.1
        );

        static void Add(double[] sums, int place, double moment, double weight) =>
            (sums[place], sums[Points + place]) = (sums[place] + weight, sums[Points + place] + weight * moment);
    }

    private static IEnumerable<History> Branch(History history)
    {
        int count = history.Places.Length;
        double birth = count < 2 ? Dynamics.Birth : 0,
            death = count > 0 ? Dynamics.Death : 0;
        List<History> survivors = [history with { Weight = history.Weight * (1 - birth - death) }];
        for (int victim = 0; victim < count; victim++)
            foreach (var (chance, inherited) in new[] { (Dynamics.Death - Dynamics.Merge, 0.0), (Dynamics.Merge, 1.0) })
            {
                int dead = victim;
                var keep = Matrix.Build.Dense(6, 6, (row, column) => count == 2 && row < 3 && row == column % 3
                        ? column / 3 == dead
                            ? inherited
                            : 1
                        : 0);
                survivors.Add(
                    new History(
                        [.. history.Places.Where((_, slot) => slot != dead)],
                        history.Weight * chance / count,
                        keep * history.Mean,
                        keep * history.Covariance * keep.Transpose()
                    )
                );
            }

        var births =
            birth == 0
                ? []
                : Walk(history)
                    .SelectMany(moved =>
                        Enumerable
                            .Range(0, Points)
                            .Select(place => new History(
                                [.. moved.Places, place],
                                moved.Weight * birth / Points,
                                moved.Mean,
                                moved.Covariance + Noise(count, Dynamics.BirthMoment)
                            ))
                    );
        return survivors.SelectMany(Walk).Concat(births);
    }

    private static IEnumerable<History> Walk(History history) =>
        Enumerable
            .Range(0, history.Places.Length)
            .Aggregate((IEnumerable<History>)[history], (histories, slot) =>
                histories.SelectMany(before =>
                    Enumerable
                        .Range(0, Points)
                        .Select(place => new History(
                            [.. before.Places.Select((old, i) => i == slot ? place : old)],
                            before.Weight * (place == before.Places[slot] ? 1 - Dynamics.Move : Dynamics.Move / 2),
                            before.Mean,
                            before.Covariance + Noise(slot, Dynamics.MomentStep)
                        ))
                )
            );

    private static Matrix Noise(int slot, double spread) =>
        Matrix.Build.DenseDiagonal(6, 6, i => i / 3 == slot ? spread * spread : 0);

    private static History Observe(History history, int time)
    {
        var gains = Matrix.Build.Dense(Components, 6, (row, column) =>
            column / 3 < history.Places.Length ? Gains[row, 3 * history.Places[column / 3] + column % 3] : 0
        );
        Matrix surprise = Data.ColumnRange(time, 1) - gains * history.Mean,
            cross = gains * history.Covariance;
        var spread = (cross * gains.Transpose() + Dense.Identity(Components)).Cholesky();
        double likelihood = Math.Exp(
            -0.5 * ((surprise.Transpose() * spread.Solve(surprise))[0, 0] + spread.DeterminantLn)
        );
        return new History(
            history.Places,
            history.Weight * likelihood,
            history.Mean + cross.Transpose() * spread.Solve(surprise),
            history.Covariance - cross.Transpose() * spread.Solve(cross)
        );
    }

    private sealed record History(int[] Places, double Weight, Matrix Mean, Matrix Covariance);
}
