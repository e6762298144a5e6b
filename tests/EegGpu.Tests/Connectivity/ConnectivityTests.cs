using System.Xml.Linq;
using EegGpu.Connectivity;
using EegGpu.Simulation;
using Xunit.Abstractions;

namespace EegGpu.Tests.Connectivity;

public class ConnectivityTests(ITestOutputHelper log) : Scratch
{
    private static readonly string[] Direct = ["N1>N2", "N1>N3", "N1>N4", "N4>N5", "N5>N4"];

    [SkippableFact]
    public void FixedMeasuresMatchStatsmodelsAndSciPy()
    {
        string input = Save(new NetworkSimulation { Mixing = 0.2, SampleRate = 128 }.Run());
        Run(
                "connectivity",
                input,
                "--measure",
                "granger,pdc,dtf,gpdc,gopdc,coherence,imaginary-coherence,correlation",
                "--order",
                "aic",
                "--max-order",
                12,
                "-o",
                In("aic.h5")
            )
            .Succeeded();
        Run("connectivity", input, "--measure", "granger", "--pairwise", "--max-order", 12, "-o", In("bic.h5"))
            .Succeeded();
        Python(
            """
            from scipy import signal
            from statsmodels.tsa.api import VAR
            from statsmodels.tsa.stattools import grangercausalitytests
            x = h5py.File('recording.h5')['recording/data'][()].T * 1e6
            x -= x.mean(axis=0)
            aic, bic, orders = h5py.File('aic.h5'), h5py.File('bic.h5'), VAR(x).select_order(12)
            assert (aic['mvar'].attrs['order'], bic['mvar'].attrs['order']) == (orders.aic, orders.bic)
            fit, ours = VAR(x).fit(orders.aic), aic['connectivity']
            assert_allclose(aic['mvar/coefficients'], fit.coefs.transpose(0, 2, 1), atol=1e-8)
            assert_allclose(aic['mvar/noise_covariance'][()] * 1e12, fit.sigma_u, rtol=1e-8)
            assert_allclose(aic['mvar'].attrs['spectral_radius'], 1 / abs(fit.roots).min(), rtol=5e-3)
            without = VAR(x[:, 1:]).fit(orders.aic)
            assert_allclose(ours['granger'][0, 1:], np.log(np.diag(without.sigma_u_mle) / np.diag(fit.sigma_u_mle)[1:]), atol=1e-6)
            assert_allclose(bic['connectivity/granger_p'][2, 0], grangercausalitytests(x[:, [0, 2]], [orders.bic], verbose=False)[orders.bic][0]['ssr_ftest'][1], rtol=1e-4)

            a = np.eye(5) - np.einsum('lts,fl->fts', fit.coefs, np.exp(-2j * np.pi * np.outer(ours['frequencies'][()] / 128, np.arange(1, orders.aic + 1))))
            h, g = np.linalg.inv(a), a / np.sqrt(np.diag(fit.sigma_u))[:, None]
            norm = lambda m, axis: np.linalg.norm(m, axis=axis, keepdims=True)
            for name, value in dict(pdc=abs(a) / norm(a, 1), dtf=abs(h) / norm(h, 2), gpdc=abs(g) / norm(g, 1), gopdc=abs(g.real * g.imag) / norm(g, 1) ** 2).items():
                assert_allclose(ours[name], value.T, atol=1e-6, err_msg=name)
            power = signal.welch(x.T, 128, nperseg=128)[1]
            coherency = signal.csd(x[:, 3], x[:, 0], 128, nperseg=128)[1] / np.sqrt(power[0] * power[3])
            assert_allclose([ours['coherence'][0, 3], ours['imaginary-coherence'][0, 3]], [abs(coherency), coherency.imag], atol=1e-6)
            lagged = np.correlate(x[:, 1], x[:, 0], 'full')[len(x) - 14:len(x) + 13] / np.linalg.norm(x[:, :2], axis=0).prod()
            assert_allclose([ours['correlation'][0, 1], ours['correlation_lag'][0, 1] * 128], [lagged[abs(lagged).argmax()], abs(lagged).argmax() - 13], atol=1e-6)
            """
        );
    }

