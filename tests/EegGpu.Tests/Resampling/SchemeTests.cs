using CsCheck;
using EegGpu.Diagnostics;
using EegGpu.Resampling;

namespace EegGpu.Tests.Resampling;

public sealed class SchemeTests : IDisposable
{
    private const double Zero = double.NegativeInfinity;

    private static readonly Gen<double[]> AnyWeights =
        from spread in Gen.Double[0, 8]
        from shift in Gen.OneOfConst(0, -1e6)
        from logs in Gen.Frequency((5, Gen.Double[-1, 1]), (1, Gen.Const(Zero))).Array[1, 300]
        where logs.Any(double.IsFinite)
        select logs.Select(log => double.IsFinite(log) ? shift + spread * log : log).ToArray();

    private readonly Device device = Device.Open("cpu");

    public static TheoryData<string> All => [.. ResamplingScheme.Names];

    public static TheoryData<string> Unbiased =>
        [
            "multinomial",
            "systematic",
            "stratified",
            "residual",
            "partial-stratified",
            "partial-stratified:t1",
            "branching",
            "rejection",
            "ssp",
            "killing",
        ];

    public void Dispose() => device.Dispose();

    [Theory]
    [MemberData(nameof(Unbiased))]
    [InlineData("metropolis")]
    [InlineData("megopolis")]
    public void MeanOffspringIsNTimesTheWeight(string name) =>
        Assert.InRange(WorstDeviation(ResamplingScheme.Parse(name), count: 203, pool: 1, repeats: 3000), 0, 5);

    [SkippableTheory]
    [MemberData(nameof(Unbiased))]
    [Trait("Category", "Large")]
    public void MeanOffspringIsNTimesTheWeightAtTenMillion(string name)
    {
        Needs.Time();
        Assert.InRange(
            WorstDeviation(ResamplingScheme.Parse(name), count: 10_000_000, pool: 100_000, repeats: 1),
            0,
            5
        );
    }

    [Fact]
    public void BiasedSchemesFailThatTest()
    {
        // Systematic resampling of slightly flattened weights.
        var flattened = ResamplingScheme.Custom("flattened", (weights, ancestors, random) =>
        {
            double[] powers = [.. weights.ToArray().Select(weight => Math.Pow(weight, 0.95))];
            double stride = powers.Sum() / powers.Length;
            double point = random.NextDouble() * stride;
            double reach = powers[0];
            int parent = 0;
            for (int child = 0; child < ancestors.Length; child++)
            {
                while (reach < point && parent < powers.Length - 1)
                {
                    parent++;
                    reach += powers[parent];
                }

                ancestors[child] = parent;
                point += stride;
            }
        });
        Assert.True(WorstDeviation(flattened, count: 203, pool: 1, repeats: 3000) > 5);
        Assert.True(WorstDeviation(flattened, count: 1_000_000, pool: 10_000, repeats: 1) > 5);
        Assert.True(WorstDeviation(ResamplingScheme.Parse("minimum-variance"), count: 203, pool: 1, repeats: 3000) > 5);
        Assert.True(WorstDeviation(ResamplingScheme.Parse("metropolis:2"), count: 203, pool: 1, repeats: 3000) > 5);
    }

