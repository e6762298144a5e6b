using CsCheck;
using EegGpu.Kernels;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Particles;
using EegGpu.Kernels.Random;
using EegGpu.Localization.Filter;

namespace EegGpu.Tests.Localization;

/// <summary>One step from given dipoles, against the dense Gaussian formulas in float64.</summary>
public sealed class AdaptedProposalTests : IDisposable
{
    private const int Points = 9;
    private const int Components = 37;
    private const int Stride = 48;
    private const int MostDipoles = 6;
    private const float Precision = 0.4f;

    private static readonly Dynamics Still = new(
        MostDipoles,
        Birth: 0,
        Death: 0,
        Merge: 0,
        BirthMoment: 1.5f,
        MomentStep: 0.2f,
        StrengthStep: 0.7f,
        Move: 0
    );

    private readonly Device device = Device.Open("cpu");

    public void Dispose() => device.Dispose();

    [Fact]
    public void EachWeightIsThePredictiveLikelihood()
    {
        Gen.Long.Sample(Check, seed: "0000000000a1", iter: 10, threads: 1);

        void Check(long seed)
        {
            var scene = new Scene(seed);
            Quad[][] particles = [.. Enumerable.Range(0, 70).Select(i => scene.Dipoles(i % (MostDipoles + 1)))];
            var (logWeights, _) = Propagate(scene, particles);
            Close.Within(particles.Select(dipoles => scene.Update(dipoles).LogLikelihood), logWeights, 5e-3);
        }
    }

    [Fact]
    public void TheMomentsFollowTheirPosterior()
    {
        const int Draws = 40_000;
        var scene = new Scene(seed: 3);
        var dipoles = scene.Dipoles(3);
        var (_, children) = Propagate(scene, [.. Enumerable.Repeat(dipoles, Draws)]);
        var (_, mean, covariance) = scene.Update(dipoles);

        // Whitened by the exact posterior, the draws must be standard normal.
        var drawn = Dense.JoinColumns(9, children.Select(child => Scene.Moments(child) - mean));
        var standard = Dense.Whitening(covariance).TransposeTimes(drawn);
        double fiveErrors = 5 * Math.Sqrt(2.0 / Draws);
        Close.Within(new double[9], standard.MeanColumn(), fiveErrors);
        Close.Within(Dense.Identity(9).Enumerate(), (standard.Scatter() / Draws).Enumerate(), fiveErrors);
    }

    private (double[] LogWeights, Quad[][] Children) Propagate(Scene scene, Quad[][] particles)
    {
        using var workspace = new Workspace(device);
        int count = particles.Length;
        int stride = Layout.PadToTiles(count);
        var quads = new Quad[MostDipoles * stride];
        for (int i = 0; i < count; i++)
        {
            for (int slot = 0; slot < particles[i].Length; slot++)
                quads[slot * stride + i] = particles[i][slot];
        }

        Population Upload() =>
            new(workspace.Upload<int>([.. particles.Select(one => one.Length)]), workspace.Upload<Quad>(quads), stride);
        var places = workspace.Upload<int>([.. Enumerable.Range(0, Points)]);
        var gains = new GainTable(workspace.Upload<float>(scene.Gains.ToPaddedColumns(Stride)), Points, Stride);
        var model = new DipoleModel(gains, new Neighbourhood(places, Count: 1), Still);
        var move = new MoveParticles(
            Upload(),
            workspace.Upload<int>([.. Enumerable.Range(0, count)]),
            Upload(),
            Still,
            model.Grid,
            Birthplaces.For(places, Points, count),
            Guide: default,
            new RandomKey(seed: 1, step: 0, RandomUse.Motion),
            Fate: default,
            Carries: 0,
            workspace.Allocate<float>(count)
        );
        var minusSample = workspace.Upload<float>((-scene.Sample).ToPaddedColumns(Stride));
        var sample = new Observation(minusSample, (float)scene.Sample.Energy(), Precision, Ahead: minusSample);
        new AdaptedProposal(workspace, model, count).Propagate(count, move, sample);

        var moved = workspace.Download(move.Children.Dipoles, quads.Length);
        return (
            [.. workspace.Download(move.LogWeights, count).Select(weight => (double)weight)],
            [.. particles.Select((one, i) => one.Select((_, slot) => moved[slot * stride + i]).ToArray())]
        );
    }

    private sealed class Scene
    {
        private readonly HostRandom random;

        public Scene(long seed)
        {
            random = new HostRandom(seed);

            // Like real fields, they have much in common.
            var common = Matrix.Build.Dense(Components, 3, (_, _) => random.Normal());
            Gains = Matrix.Build.Dense(Components, 3 * Points, (row, column) =>
                common[row, column % 3] + 0.4 * random.Normal()
            );
            Sample = Matrix.Build.Dense(Components, 1, (row, _) => 2 * Gains[row, 0] + random.Normal());
        }

        public Matrix Gains { get; }

        public Matrix Sample { get; }

        public static Matrix Moments(Quad[] dipoles) =>
            Matrix.Build.Dense(
                3 * dipoles.Length,
                1,
                [.. dipoles.SelectMany(one => new double[] { one.X, one.Y, one.Z })]
            );

        /// <summary>Some share a place, and the second is a newborn.</summary>
        public Quad[] Dipoles(int count)
        {
            float Moment(int slot) => slot == 1 ? 0 : (float)random.Normal();
            return
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => new Quad(random.Next(Points), Moment(i), Moment(i), Moment(i))),
            ];
        }

        /// <summary>Kalman's update. The likelihood leaves out the noise's own constant.</summary>
        public (double LogLikelihood, Matrix Mean, Matrix Covariance) Update(Quad[] dipoles)
        {
            if (dipoles.Length == 0)
                return (-Precision * Sample.Energy() / 2, Sample, Sample);

            var fields = Dense.JoinColumns(
                Components,
                dipoles.Select(dipole => Gains.ColumnRange(3 * dipole.Index, 3))
            );
            var prior = dipoles.Select(StepCovariance).Aggregate((all, next) => all.DiagonalStack(next));
            var surprise = Sample - fields * Moments(dipoles);
            var cross = fields * prior;
            var spread = (cross * fields.Transpose() + Dense.Identity(Components) / Precision).Cholesky();
            double misfit = (surprise.Transpose() * spread.Solve(surprise))[0, 0];
            return (
                -(misfit + spread.DeterminantLn + Components * Math.Log(Precision)) / 2,
                Moments(dipoles) + cross.Transpose() * spread.Solve(surprise),
                prior - cross.Transpose() * spread.Solve(cross)
            );
        }

        private static Matrix StepCovariance(Quad dipole)
        {
            var moment = Moments([dipole]);
            if (moment.Energy() == 0)
                return Dense.Identity(3) * Math.Pow(Still.BirthMoment, 2);
            var along = moment.Scatter() / moment.Energy();
            return Dense.Identity(3) * Math.Pow(Still.MomentStep, 2) + along * Math.Pow(Still.StrengthStep, 2);
        }
    }
}