    [Fact]
    public void TrialsAreFittedWithoutCrossingTheirEnds()
    {
        var random = new HostRandom(1);
        Matrix[] trials =
        [
            .. new[] { 40, 2, 25 }.Select(length => Matrix.Build.Dense(2, length, (_, _) => random.Normal())),
        ];
        var rows = trials.SelectMany(trial =>
            Enumerable
                .Range(3, Math.Max(0, trial.ColumnCount - 3))
                .Select(time =>
                    (
                        Past: (double[])
                            [1, .. trial.Column(time - 1), .. trial.Column(time - 2), .. trial.Column(time - 3)],
                        Now: trial.Column(time)
                    )
                )
        );
        var expected = Matrix
            .Build.DenseOfRowArrays(rows.Select(row => row.Past))
            .QR()
            .Solve(Matrix.Build.DenseOfRowVectors(rows.Select(row => row.Now)));
        Close.Within(
            expected.RowRange(1, 6).Enumerate(),
            new Mvar(new LaggedProducts(trials, 3, HostThreads.All), 3).Coefficients.Enumerate(),
            1e-10
        );
    }

    [Fact]
    public void TheFiveNodeModelGivesItsDirectLinksAndDtfTheIndirectOneToo()
    {
        var result = Analyse(
            new NetworkSimulation { Duration = 40 }.Run(),
            new()
            {
                Measures = [Measure.Granger, Measure.Pdc, Measure.Dtf],
                Surrogates = 499,
                Fdr = 0.01,
            }
        );
        Assert.Equal(3, result.Model!.Order);
        Assert.Equal(
            [Direct, Direct, [.. Direct.Append("N1>N5").Order()]],
            result.Measures.Select(measure => Found(measure))
        );
        Assert.InRange(result.Model!.WhitenessPValue, 0.01, 1);
        Assert.InRange(Analyse(new NetworkSimulation().Run(), new() { Order = "1" }).Model!.WhitenessPValue, 0, 1e-6);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0)]
    public void GeneralizedMeasuresIgnoreAChannelsScale(int? adaptive)
    {
        var (plain, options) = (
            new NetworkSimulation().Run(),
            new ConnectivityOptions
            {
                Measures = [Measure.Gpdc, Measure.Gopdc, Measure.Pdc],
                Adaptive = (Adaptation?)adaptive,
            }
        );
        var (before, after) = (
            Analyse(plain, options).Measures,
            Analyse(plain.Change((channel, _, value) => channel == 1 ? 50 * value : value), options).Measures
        );
        double[] changes =
        [
            .. before.Zip(after, (first, second) =>
                (double)first.Values.Storage.Zip(second.Values.Storage, (a, b) => Math.Abs(a - b)).Max()
            ),
        ];
        Close.Within([0, 0], changes[..2], 1e-4);
        Assert.True(changes[2] > 0.3);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    [InlineData(1.0)]
    public void GopdcIsLessMisledByMixingThanPdc(double mixing)
    {
        // Energy on the true links over energy on the absent ones.
        double Decibels(MeasureResult measure)
        {
            var energies = measure
                .Values.Storage.Chunk(measure.Values.Shape[2])
                .Select(
                    (spectrum, pair) =>
                        (Name: $"N{pair / 5 + 1}>N{pair % 5 + 1}", Energy: spectrum.Sum(value => (double)value * value))
                )
                .Where(link => link.Name[1] != link.Name[4])
                .ToArray();
            return 10
                * Math.Log10(
                    energies.Where(link => Direct.Contains(link.Name)).Sum(link => link.Energy)
                        / energies.Where(link => !Direct.Contains(link.Name)).Sum(link => link.Energy)
                );
        }

        var runs = Enumerable
            .Range(1, 10)
            .Select(seed =>
                Analyse(
                    new NetworkSimulation { Mixing = mixing, Seed = seed }.Run(),
                    new() { Measures = [Measure.Pdc, Measure.Gopdc] }
                ).Measures
            )
            .ToArray();
        double pdc = runs.Average(run => Decibels(run[0])),
            gopdc = runs.Average(run => Decibels(run[1]));
        log.WriteLine($"MEASURED mixing {mixing}: PDC {pdc:F1} dB, GOPDC {gopdc:F1} dB");
        Assert.True(gopdc > pdc);
    }

    [Theory]
    [InlineData(0, "Dtf")]
    [InlineData(1, "Pdc")]
    public void ALinkThatSwitchesOnIsSeen(int method, string measure)
    {
        var options = new ConnectivityOptions
        {
            Measures = [Enum.Parse<Measure>(measure)],
            Adaptive = (Adaptation)method,
            Order = "3",
            TimePoints = 400,
            Frequencies = 1,
            Selection = new() { Band = "12-13" },
        };
        var runs = Enumerable
            .Range(1, 10)
            .Select(seed => Analyse(new NetworkSimulation { SwitchOn = 10, Seed = seed }.Run(), options))
            .ToArray();
        double[] course =
        [
            .. Enumerable.Range(400, 400).Select(cell => runs.Average(run => run.Measures[0].Values.Storage[cell])),
        ];
        double off = course[50..190].Average(),
            on = course[350..].Average(),
            delay = runs[0].Times[Array.FindIndex(course, 190, value => value > (on + off) / 2)] - 10;
        log.WriteLine($"MEASURED {options.Adaptive}: {off:F2} before, {on:F2} after, halfway in {delay:F2} s");
        Assert.True(on > 2 * off);
        Assert.InRange(delay, 0, 1.5);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void AnAdaptiveModelWithALongMemoryEndsAtTheFixedOne(int method)
    {
        var (recording, options) = (
            new NetworkSimulation { Duration = 100, SampleRate = 128 }.Run(),
            new ConnectivityOptions { Measures = [Measure.Dtf, Measure.Pdc, Measure.Gpdc, Measure.Gopdc], Order = "3" }
        );
        var adaptive = Analyse(recording, options with { Adaptive = (Adaptation)method, Memory = 1e4, TimePoints = 1 });
        foreach (var (exact, tracked) in Analyse(recording, options).Measures.Zip(adaptive.Measures))
            Assert.InRange(
                Close.RelativeError(
                    exact
                        .Values.Storage.Chunk(65)
                        .SelectMany(spectrum => spectrum.Where((_, bin) => bin % 2 == 1))
                        .Select(value => (double)value),
                    tracked.Values.Storage.Select(value => (double)value)
                ),
                0,
                method == 0 ? 0.03 : 0.3
            );
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0)]
    public void IndependentSignalsGiveFivePercentFalseAlarms(int? adaptive)
    {
        var random = new HostRandom(3);
        var noise = new Recording(
            new double[12, 1500],
            [.. Enumerable.Range(0, 12).Select(i => new Channel($"X{i}"))],
            64
        ).Change(volts =>
        {
            for (int channel = 0; channel < 12; channel++)
            for (int time = 1; time < 1500; time++)
                volts[channel, time] = 0.06 * channel * volts[channel, time - 1] + 1e-6 * random.Normal();
        });
        Measure[] measures = adaptive is null
            ? [Measure.Granger, Measure.Pdc, Measure.Dtf, Measure.Coherence]
            : [Measure.Dtf, Measure.Pdc];
        foreach (
            var measure in Analyse(
                noise,
                new()
                {
                    Measures = measures,
                    Order = "2",
                    Surrogates = 299,
                    Adaptive = (Adaptation?)adaptive,
                    TimePoints = 10,
                    Frequencies = 8,
                }
            ).Measures
        )
        {
            double share = measure
                .PValues!.Storage.Chunk(measure.Values.Storage.Length / 144)
                .Where((_, pair) => pair % 13 != 0)
                .SelectMany(chances => chances)
                .Average(p => p <= 0.05 ? 1.0 : 0);
            log.WriteLine($"MEASURED {(Adaptation?)adaptive} {measure.Measure}: {share:P1} under 0.05");
            Assert.InRange(
                share,
                measure.Values.Shape.Count == 2 ? 0.005 : 0.025,
                measure.Values.Shape.Count == 2 ? 0.11 : 0.08
            );
            Assert.Empty(Found(measure));
        }
    }

    [Fact]
    public void TheZeroLagGraphGatesAndLowersItsThreshold()
    {
        // Signals 0 and 1 are alike in the first segment and less so in the second; signal 2 is a copy too weak to count.
        var recording = new Recording(new double[3, 40], [new("A"), new("B"), new("C")], 20).Change(
            (channel, time, _) =>
                (channel == 2 ? 1e-5 : 5e-5)
                * double.SinPi(
                    time / 5.0
                        + (
                            channel == 1
                                ? time < 20
                                    ? 0.1
                                    : 0.22
                                : 0
                        )
                )
        );
        float[] graphs = Analyse(recording, new() { Measures = [Measure.ZeroLag] }).Measures[0].Values.Storage;
        Close.Within(
            [0, 0, double.CosPi(0.1), double.CosPi(0.22), 0, 0],
            graphs[..6].Select(value => (double)value),
            1e-6
        );
    }

    [Fact]
    public void SourcesOfAnAverageAreLinkedThroughTheirTrials()
    {
        // The network is active in the second after each event: partly the same in every trial, and partly not.
        using var ongoing = new NetworkSimulation
        {
            Scalp = true,
            Duration = 60,
            ChannelCount = 32,
        }.Run();
        var (evoked, noise) = (ongoing.Read(100, 100), ongoing.Read(0, 100));
        var random = new Random(1);
        Save(
            ongoing.Change(
                (channel, time, value) =>
                    time % 200 < 100 && time >= 200
                        ? value + 2 * evoked[channel, time % 100]
                        : noise[channel, random.Next(100)]
            ) with
            {
                StartTime = 0,
                Events = [.. Enumerable.Range(1, 29).Select(trial => new RecordingEvent(2 * trial, "go"))],
            }
        );
        Run("localize", In("recording.h5"), "--event", "go", "--particles", 5000, "-o", In("sources.h5")).Succeeded();
        Assert.Contains(
            "29 trials of 101 samples",
            Run("connectivity", In("sources.h5"), "--subtract-evoked").Succeeded().Out,
            StringComparison.Ordinal
        );
        File.Move(In("recording.h5"), In("moved.h5"));
        AssertRefused(["connectivity", In("sources.h5")], "--recording");
        Assert.Contains(
            "6,100 samples",
            Run("connectivity", In("sources.h5"), "--recording", In("moved.h5")).Succeeded().Out,
            StringComparison.Ordinal
        );
    }

    [SkippableFact]
    public void ItRunsOnTheTargetTaskAndItsSources()
    {
        string file = Needs.Recording("hdf5/target-task.h5");
        Assert.Contains(
            "volume conduction",
            Run("connectivity", file, "--event", "square", "--band", "alpha").Succeeded().Error,
            StringComparison.Ordinal
        );
        Run("localize", file, "--event", "square", "--particles", 5000, "-o", In("sources.h5")).Succeeded();
        Run("connectivity", In("sources.h5"), "--adaptive", "dekf", "--surrogates", 20, "-o", In("out.h5")).Succeeded();
        Assert.All(Numbers(In("out.h5"), "connectivity/pdc"), value => Assert.InRange(value, 0, 1.0001));
    }

    [Fact]
    public void ExportsKeepNamesAsText()
    {
        var network = new NetworkSimulation().Run();
        string input = Save(network with { Channels = [new("=1+1"), new("<b>,\"x\""), .. network.Channels.Skip(2)] });
        Assert.Contains(
            "=1+1 -> N3",
            Run(
                    "connectivity",
                    input,
                    "--measure",
                    "granger",
                    "--fdr",
                    0.001,
                    "--csv",
                    In("a.csv"),
                    "--graphml",
                    In("a.graphml")
                )
                .Succeeded()
                .Out,
            StringComparison.Ordinal
        );
        Assert.Contains(File.ReadAllLines(In("a.csv")), line =>
            line.StartsWith("'=1+1,\"<b>,\"\"x\"\"\",Directed,", StringComparison.Ordinal)
        );
        var elements = XDocument.Load(In("a.graphml")).Descendants().ToLookup(element => element.Name.LocalName);
        Assert.Equal((5, "<b>,\"x\""), (elements["edge"].Count(), elements["node"].ElementAt(1).Value));
    }

    [Fact]
    public void BadInputNamesItsRemedy()
    {
        var network = new NetworkSimulation().Run();
        AssertRefused(
            ["connectivity", Save(new DipoleSimulation { ChannelCount = 12 }.Run())],
            "rank of only 11",
            "--exclude"
        );
        AssertRefused(["connectivity", Save(network), "--to", 0.5, "--order", 10], "needs 153 samples", "--order");
        AssertRefused(["connectivity", Save(network), "--channels", "N1"], "two signals");
        AssertRefused(
            ["connectivity", Save(network.Change((channel, _, value) => channel == 2 ? 1e-3 : value))],
            "constant: N3"
        );
        AssertRefused(
            [
                "connectivity",
                Save(new DipoleSimulation { Dipoles = 0 }.Run()),
                "--adaptive",
                "kalman",
                "--frequencies",
                4000,
            ],
            "6.6 GB",
            "--time-points"
        );
    }

    private static string[] Found(MeasureResult measure) =>
        [
            .. measure
                .Links.Where(link => link.IsSignificant == true)
                .Select(link => $"N{link.Source + 1}>N{link.Target + 1}")
                .Order(),
        ];

    private static ConnectivityResult Analyse(Recording recording, ConnectivityOptions options)
    {
        using var device = Device.Open("cpu");
        return LinkAnalyzer.BetweenChannels(recording, options, device);
    }
}
