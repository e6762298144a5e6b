using EegGpu.Connectivity;
using EegGpu.Connectivity.Models;
using EegGpu.Simulation;
using Xunit.Abstractions;
using static EegGpu.Tests.Connectivity.Networks;

namespace EegGpu.Tests.Connectivity;

public class FixedConnectivityTests(ITestOutputHelper log) : Scratch
{
    private static readonly string[] Direct = ["N1>N2", "N1>N3", "N1>N4", "N4>N5", "N5>N4"];

    [SkippableFact]
    public void FixedMeasuresMatchStatsmodelsAndSciPy()
    {
        const string Measures = "granger,pdc,dtf,gpdc,gopdc,coherence,imaginary-coherence,correlation";
        string input = Save(new NetworkSimulation { Mixing = 0.2, SampleRate = 128 }.Run());
        Run("connectivity", input, "--measure", Measures, "--order", "aic", "--max-order", 12, "-o", In("aic.h5"))
            .Succeeded();
        Run([
                "connectivity",
                input,
                .. "--measure granger --pairwise --order bic --max-order 12".Split(' '),
                "-o",
                In("bic.h5"),
            ])
            .Succeeded();
        Python(
            """
            from scipy import signal
            from statsmodels.tsa.api import VAR
            from statsmodels.tsa.stattools import grangercausalitytests
            x = h5py.File('recording.h5')['recording/data'][()].T * 1e6
            x -= x.mean(axis=0)
            aic = h5py.File('aic.h5')
            bic = h5py.File('bic.h5')
            ours = aic['connectivity']

            # The model.
            orders = VAR(x).select_order(12)
            assert (aic['mvar'].attrs['order'], bic['mvar'].attrs['order']) == (orders.aic, orders.bic)
            fit = VAR(x).fit(orders.aic)
            assert_allclose(aic['mvar/coefficients'], fit.coefs.transpose(0, 2, 1), atol=1e-8)
            assert_allclose(aic['mvar/noise_covariance'][()] * 1e12, fit.sigma_u, rtol=1e-8)
            assert_allclose(aic['mvar'].attrs['spectral_radius'], 1 / abs(fit.roots).min(), rtol=5e-3)

            # Granger causality, conditional and pairwise.
            without = VAR(x[:, 1:]).fit(orders.aic)
            granger = np.log(np.diag(without.sigma_u_mle) / np.diag(fit.sigma_u_mle)[1:])
            assert_allclose(ours['granger'][0, 1:], granger, atol=1e-6)
            tests = grangercausalitytests(x[:, [0, 2]], [orders.bic], verbose=False)[orders.bic][0]
            assert_allclose(bic['connectivity/granger_p'][2, 0], tests['ssr_ftest'][1], rtol=1e-4)

            # The model's spectra, as [frequency, target, source].
            turns = np.outer(ours['frequencies'][()] / 128, np.arange(1, orders.aic + 1))
            a = np.eye(5) - np.einsum('lts,fl->fts', fit.coefs, np.exp(-2j * np.pi * turns))
            h = np.linalg.inv(a)
            g = a / np.sqrt(np.diag(fit.sigma_u))[:, None]
            norm = lambda m, axis: np.linalg.norm(m, axis=axis, keepdims=True)
            spectra = dict(
                pdc=abs(a) / norm(a, 1),
                dtf=abs(h) / norm(h, 2),
                gpdc=abs(g) / norm(g, 1),
                gopdc=abs(g.real * g.imag) / norm(g, 1) ** 2)
            for name, value in spectra.items():
                assert_allclose(ours[name], value.T, atol=1e-6, err_msg=name)

            # Coherency.
            power = signal.welch(x.T, 128, nperseg=128)[1]
            coherency = signal.csd(x[:, 3], x[:, 0], 128, nperseg=128)[1] / np.sqrt(power[0] * power[3])
            assert_allclose(ours['coherence'][0, 3], abs(coherency), atol=1e-6)
            assert_allclose(ours['imaginary-coherence'][0, 3], coherency.imag, atol=1e-6)

            # Correlation, over 13 lags each way.
            products = np.correlate(x[:, 1], x[:, 0], 'full')[len(x) - 14:len(x) + 13]
            lagged = products / np.linalg.norm(x[:, :2], axis=0).prod()
            best = abs(lagged).argmax()
            assert_allclose(ours['correlation'][0, 1], lagged[best], atol=1e-6)
            assert_allclose(ours['correlation_lag'][0, 1] * 128, best - 13, atol=1e-6)
            """
        );
    }

