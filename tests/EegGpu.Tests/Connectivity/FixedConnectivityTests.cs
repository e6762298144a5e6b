using CsCheck;
using EegGpu.Connectivity;
using EegGpu.Connectivity.Models;
using EegGpu.Simulation;
using static EegGpu.Tests.Connectivity.Networks;

namespace EegGpu.Tests.Connectivity;

public class FixedConnectivityTests : Scratch
{
    [SkippableFact]
    public void FixedMeasuresMatchStatsmodelsAndSciPy()
    {
        const string Measures = "granger,pdc,dtf,gpdc,gopdc,coherence,imaginary-coherence,correlation";
        string input = Save(new NetworkSimulation { Mixing = 0.2, SampleRate = 128 }.Run());
        Run("connectivity", input, "--measure", Measures, "--order", "aic", "--max-order", 12, "-o", In("aic.h5"))
            .Succeeded();
        string[] pairwise = "--measure granger --pairwise --order bic --max-order 12".Split(' ');
        Run(["connectivity", input, .. pairwise, "-o", In("bic.h5")]).Succeeded();
        Python(
            """
            from scipy import linalg, signal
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

            # Granger causality from the first signal: the Riccati equation of the whole state (Barnett and Seth 2015).
            observe = np.hstack(fit.coefs)
            step = np.vstack([observe, np.eye(5 * orders.aic - 5, 5 * orders.aic)])
            enter = np.eye(5 * orders.aic, 5)
            noise = fit.sigma_u
            errors = linalg.solve_discrete_are(
                step.T, observe[1:].T, enter @ noise @ enter.T, noise[1:, 1:], s=enter @ noise[:, 1:])
            reduced = observe[1:] @ errors @ observe[1:].T + noise[1:, 1:]
            assert_allclose(ours['granger'][0, 1:], np.log(np.diag(reduced) / np.diag(noise)[1:]), atol=1e-6)

            # The test of a pair alone.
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
    public void TrialsAreFittedWithTheirOwnConstantsAndWithoutCrossingTheirEnds()
    {
        Gen.Select(Gen.Int[1, 4], Gen.Int[1, 30].Array[0, 4]).Sample(Check, seed: "0000000000aa", iter: 40, threads: 1);

        static void Check(int order, int[] lengths)
        {
            var random = new HostRandom(1);
            Matrix Trial(int length) => Matrix.Build.Dense(2, length, (_, _) => random.Normal() + length);
            Matrix[] trials = [.. lengths.Append(40).Select(Trial)];
            Matrix[] usable = [.. trials.Where(trial => trial.ColumnCount > order)];

            List<double[]> pasts = [];
            List<double[]> presents = [];
            foreach (var trial in usable)
            {
                var constants = usable.Select(other => ReferenceEquals(other, trial) ? 1.0 : 0);
                for (int time = order; time < trial.ColumnCount; time++)
                {
                    pasts.Add([
                        .. Enumerable.Range(1, order).SelectMany(lag => trial.Column(time - lag)),
                        .. constants,
                    ]);
                    presents.Add([.. trial.Column(time)]);
                }
            }

            var expected = Matrix.Build.DenseOfRowArrays(pasts).QR().Solve(Matrix.Build.DenseOfRowArrays(presents));
            var model = new Mvar(new LaggedProducts(trials, order, HostThreads.One), order);
            Close.Within(expected.RowRange(0, 2 * order).Enumerate(), model.Coefficients.Enumerate(), 1e-10);
        }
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

    [Fact]
    public void SpectralGrangerMatchesTheClosedFormAndAveragesToTheTotal()
    {
        // White noise reaches the target after 1 and 2 samples, so f(w) = log(1 + |0.8 + 0.5 exp(-i w)|^2).
        var noise = Noise(signals: 2, seconds: 600);
        var recording = noise.Change(volts =>
        {
            for (int time = 2; time < volts.GetLength(1); time++)
                volts[1, time] += 0.8 * volts[0, time - 1] + 0.5 * volts[0, time - 2];
        });
        static double Exact(double hertz) => Math.Log(1 + 0.64 + 0.25 + 0.8 * double.CosPi(2 * hertz / Rate));
        var options = new ConnectivityOptions { Measures = [Measure.SpectralGranger, Measure.Granger], Order = "2" };

        var result = Analyse(recording, options);
        var inBand = Analyse(recording, options with { Selection = new() { Band = "40-45" } });

        double[] spectrum = [.. result.Measures[0].Values.Row(0, 1).Select(value => (double)value)];
        Close.Within(result.Frequencies.Select(Exact), spectrum, 0.02);
        Assert.All(result.Measures[0].Values.Row(1, 0), value => Assert.InRange(value, 0, 1e-3));
        double integral = (spectrum.Sum() - (spectrum[0] + spectrum[^1]) / 2) / (spectrum.Length - 1);
        Assert.Equal(integral, result.Measures[1].Values[0, 1], 1e-5);
        var ofBand = spectrum.Where((_, bin) => result.Frequencies[bin] is >= 40 and <= 45);
        Assert.Equal(ofBand.Average(), inBand.Measures[1].Values[0, 1], 1e-5);
    }

    [Fact]
    public void GrangerValuesDoNotChangeWithScaleOrOffset()
    {
        var network = new NetworkSimulation { Mixing = 0.2 }.Run();
        var options = new ConnectivityOptions { Measures = [Measure.Granger], Order = "3" };
        IEnumerable<double> Values(Recording recording) => Analyse(recording, options).Measures[0].Strengths;
        Gen.Double[0.01, 100].Array[5].Sample(Check, seed: "0000000000aa", iter: 10, threads: 1);

        void Check(double[] gains) =>
            Close.Within(Values(network), Values(network.Change((row, _, value) => gains[row] * (value + 1e-4))), 1e-5);
    }
}
