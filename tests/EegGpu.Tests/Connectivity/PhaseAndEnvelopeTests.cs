using EegGpu.Connectivity;
using EegGpu.Simulation;
using static EegGpu.Tests.Connectivity.Networks;

namespace EegGpu.Tests.Connectivity;

/// <summary>The measures that need no model.</summary>
public class PhaseAndEnvelopeTests : Scratch
{
    [SkippableFact]
    public void PhaseMeasuresMatchSciPy()
    {
        string input = Save(new NetworkSimulation { Mixing = 0.2, SampleRate = 128 }.Run());
        Run("connectivity", input, "--measure", "plv,wpli,psi", "--band", "10-20", "-o", In("out.h5")).Succeeded();
        Python(
            """
            from scipy import signal
            x = h5py.File('recording.h5')['recording/data'][()] * 1e6
            ours = h5py.File('out.h5')['connectivity']
            z = signal.spectrogram(x, 128, 'hann', nperseg=128, noverlap=64, mode='complex')[2]
            cross = z[:, None] * z[None].conj()
            pairs = ~np.eye(5, dtype=bool)
            inner = cross[pairs][:, 1:-1]

            assert_allclose(ours['plv'][()][pairs][:, 1:-1], abs((inner / abs(inner)).mean(-1)), atol=1e-5)
            lag_index = abs(inner.imag.sum(-1)) / abs(inner.imag).sum(-1)
            assert_allclose(ours['wpli'][()][pairs][:, 1:-1], lag_index, atol=1e-5)
            power = (abs(z) ** 2).mean(-1)
            coherency = cross.mean(-1) / np.sqrt(power[:, None] * power[None])
            slope = (coherency[..., 10:20].conj() * coherency[..., 11:21]).sum(-1).imag
            assert_allclose(ours['psi'], slope, atol=1e-5)
            """
        );
    }

    [SkippableTheory]
    [InlineData("never")]
    [InlineData("always")]
    public void EnvelopesAndBandCorrelationsMatchSciPy(string correction)
    {
        string input = Save(new NetworkSimulation { Mixing = 0.2, Duration = 200 }.Run());
        string[] options = $"--measure envelope,correlation --max-lag 0 --leakage-correction {correction}".Split(' ');
        Run(["connectivity", input, .. options, "--band", "20-32", "-o", In("out.h5")]).Succeeded();
        Python(
            """
            from scipy import signal
            x = h5py.File('recording.h5')['recording/data'][()] * 1e6
            ours = h5py.File('out.h5')['connectivity']

            # The flanks are half a cosine, a quarter as wide as their edge's frequency.
            hertz = np.arange(0, 50.01, 0.125)
            outside = np.clip(np.maximum((20 - hertz) / 5, (hertz - 32) / 8), 0, 1)
            taps = signal.firwin2(801, hertz, 0.5 + 0.5 * np.cos(np.pi * outside), window=None, fs=100)
            padded = np.pad(x, [(0, 0), (1400, 1400)], 'reflect')
            z = signal.hilbert(signal.fftconvolve(padded, taps[None], 'valid', axes=1))[:, 1000:-1000]

            def envelope(own, other):
                size = abs((other * own.conj()).imag) / abs(own) if args[0] == 'always' else abs(other)
                return np.corrcoef(abs(own), size)[0, 1]

            expected = [(envelope(z[0], other) + envelope(other, z[0])) / 2 for other in z[1:]]
            assert_allclose(ours['envelope'][0, 1:], expected, atol=1e-3)
            assert_allclose(ours['correlation'], np.corrcoef(z.real), atol=1e-3)
            """,
            correction
        );
    }

    [Fact]
    public void ADelayGivesItsClosedForms()
    {
        // The coherency of a pure delay of d is exp(i w d), whose imaginary part has a mean of zero over this band.
        const int Delay = 4;
        var noise = Noise(signals: 2, seconds: 120);
        var delayed = noise.Change(volts =>
        {
            for (int time = Delay; time < volts.GetLength(1); time++)
                volts[1, time] = volts[0, time - Delay];
        });
        Measure[] measures = [Measure.ImaginaryCoherence, Measure.Psi];
        var options = new ConnectivityOptions
        {
            Measures = measures,
            Selection = new() { Band = "1-25" },
            Surrogates = 99,
        };

        var result = Analyse(delayed, options);

        var found = result.Measures;
        double[] band = [.. result.Frequencies.Where(hertz => hertz is >= 1 and <= 25)];
        static double Imaginary(double hertz) => double.SinPi(2 * hertz * Delay / Rate);
        Assert.Equal(band.Average(hertz => Math.Abs(Imaginary(hertz))), found[0].Links[0].Strength, 0.02);
        Assert.Equal((band.Length - 1) * Imaginary(band[1] - band[0]), found[1].Values[0, 1], 0.2);
        Assert.All(found, measure => Assert.Equal(["N1>N2"], Found(measure)));
    }

    [Fact]
    public void LeakageIsALinkOnlyWithoutItsCorrection()
    {
        var mixed = Noise(signals: 2, seconds: 120)
            .Change(volts =>
            {
                for (int time = 0; time < volts.GetLength(1); time++)
                    volts[1, time] += volts[0, time];
            });
        Measure[] measures = [Measure.Correlation, Measure.Coherence, Measure.Plv, Measure.Envelope];
        var options = new ConnectivityOptions { Measures = measures, Surrogates = 199 };

        var plain = Analyse(mixed, options with { LeakageCorrection = Safeguard.Never });
        var corrected = Analyse(mixed, options with { LeakageCorrection = Safeguard.Always });

        Assert.All(plain.Measures, measure => Assert.Single(Found(measure)));
        Assert.All(corrected.Measures, measure => Assert.Empty(Found(measure)));
    }

    [Fact]
    public void ZeroLagGraphsComeFromSingleTrials()
    {
        // The two signals are one, and their mean over trials is too small to pass the gate.
        var twins = Noise(signals: 2, seconds: 60)
            .Change(volts =>
            {
                for (int time = 0; time < volts.GetLength(1); time++)
                    volts[0, time] = volts[1, time] *= 3;
            });
        var options = new ConnectivityOptions
        {
            Measures = [Measure.ZeroLag],
            Selection = new() { Event = "go" },
        };

        var graphs = Analyse(twins.WithEvents(interval: 1.5), options).Measures[0];

        Assert.Equal(1, graphs.Links[0].Strength, 1e-6);
    }
}