    [Fact]
    public void TrialsAreFittedWithoutCrossingTheirEnds()
    {
        const int Order = 3;
        var random = new HostRandom(1);
        int[] lengths = [40, 2, 25];
        Matrix[] trials = [.. lengths.Select(length => Matrix.Build.Dense(2, length, (_, _) => random.Normal()))];

        List<double[]> pasts = [];
        List<double[]> presents = [];
        foreach (var trial in trials)
        {
            for (int time = Order; time < trial.ColumnCount; time++)
            {
                pasts.Add([1, .. trial.Column(time - 1), .. trial.Column(time - 2), .. trial.Column(time - 3)]);
                presents.Add([.. trial.Column(time)]);
            }
        }

        var expected = Matrix.Build.DenseOfRowArrays(pasts).QR().Solve(Matrix.Build.DenseOfRowArrays(presents));
        var model = new Mvar(new LaggedProducts(trials, Order, HostThreads.All), Order);
        Close.Within(expected.RowRange(1, 6).Enumerate(), model.Coefficients.Enumerate(), 1e-10);
    }

    [Fact]
    public void TheFiveNodeModelGivesItsDirectLinksAndDtfTheIndirectOneToo()
    {
        var options = new ConnectivityOptions
        {
            Measures = [Measure.Granger, Measure.Pdc, Measure.Dtf],
            Surrogates = 499,
            Fdr = 0.01,
        };
        var result = Analyse(new NetworkSimulation { Duration = 40 }.Run(), options);
        string[] withIndirect = [.. Direct.Append("N1>N5").Order()];
        Assert.Equal(3, result.Model!.Order);
        Assert.Equal([Direct, Direct, withIndirect], result.Measures.Select(Found));
        Assert.InRange(result.Model!.WhitenessPValue, 0.01, 1);

        var tooShort = Analyse(new NetworkSimulation().Run(), new() { Order = "1" });
        Assert.InRange(tooShort.Model!.WhitenessPValue, 0, 1e-6);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    [InlineData(1.0)]
    public void GopdcIsLessMisledByMixingThanPdc(double mixing)
    {
        var options = new ConnectivityOptions { Measures = [Measure.Pdc, Measure.Gopdc] };
        Recording Network(int seed) => new NetworkSimulation { Mixing = mixing, Seed = seed }.Run();
        ConnectivityResult[] runs = [.. Enumerable.Range(1, 10).Select(seed => Analyse(Network(seed), options))];

        double pdc = runs.Average(run => ContrastInDecibels(run.Measures[0]));
        double gopdc = runs.Average(run => ContrastInDecibels(run.Measures[1]));
        log.WriteLine($"MEASURED mixing {mixing}: PDC {pdc:F1} dB, GOPDC {gopdc:F1} dB");
        Assert.True(gopdc > pdc);
    }

    [Fact]
    public void TheZeroLagGraphGatesAndLowersItsThreshold()
    {
        // Signals 0 and 1 are alike in the first segment and less so in the second; signal 2 is a copy too weak to
        // count.
        static double Volts(int channel, int time)
        {
            double amplitude = channel == 2 ? 1e-5 : 5e-5;
            double lead = time < 20 ? 0.1 : 0.22;
            return amplitude * double.SinPi(time / 5.0 + (channel == 1 ? lead : 0));
        }

        var silence = new Recording(new double[3, 40], [new("A"), new("B"), new("C")], 20);
        var recording = silence.Change((channel, time, _) => Volts(channel, time));
        float[] graphs = Analyse(recording, new() { Measures = [Measure.ZeroLag] }).Measures[0].Values.Storage;

        var fromFirstSignal = graphs[..6].Select(value => (double)value);
        Close.Within([0, 0, double.CosPi(0.1), double.CosPi(0.22), 0, 0], fromFirstSignal, 1e-6);
    }

    /// <summary>Energy on the true links over energy on the absent ones.</summary>
    private static double ContrastInDecibels(MeasureResult measure)
    {
        double onTrue = 0;
        double onAbsent = 0;
        foreach (var (pair, spectrum) in measure.Values.Storage.Chunk(measure.Values.Shape[2]).Index())
        {
            var (source, target) = Math.DivRem(pair, 5);
            double energy = spectrum.Sum(value => (double)value * value);
            if (Direct.Contains(LinkName(source, target)))
                onTrue += energy;
            else if (source != target)
                onAbsent += energy;
        }

        return 10 * Math.Log10(onTrue / onAbsent);
    }
}
