using System.Text.Json.Nodes;
using EegGpu.Resampling;
using EegGpu.Resampling.Studies;
using EegGpu.Simulation;

namespace EegGpu.Tests.Resampling;

public class LaboratoryTests : Scratch
{
    [Fact]
    public void TheUsersWeightsGiveMeanOffspringAndATable()
    {
        string weights = Write("w.txt", "weight\r\n1\r\n\r\n3 # heavy\r\n0\r\n4e0\r\n");
        Run("resampling", "--weights", weights, "--repeats", 2000, "-o", In("out.h5")).Succeeded();
        foreach (string name in ResamplingScheme.Names.Except(["minimum-variance"]))
            Close.Within([0.5, 1.5, 0, 2], Numbers(In("out.h5"), $"resampling/{name}/mean_offspring"), 0.09);
        string[] table = File.ReadAllLines(In("out.csv"));
        Assert.StartsWith("scheme,particles,spread,time_per_particle", table[0], StringComparison.Ordinal);
        Assert.Equal(ResamplingScheme.Names, table.Skip(1).Select(row => row.Split(',')[0]));
    }

    [Fact]
    public void AShortChainIsBiasedAndSaysSo()
    {
        const string Schemes = "metropolis:4,multinomial";
        var outcome = Run("resampling", "--spreads", 2, "--particles", 2000, "--schemes", Schemes, "--json");
        outcome.Succeeded();
        Assert.Contains("metropolis is biased", outcome.Error, StringComparison.Ordinal);
        Assert.True((double)outcome.Json["rows"]![0]!["squared_bias"]! > 1);
        Assert.InRange((double)outcome.Json["rows"]![1]!["squared_bias"]!, -0.05, 0.05);
    }

    [Fact]
    public void InTheFilterItScoresAgainstTheTruthOrByEvidence()
    {
        var simulation = new DipoleSimulation
        {
            Dipoles = 1,
            ChannelCount = 32,
            SampleRate = 250,
        }.Run();
        const string Schemes = "systematic,multinomial,branching";
        object[] options = ["--particles", 3000, "--schemes", Schemes, "--repeats", 2, "--to", 0.12, "--json"];
        JsonArray Rows(Recording recording) =>
            Run(["resampling", Save(recording), .. options]).Succeeded().Json["rows"]!.AsArray();

        var rows = Rows(simulation);
        Assert.All(rows, row => Assert.InRange((double)row!["rmse"]!, 0, 0.01));
        Assert.True((double)rows[1]!["sampling_variance"]! > 2 * (double)rows[0]!["sampling_variance"]!);

        var blind = Rows(simulation with { Truth = null })[0]!;
        Assert.Null(blind["rmse"]);
        Assert.Equal((double)rows[0]!["log_evidence"]!, (double)blind["log_evidence"]!);
    }

    [Fact]
    public void RankingsSeparateOnlyWhatTheRepeatsCan()
    {
        StudyRow Row(string name, params double[] ospa) =>
            new(name, 10, double.NaN, new Dictionary<Metric, double[]> { [Metric.Ospa] = ospa });
        var ranking = new Ranking(
            [Row("near", 1.5, 4.8, 9.1, 3), Row("best", 1, 5, 9, 3), Row("far", 2, 6.1, 9.9, 4)],
            Metric.Ospa
        );
        Assert.Equal("best", ranking.Best);
        Assert.Equal("near", Assert.Single(ranking.Indistinguishable));
        Assert.Equal("far", Assert.Single(ranking.Worse));
    }

    [Fact]
    public void TwoRepeatsOfManySchemesAreRankedToo()
    {
        StudyRow Row(int i) =>
            new($"{i}", 10, double.NaN, new Dictionary<Metric, double[]> { [Metric.Ospa] = [i, 2 * i] });
        var ranking = new Ranking([.. Enumerable.Range(0, 21).Select(Row)], Metric.Ospa);

        // With one degree of freedom Student's quantiles are Cauchy's. The median rival's standard error is 10.5 / 2.
        double quantiles = double.TanPi(0.5 - 0.05 / 210 / 2) + double.TanPi(0.3);
        Assert.Equal(1, ranking.DetectableDifference / (quantiles * 10.5 / 2), 1e-4);
    }

    [Fact]
    public void TheDetectableDifferenceIsFoundFourTimesInFive()
    {
        var random = new HostRandom(1);
        Ranking Rank(double difference)
        {
            StudyRow Row(string name, double mean)
            {
                double[] ospa = [.. Enumerable.Range(0, 12).Select(_ => mean + random.Normal())];
                return new(name, 10, double.NaN, new Dictionary<Metric, double[]> { [Metric.Ospa] = ospa });
            }

            return new Ranking([Row("one", 0), Row("other", difference)], Metric.Ospa);
        }

        double detectable = Enumerable.Range(0, 300).Average(_ => Rank(0).DetectableDifference);
        Assert.InRange(Enumerable.Range(0, 1000).Average(_ => Rank(detectable).Worse.Count), 0.74, 0.85);
    }

    [SkippableFact]
    public void IntervalsAndTestsMatchSciPy()
    {
        double[] first = [1, 4, 2, 8, 5];
        double[] second = [2, 4.5, 4, 8.2, 7];
        Python(
            """
            from scipy import stats
            a, b = [1, 4, 2, 8, 5], [2, 4.5, 4, 8.2, 7]
            margin = stats.t.ppf(0.975, 4) * stats.sem(a)
            paired = stats.ttest_rel(a, b).pvalue
            rank_sum = stats.ranksums(a, b[:1] + b[3:], alternative='greater').pvalue
            expected = [margin, paired, rank_sum]
            assert_allclose(np.array(args, float), expected, rtol=1e-6)
            """,
            Estimate.Of(first).Margin,
            Estimate.TestOfZero(first.Zip(second, (a, b) => a - b)),
            EegGpu.Localization.Sources.KMeansClusters.RankSumTest(first, [2, 8.2, 7])
        );
    }

    [Theory]
    [InlineData("1\n-2\n", "Line 2", "negative")]
    [InlineData("nan\n1\n", "Line 1", "finite")]
    [InlineData("1\ninf\n", "Line 2", "finite")]
    [InlineData("0\n0\n", "Every weight is zero", "positive")]
    [InlineData("1 2 3\n", "Line 1", "one weight a line")]
    public void BadWeightsAreRefused(string text, string cause, string detail) =>
        AssertRefused(["resampling", "--weights", Write("w.txt", text), "-o", In("out.h5")], cause, detail);

    [Theory]
    [InlineData("sistematic", "minimum-variance")]
    [InlineData("partial-stratified:0.7:0.3", "out of order")]
    [InlineData("metropolis:0", "chain length")]
    public void BadSchemesAreRefused(string name, string words) =>
        AssertRefused(["resampling", "--spreads", 1, "--schemes", name], name, words);
}
