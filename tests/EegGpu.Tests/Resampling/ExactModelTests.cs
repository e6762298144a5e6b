using EegGpu.Diagnostics;
using EegGpu.Diagnostics.Exact;
using EegGpu.Resampling;
using EegGpu.Resampling.Studies;

namespace EegGpu.Tests.Resampling;

public class ExactModelTests : Scratch
{
    private static readonly LinearModel Short = new(steps: 6, observationNoise: 0.7, seed: 2);

    public static TheoryData<string> All => [.. ResamplingScheme.Names];

    [Fact]
    public void KalmansAnswersAreThoseOfTheJointGaussian()
    {
        int steps = Short.Steps.Count;
        var states = Matrix.Build.Dense(steps, steps, (i, j) => Math.Pow(LinearModel.Persistence, Math.Abs(i - j)));
        var seen = Matrix.Build.Dense(steps, 1, (time, _) => Short.Steps[time].Observed);
        var joint = (states + Dense.Identity(steps) * 0.49).Cholesky();
        double misfit = (seen.Transpose() * joint.Solve(seen))[0, 0];
        Assert.Equal(
            -(misfit + joint.DeterminantLn - steps * Math.Log(0.49)) / 2,
            Short.Answers[^1].LogEvidence,
            1e-10
        );
        Assert.Equal((states * joint.Solve(seen))[steps - 1, 0], Short.Answers[^1].Mean, 1e-10);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AReplicaIsTheFilterAloneAndHasItsOwnRandomNumbers(string name)
    {
        using var device = Device.Open("cpu");
        var scheme = ResamplingScheme.Parse(name);
        var together = Answers(device, scheme, first: 0, count: 5);
        Assert.Equal(Answers(device, scheme)[0], together[0]);
        Assert.Equal(Answers(device, scheme, first: 3, count: 1)[0], together[3]);

        // On the same weights, only the scheme's own random numbers can tell replicas apart.
        var random = new HostRandom(1);
        double[] logs = [.. Enumerable.Range(0, 200).Select(_ => random.Normal())];
        string Ancestors(int replica)
        {
            using var one = new ReplicaDevice(device, replica, count: 1);
            return string.Join(',', scheme.Resample(logs, one).Ancestors);
        }

        Assert.Equal(name == "minimum-variance" ? 1 : 3, Enumerable.Range(0, 3).Select(Ancestors).Distinct().Count());
    }

    [SkippableTheory]
    [Trait("Category", "Gpu")]
    [InlineData("simulator")]
    [InlineData("pocl")]
    public void ReplicasAndAKernelOfYourOwnRunThroughIlgpu(string name)
    {
        using Device device = name == "pocl" ? Pocl.Open() : Device.Open(name);
        using var cpu = Device.Open("cpu");
        ResamplingScheme[] schemes = [ResamplingScheme.Parse("ssp"), ResamplingScheme.Kernel("own", new OwnKilling(1))];

        // The refusal comes first, since it must not spoil the kernels that are compiled after it.
        var refusal = Assert.Throws<InputException>(() =>
            ResamplingScheme.Kernel("x", new Throwing()).Resample([0], device)
        );
        Assert.Contains("cannot be compiled", refusal.Message, StringComparison.Ordinal);

        foreach (var scheme in schemes)
        {
            IEnumerable<double> Means(Device on) => Answers(on, scheme, first: 1, count: 3).Select(one => one[1].Mean);
            Close.Within(Means(cpu), Means(device), 1e-4);
        }
    }

    [Fact]
    public void ItSeparatesSchemesAndFindsOnlyTheBiasThatIsThere()
    {
        var json = Run("resampling", "--exact", "--particles", 300, "--json", "-o", In("exact.h5")).Succeeded().Json;
        Assert.Equal(["minimum-variance"], json["biased"]!.AsArray().Select(name => (string)name!));
        var tests = json["rankings"]![0]!["p_values"]!.AsArray();
        Assert.InRange((double)tests.Single(test => (string)test!["scheme"]! == "multinomial")!["p"]!, 0, 0.01);
        Assert.DoesNotContain("systematic", json["rankings"]![0]!["worse"]!.AsArray().Select(name => (string)name!));

        double[] overTime = Numbers(In("exact.h5"), "resampling/multinomial/evidence_variance_over_time");
        Assert.Equal(
            Numbers(In("exact.h5"), "resampling/multinomial/evidence_variance").Average(),
            overTime[^1],
            1e-12
        );
        Run("report", In("exact.h5"), "-o", In("exact.html")).Succeeded();
    }

    [Fact]
    public void YourOwnSchemesAreJudgedToo()
    {
        using var device = Device.Open("cpu");
        var onHost = ResamplingScheme.Custom("host", (weights, ancestors, random) =>
        {
            var draws = new MathNet.Numerics.Distributions.Categorical(weights.ToArray(), random);
            for (int child = 0; child < ancestors.Length; child++)
                ancestors[child] = draws.Sample();
        });
        var options = new ExactStudyOptions
        {
            Schemes =
            [
                onHost,
                ResamplingScheme.Kernel("fair", new OwnKilling(1)),
                ResamplingScheme.Kernel("lax", new OwnKilling(1.5f)),
            ],
            Particles = [100],
            Steps = 20,
        };
        Assert.Equal(["lax"], Laboratory.CompareOnExactModel(options, device).Biased);
    }

    [Fact]
    public void TheVarianceFallsAsOneOverTheParticles()
    {
        using var device = Device.Open("cpu");
        var options = new ExactStudyOptions
        {
            Schemes = [ResamplingScheme.Systematic],
            Particles = [200, 2000],
            Steps = 20,
        };
        var rows = Laboratory.CompareOnExactModel(options, device).Rows;
        Assert.InRange(rows[0].Mean(Metric.EvidenceVariance) / rows[1].Mean(Metric.EvidenceVariance), 8, 12.5);
    }

    [Fact]
    public void AWildEvidenceIsNotCalledABias()
    {
        object[] options = ["--particles", 5, "--observation-noise", 0.1, "--schemes", "systematic,multinomial"];
        Assert.Contains(
            "varies too much",
            Run(["resampling", "--exact", .. options]).Succeeded().Out,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void BadOptionsAreRefused()
    {
        AssertRefused(["resampling", "--steps", 10], "--exact");
        AssertRefused(["resampling", "--exact", "--repeats", 3], "--repeats");
        AssertRefused(["resampling", "--exact", "--ess-threshold", 0.5], "every step");
        AssertRefused(["resampling", "--exact", "--spreads", 1], "only one");
    }

    /// <summary>With no count, on the device itself.</summary>
    private static List<LinearAnswer[]> Answers(Device device, ResamplingScheme scheme, int first = 0, int count = 0)
    {
        using var replicas = new ReplicaDevice(device, first, count);
        var used = count == 0 ? device : replicas;
        using var workspace = new Workspace(used);
        var filter = new LinearFilter(workspace, Short, scheme, particles: 150);
        for (int time = 0; time < Short.Steps.Count; time++)
            filter.Step(time, seed: 1);
        List<LinearAnswer[]> answers = [];
        used.ForEachReplica(_ => answers.Add(filter.Answers()));
        return answers;
    }
}
