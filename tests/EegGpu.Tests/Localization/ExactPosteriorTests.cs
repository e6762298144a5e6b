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
    private const int Points = 3;
    private const int Components = 5;
    private const int Stride = 16;
    private const int Steps = 4;
    private const int MostDipoles = 2;

    // The state of a history: three components of a moment for each slot.
    private const int StateSize = 3 * MostDipoles;

    private static readonly Dynamics Dynamics = new(
        MostDipoles: MostDipoles,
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
    private static readonly Lazy<List<History>> Exact = new(EnumerateHistories);

    public static TheoryData<FilterKind, string, BirthProposal, double> Variants
    {
        get
        {
            TheoryData<FilterKind, string, BirthProposal, double> variants = [];
            foreach (var kind in Enum.GetValues<FilterKind>())
            {
                variants.Add(kind, "systematic", BirthProposal.Uniform, 1);
                variants.Add(kind, "systematic", BirthProposal.Guided, 1);
                variants.Add(kind, "stratified", BirthProposal.Guided, 0.5);
                variants.Add(kind, "multinomial", BirthProposal.Uniform, 0);
                variants.Add(kind, "residual", BirthProposal.Guided, 1);
                variants.Add(kind, "partial-stratified:t1", BirthProposal.Guided, 1);
                variants.Add(kind, "branching", BirthProposal.Guided, 1);
                variants.Add(kind, "branching", BirthProposal.Uniform, 0.5);
                variants.Add(kind, "rejection", BirthProposal.Uniform, 1);
            }

            variants.Add(FilterKind.Adapted, "ssp", BirthProposal.Guided, 1);
            variants.Add(FilterKind.Adapted, "killing", BirthProposal.Guided, 1);
            return variants;
        }
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void TheFilterMatchesTheEnumeration(FilterKind kind, string scheme, BirthProposal births, double threshold)
    {
        using var device = Device.Open("cpu");
        using var workspace = new Workspace(device);
        var options = new LocalizationOptions
        {
            Filter = kind,
            Particles = kind == FilterKind.Bootstrap ? 3_000_003 : 1_000_003,
            Resampling = ResamplingScheme.Parse(scheme),
            Births = births,
            EssThreshold = threshold,
        };
        var model = new DipoleModel(
            new GainTable(workspace.Upload<float>(Gains.ToPaddedColumns(Stride)), Points, Stride),
            new Neighbourhood(workspace.Upload<int>([1, 2, 0, 2, 0, 1]), Count: 2),
            Dynamics
        );
        var filter = new DipoleFilter(workspace, model, options);
        var samples = workspace.Upload<float>((-Data).ToPaddedColumns(Stride));
        filter.Restart();
        for (int time = 0; time < Steps; time++)
            filter.Step(
                time,
                new Observation(
                    samples.Skip(time * Stride),
                    (float)Data.ColumnEnergy(time),
                    Precision: 1,
                    Ahead: samples.Skip(Math.Min(time + 1, Steps - 1) * Stride)
                )
            );
        var posteriors = filter.Recorder.Collect();

        // The tolerances below are several Monte Carlo errors at this effective size.
        Assert.InRange(posteriors.Min(posterior => posterior.EffectiveSize), 30_000, 3.01e6);
        double evidence = Exact.Value.Sum(history => history.Weight);
        double logEvidence = posteriors.Sum(posterior => posterior.LogTotalWeight - Math.Log(options.Particles));
        Assert.Equal(Math.Log(evidence), logEvidence, 0.02);

        var countProbabilities = Enumerable.Range(0, MostDipoles + 1).Select(count => WeightOfCount(count) / evidence);
        Close.Within(countProbabilities, posteriors[^1].CountProbabilities, 0.01);

        var exact = ExactIntensity(evidence);
        var found = ParticleIntensity(workspace, filter);
        Close.Within(exact.Dipoles, found.Dipoles, 0.02);
        Close.Within(exact.MomentsAlongX, found.MomentsAlongX, 0.02);

        var draws = posteriors[^1].Draws.ToArray();
        var drawn = Enumerable.Range(0, Points).Select(point => draws.Count(dipole => dipole.Index == point));
        Close.Within(exact.Dipoles, drawn.Select(count => count / (double)PosteriorRecorder.Draws), 0.1);
    }

    private static double WeightOfCount(int count) =>
        Exact.Value.Where(history => history.Places.Length == count).Sum(history => history.Weight);

    private static Intensity ExactIntensity(double evidence)
    {
        var intensity = new Intensity();
        foreach (var history in Exact.Value)
        {
            for (int slot = 0; slot < history.Places.Length; slot++)
                intensity.Add(history.Places[slot], history.Mean[3 * slot, 0], history.Weight / evidence);
        }

        return intensity;
    }

    private static Intensity ParticleIntensity(Workspace workspace, DipoleFilter filter)
    {
        // After resampling, which must leave the posterior as it was.
        int slots = filter.Weights.Count;
        float[] logs = filter.StartsWeighted ? workspace.Download(filter.Carried, slots) : new float[slots];
        int[] ancestors = workspace.Download(filter.Resampler.Ancestors, slots);
        int[] counts = workspace.Download(filter.Particles.Counts, slots);
        var dipoles = workspace.Download(filter.Particles.Dipoles, MostDipoles * filter.Particles.Stride);
        double total = logs.Sum(log => Math.Exp(log));
        var intensity = new Intensity();
        foreach (var (particle, log) in ancestors.Zip(logs))
        {
            for (int slot = 0; slot < counts[particle]; slot++)
            {
                var dipole = dipoles[slot * filter.Particles.Stride + particle];
                intensity.Add(dipole.Index, dipole.X, Math.Exp(log) / total);
            }
        }

        return intensity;
    }

    private static List<History> EnumerateHistories()
    {
        List<History> histories = [new([], Weight: 1, Dense.Zeros(StateSize, 1), Dense.Zeros(StateSize, StateSize))];
        for (int time = 0; time < Steps; time++)
            histories = [.. histories.SelectMany(Branch).Select(history => Observe(history, time))];
        return histories;
    }

    /// <summary>Every way in which one step can go on: a death, a birth or neither, with every move.</summary>
    private static IEnumerable<History> Branch(History history)
    {
        int count = history.Places.Length;
        double birth = count < MostDipoles ? Dynamics.Birth : 0;
        double death = count > 0 ? Dynamics.Death : 0;
        List<History> survivors = [history with { Weight = history.Weight * (1 - birth - death) }];
        for (int victim = 0; victim < count; victim++)
        {
            survivors.Add(Kill(history, victim, chance: Dynamics.Death - Dynamics.Merge, inherited: 0));
            survivors.Add(Kill(history, victim, chance: Dynamics.Merge, inherited: 1));
        }

        var births = birth == 0 ? [] : Walk(history).SelectMany(moved => Births(moved, birth));
        return survivors.SelectMany(Walk).Concat(births);
    }

    /// <summary>A survivor takes the first slot, with its own moment and the inherited share of the victim's.</summary>
    private static History Kill(History history, int victim, double chance, double inherited)
    {
        int count = history.Places.Length;
        var keep = Dense.Zeros(StateSize, StateSize);
        if (count == 2)
        {
            int survivor = 1 - victim;
            for (int axis = 0; axis < 3; axis++)
            {
                keep[axis, 3 * survivor + axis] = 1;
                keep[axis, 3 * victim + axis] = inherited;
            }
        }

        return new History(
            [.. history.Places.Where((_, slot) => slot != victim)],
            history.Weight * chance / count,
            keep * history.Mean,
            keep * history.Covariance * keep.Transpose()
        );
    }

    private static IEnumerable<History> Births(History history, double chance)
    {
        var covariance = history.Covariance + Noise(history.Places.Length, Dynamics.BirthMoment);
        double weight = history.Weight * chance / Points;
        for (int place = 0; place < Points; place++)
            yield return new History([.. history.Places, place], weight, history.Mean, covariance);
    }

    /// <summary>Every combination of the dipoles' moves.</summary>
    private static IEnumerable<History> Walk(History history)
    {
        List<History> histories = [history];
        for (int slot = 0; slot < history.Places.Length; slot++)
            histories = [.. histories.SelectMany(before => Moves(before, slot))];
        return histories;
    }

    private static IEnumerable<History> Moves(History history, int slot)
    {
        var covariance = history.Covariance + Noise(slot, Dynamics.MomentStep);
        for (int place = 0; place < Points; place++)
        {
            double chance = place == history.Places[slot] ? 1 - Dynamics.Move : Dynamics.Move / 2;
            int[] places = [.. history.Places];
            places[slot] = place;
            yield return new History(places, history.Weight * chance, history.Mean, covariance);
        }
    }

    private static Matrix Noise(int slot, double spread) =>
        Matrix.Build.DenseDiagonal(StateSize, StateSize, i => i / 3 == slot ? spread * spread : 0);

    /// <summary>The Kalman filter's update by one sample.</summary>
    private static History Observe(History history, int time)
    {
        var gains = Dense.Zeros(Components, StateSize);
        for (int slot = 0; slot < history.Places.Length; slot++)
            gains.SetSubMatrix(0, 3 * slot, Gains.ColumnRange(3 * history.Places[slot], 3));

        var surprise = Data.ColumnRange(time, 1) - gains * history.Mean;
        var cross = gains * history.Covariance;
        var spread = (cross * gains.Transpose() + Dense.Identity(Components)).Cholesky();
        double misfit = (surprise.Transpose() * spread.Solve(surprise))[0, 0];
        double likelihood = Math.Exp(-0.5 * (misfit + spread.DeterminantLn));
        return new History(
            history.Places,
            history.Weight * likelihood,
            history.Mean + cross.Transpose() * spread.Solve(surprise),
            history.Covariance - cross.Transpose() * spread.Solve(cross)
        );
    }

    /// <summary>Where one history has left the dipoles, its weight, and the Gaussian of their moments.</summary>
    private sealed record History(int[] Places, double Weight, Matrix Mean, Matrix Covariance);

    /// <summary>The expected number of dipoles at each point, and their summed moment along x.</summary>
    private sealed class Intensity
    {
        public double[] Dipoles { get; } = new double[Points];

        public double[] MomentsAlongX { get; } = new double[Points];

        public void Add(int place, double moment, double weight)
        {
            Dipoles[place] += weight;
            MomentsAlongX[place] += weight * moment;
        }
    }
}