    [Theory]
    [InlineData("multinomial")]
    [InlineData("systematic")]
    [InlineData("branching")]
    [InlineData("residual")]
    [InlineData("ssp")]
    [InlineData("killing")]
    public void VarianceHasItsClosedForm(string name)
    {
        double[] logs = LogNormal(500, spread: 1);
        double[] expected = OffspringTally.Expected(logs);
        double[] fractions = [.. expected.Select(share => share % 1)];
        double closed = name switch
        {
            "multinomial" => expected.Average(share => share * (1 - share / 500)),
            "residual" => fractions.Average(fraction => fraction * (1 - fraction / fractions.Sum())),

            "killing" => KillingVariance(expected),

            // The others round each share up or down.
            _ => fractions.Average(fraction => fraction * (1 - fraction)),
        };
        Assert.InRange(Tally(ResamplingScheme.Parse(name), logs, repeats: 1000).Variance / closed, 0.98, 1.02);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void ChildrenAreValidForAnyWeights(string name)
    {
        // A chain long enough for its bound leaves a zero weight with a chance under 1%.
        var scheme = ResamplingScheme.Parse(IsChain(name) ? $"{name}:2000" : name);
        Gen.Select(AnyWeights, Gen.Long).Sample(Check, seed: "0000000000a1", threads: 1);

        void Check(double[] logs, long seed)
        {
            var children = scheme.Resample(logs, device, seed);
            Assert.All(children.Ancestors, ancestor => Assert.InRange(ancestor, 0, logs.Length - 1));
            int ofZeroWeight = children.Ancestors.Count(ancestor => logs[ancestor] == Zero);
            Assert.InRange(ofZeroWeight, 0, IsChain(name) ? 2 + 0.02 * logs.Length : 0);
            if (name == "branching")
                return;
            Assert.Equal(logs.Length, children.Ancestors.Count);
            Assert.Equal(logs.Length, children.Weights.Sum(), 1e-3);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void OneWeightCanHoldEverything(string name)
    {
        foreach (int count in new[] { 1, 2, 17, 1000 })
        {
            double[] logs = [.. Enumerable.Range(0, count).Select(i => i == count / 2 ? -1e6 : Zero)];
            bool isChain = IsChain(name);
            var ancestors = ResamplingScheme.Parse(isChain ? $"{name}:10000" : name).Resample(logs, device).Ancestors;
            Assert.Equal(count, ancestors.Count);
            Assert.InRange(ancestors.Count(ancestor => ancestor != count / 2), 0, isChain ? 1 + 0.02 * count : 0);
        }
    }

    [Theory]
    [InlineData("systematic")]
    [InlineData("stratified")]
    [InlineData("residual")]
    [InlineData("partial-stratified")]
    [InlineData("branching")]
    [InlineData("minimum-variance")]
    [InlineData("rejection")]
    [InlineData("ssp")]
    [InlineData("killing")]
    public void EqualWeightsKeepEveryParticle(string name) =>
        Assert.All(new[] { 1, 3, 63, 65, 20_011 }, count =>
            Assert.Equal(
                Enumerable.Range(0, count),
                ResamplingScheme.Parse(name).Resample(new double[count], device).Ancestors
            )
        );

    [Fact]
    public void LogWeightsNearMinusAMillionLoseNothing()
    {
        double[] logs = [.. LogNormal(1000, spread: 1).Select(log => Math.Round(log * 1024) / 1024)];
        Assert.Equal(
            ResamplingScheme.Systematic.Resample(logs, device).Ancestors,
            ResamplingScheme.Systematic.Resample([.. logs.Select(log => log - 1e6)], device).Ancestors
        );
    }

    [Fact]
    public void MinimumVarianceIsNeverBeaten()
    {
        AnyWeights.Sample(Check, seed: "0000000000a1", iter: 40, threads: 1);

        void Check(double[] logs)
        {
            double least = Tally(ResamplingScheme.Parse("minimum-variance"), logs, repeats: 1).SamplingVariances[0];

            // By a full sort, in float64.
            double[] fractions = [.. OffspringTally.Expected(logs).Select(share => share % 1).OrderDescending()];
            double roundedUp = Math.Round(fractions.Sum());
            var errors = fractions.Select((fraction, rank) => rank < roundedUp ? 1 - fraction : fraction);
            Assert.Equal(errors.Average(error => Math.Pow(error, 2)), least, 1e-5);

            // The other two have more freedom: in the number of children, and in their weights.
            var rivals = ResamplingScheme.Names.Except(["branching", "partial-stratified"]);
            Assert.All(rivals.Select(ResamplingScheme.Parse), rival =>
                Assert.True(Tally(rival, logs, repeats: 3).SamplingVariances.Min() >= least - 1e-5)
            );
        }
    }

    [Fact]
    public void BranchingVariesItsPopulation()
    {
        double[] logs = LogNormal(10_000, spread: 1);
        var branching = ResamplingScheme.Parse("branching");
        var sizes = Enumerable.Range(0, 200).Select(seed => branching.Resample(logs, device, seed).Ancestors.Count);
        double spread = Math.Sqrt(OffspringTally.Expected(logs).Sum(share => share % 1 * (1 - share % 1)));
        Assert.InRange(Math.Sqrt(sizes.Average(size => Math.Pow(size - 10_000, 2))) / spread, 0.8, 1.2);
    }

    [Fact]
    public void PartialResamplingLeavesModerateWeightsAlone()
    {
        double[] weights = [1, 0.5, 0.01, 0.45, 0.02, 0.9];
        double[] logs = [.. weights.Select(weight => Math.Log(weight))];
        var children = ResamplingScheme.Parse("partial-stratified:0.4:0.6").Resample(logs, device);
        Assert.Equal(2, children.Ancestors.Count(IsModerate));

        // The other four children share the rest of the weight equally.
        var expected = children.Ancestors.Select(ancestor => IsModerate(ancestor) ? weights[ancestor] : 1.93 / 4);
        Close.Within(expected.Select(weight => weight * 6 / weights.Sum()), children.Weights, 1e-5);

        static bool IsModerate(int particle) => particle is 1 or 3;
    }

    [Fact]
    public void ACustomSchemeMustSetEveryAncestor()
    {
        var lazy = ResamplingScheme.Custom("lazy", (_, ancestors, _) => ancestors[0] = 0);
        var refusal = Assert.Throws<InputException>(() => lazy.Resample([0, 0], device));
        Assert.Contains("child 1", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void SspHasTheJointLawOfTheSequentialProcess()
    {
        // Most weights are zero, so that carriers pass over whole tiles.
        const int Repeats = 20_000;
        int[] live = [0, 1, 63, 64, 200, 201];
        double[] shares = [30.3, 0.4, 50.8, 0.25, 100.6, 19.65];
        double[] logs =
        [
            .. Enumerable.Range(0, 202).Select(i => live.Contains(i) ? Math.Log(shares[live.IndexOf(i)]) : Zero),
        ];
        Dictionary<int, double> exact = [];
        Meet(carrier: 0, shares[0] % 1, next: 1, roundedUp: 0, chance: 1);

        using var bench = new ResamplingBench(device, ResamplingScheme.Parse("ssp"), logs);
        var seen = Enumerable.Range(0, Repeats).CountBy(RoundedUp).ToDictionary();
        Assert.Empty(seen.Keys.Except(exact.Keys));
        Assert.All(exact, outcome =>
            Assert.Equal(
                outcome.Value * Repeats,
                seen.GetValueOrDefault(outcome.Key),
                5 * Math.Sqrt(outcome.Value * Repeats) + 1
            )
        );

        int RoundedUp(int repeat)
        {
            bench.Run(seed: 1, repeat);
            var ancestors = bench.Children().Ancestors;
            return live.Select((particle, i) => (ancestors.Count(one => one == particle) - (int)shares[i]) << i).Sum();
        }

        // Every course of the process, with a bit for each particle that is rounded up.
        void Meet(int carrier, double carried, int next, int roundedUp, double chance)
        {
            if (next == shares.Length)
            {
                int outcome = roundedUp | (carried > 0.5 ? 1 << carrier : 0);
                exact[outcome] = exact.GetValueOrDefault(outcome) + chance;
                return;
            }

            double own = shares[next] % 1;
            double both = carried + own;
            double takesOver = both < 1 ? own / both : (1 - own) / (2 - both);
            int child = both < 1 ? 0 : 1;
            Meet(next, both - child, next + 1, roundedUp | (child << carrier), chance * takesOver);
            Meet(carrier, both - child, next + 1, roundedUp | (child << next), chance * (1 - takesOver));
        }
    }

    [Fact]
    public void AKernelOfYourOwnIsAScheme()
    {
        var systematic = ResamplingScheme.Kernel("systematic", new OwnSystematic());
        Assert.InRange(WorstDeviation(systematic, count: 203, pool: 1, repeats: 3000), 0, 5);
        AnyWeights.Sample(
            logs =>
            {
                var tally = Tally(systematic, logs, repeats: 1);
                Close.Within(OffspringTally.Expected(logs), tally.MeanOffspring, 1.001);
            },
            seed: "0000000000a1",
            threads: 1
        );

        double[] uneven = LogNormal(500, spread: 1);
        double variance = Tally(ResamplingScheme.Kernel("killing", new OwnKilling(1)), uneven, repeats: 1000).Variance;
        Assert.InRange(variance / KillingVariance(OffspringTally.Expected(uneven)), 0.98, 1.02);

        var wrong = ResamplingScheme.Kernel("wrong", new OffTheEnd());
        var refusal = Assert.Throws<InputException>(() => wrong.Resample([0, 0], device));
        Assert.Contains("from 0 to 1", refusal.Message, StringComparison.Ordinal);
    }

    /// <summary>Slots choose independently, so a particle's offspring is a sum of Bernoulli draws.</summary>
    private static double KillingVariance(double[] expected)
    {
        double[] survivals = [.. expected.Select(share => share / expected.Max())];
        double Chance(int slot, int particle) =>
            (slot == particle ? survivals[slot] : 0) + (1 - survivals[slot]) * expected[particle] / expected.Length;
        var all = Enumerable.Range(0, expected.Length);
        return all.Average(particle => all.Select(slot => Chance(slot, particle)).Sum(chance => chance * (1 - chance)));
    }

    private static bool IsChain(string name) => name is "metropolis" or "megopolis";

    private static double[] LogNormal(int count, double spread)
    {
        var random = new HostRandom(count);
        return [.. Enumerable.Range(0, count).Select(_ => spread * random.Normal())];
    }

    private OffspringTally Tally(ResamplingScheme scheme, double[] logs, int repeats)
    {
        var tally = new OffspringTally(OffspringTally.Expected(logs));
        using var bench = new ResamplingBench(device, scheme, logs);
        for (int repeat = 0; repeat < repeats; repeat++)
        {
            bench.Run(seed: 1, repeat);
            tally.Add(bench.Children());
        }

        return tally;
    }

    /// <summary>
    /// The largest error of mean offspring, in multinomial standard errors. Particles are pooled both by position,
    /// which would show a drifting cumulative sum, and by weight, which would show favour to the light or the heavy.
    /// </summary>
    private double WorstDeviation(ResamplingScheme scheme, int count, int pool, int repeats)
    {
        double[] logs = LogNormal(count, spread: 1);
        double[] expected = OffspringTally.Expected(logs);
        double[] mean = Tally(scheme, logs, repeats).MeanOffspring;

        // The pools by position come first. Those by weight lie around the 50th from the end.
        var pools = new (double Expected, double Actual)[count / pool + 100];
        for (int i = 0; i < count; i++)
        {
            AddToPool(i / pool, i);
            AddToPool(pools.Length - 50 + (int)(2 * logs[i]), i);
        }

        return pools
            .Where(sum => sum.Expected * repeats > 100)
            .Max(sum => Math.Abs(sum.Actual - sum.Expected) / Math.Sqrt(sum.Expected / repeats));

        void AddToPool(int slot, int particle)
        {
            pools[slot].Expected += expected[particle];
            pools[slot].Actual += mean[particle];
        }
    }
}
