using CsCheck;

namespace EegGpu.Tests.Conditions;

public sealed class DifferenceTestTests : Scratch
{
    [Fact]
    public void BothTestsAgreeWithSciPysEnumeration()
    {
        var units = Noise(seed: 1, units: 10, features: 5);
        foreach (float[] unit in units[..4])
            unit[0] += 3;
        double[] paired = PValues(Paired(units), 999);
        double[] unpaired = PValues(DifferenceTest.Unpaired(units, firstGroup: 4), 50_000);
        Python(
            """
            from scipy import stats
            given = json.loads(args[0])
            units = np.array(given['units'])
            def corrected(groups, t, kind):
                index = [np.arange(10)[part] + 1 for part in groups]
                rows = lambda chosen: np.sign(chosen)[:, None] * units[abs(chosen).astype(int) - 1]
                scores = lambda *chosen: abs(t(*map(rows, chosen)).statistic)
                null = stats.permutation_test(index, lambda *chosen: scores(*chosen).max(), permutation_type=kind,
                                              vectorized=False, n_resamples=np.inf).null_distribution
                return [np.mean(null >= score - 1e-9) for score in scores(*index)]
            assert_allclose(given['paired'], corrected([slice(10)], lambda x: stats.ttest_1samp(x, 0), 'samples'))
            assert_allclose(given['unpaired'], corrected([slice(4), slice(4, 10)], stats.ttest_ind, 'independent'),
                            atol=0.01)
            """,
            ForPython(
                new
                {
                    units,
                    paired,
                    unpaired,
                }
            )
        );
    }

    [Fact]
    public void NoiseShowsAnEffectOneTimeInTwenty()
    {
        bool ShowsEffect(int seed) => PValues(Paired(Noise(seed, units: 12, features: 30)), 99).Min() <= 0.05;

        // The central 99.9% of a binomial of 400 draws at 5%.
        Assert.InRange(Enumerable.Range(0, 400).Count(ShowsEffect), 7, 35);
    }

    [Fact]
    public void AFeaturesScaleAndSignChangeNothing() =>
        Gen.Select(Gen.Int[0, 1000], Gen.Int[2, 14], Gen.Int[-20, 20])
            .Sample(
                (seed, count, exponent) =>
                {
                    var units = Noise(seed, count, features: 4);
                    float[][] scaled =
                    [
                        .. units.Select(unit => (float[])[-float.ScaleB(unit[0], exponent), .. unit[1..]]),
                    ];
                    Assert.Equal(PValues(Paired(units), 99), PValues(Paired(scaled), 99));
                },
                seed: "0000000000aa",
                iter: 30,
                threads: 1
            );

    private static double[] PValues(DifferenceTest test, int permutations) =>
        test.PValues(permutations, seed: 1, new HostThreads(1), CancellationToken.None);

    private static float[][] Noise(int seed, int units, int features)
    {
        var random = new HostRandom(seed, stream: 1000);
        return
        [
            .. Enumerable
                .Range(0, units)
                .Select(_ => Enumerable.Range(0, features).Select(_ => (float)random.Normal()).ToArray()),
        ];
    }

    private static DifferenceTest Paired(float[][] units) =>
        DifferenceTest.Paired(units.Length, units[0].Length, DifferenceTest.ReaderOf(units));
}
