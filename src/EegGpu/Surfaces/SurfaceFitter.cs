using EegGpu.Compute;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Signals;

namespace EegGpu.Surfaces;

/// <summary>Denoises EEG by fitting a NURBS surface to each short window (Pothayath 2018, chapters 2 and 3).</summary>
public static class SurfaceFitter
{
    // Most EEG work goes up to the top of the beta band.
    private const double UsualHighestHertz = 30;

    /// <summary>The result fits each block when it is read, so memory does not grow with length.</summary>
    /// <param name="recording">It must stay open while the result is read.</param>
    /// <param name="options">What to fit, and how.</param>
    /// <param name="device">Likewise. Dispose the result's recording to free its memory there.</param>
    /// <param name="cancellation">Stops any later read of the result too.</param>
    /// <exception cref="InputException">The recording or the options cannot be used.</exception>
    public static SurfaceResult Fit(
        Recording recording,
        SurfaceOptions options,
        Device device,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        options = options with { Fit = options.Fit.Resolve(recording.SampleRate) };
        List<string> warnings = [.. recording.Warnings];
        var trials = RecordingCut.Select(recording, options.Selection, device.Threads, warnings);
        WarnOfBandwidth(recording.SampleRate, options.Fit.Window, warnings);

        bool keepBad = options.Selection.KeepBad;
        var chosen = RecordingCut.Of(trials);

        // A window must not spread an artefact under a mark into the good data.
        var pieces = keepBad ? chosen : BadSpans.Isolate(chosen);
        var fitted = new FittedSamples(pieces, options.Fit, keepBad, device, warnings) { Cancellation = cancellation };
        var view = fitted.DisposeOnFailure(() => fitted.View(options.At));
        var origin = recording.Origin.Then("surface", Settings.ToJson(options));
        var notes = new RunNotes(Provenance.Of(origin, device.Info.Name), warnings, trials.Coverage);
        var denoised = fitted.Recording with
        {
            Origin = origin,
            Warnings = [.. warnings],
            Resumptions = chosen.Resumptions,
        };
        return new SurfaceResult(notes, denoised, fitted.CountOutliers)
        {
            Options = options,
            View = view,
            ZeroMad = [.. fitted.ZeroMad],
        };
    }

    /// <summary>The fit's own check: reconstructs a sparse, noisy Shepp-Logan phantom.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public static PhantomResult FitPhantom(FitOptions options, Device device, long seed = 1)
    {
        options.Validate();
        var settings = Settings.ToJson(options.Resolve());
        settings["seed"] = seed;
        var phantom = Phantom.Reconstruct(options, seed, device);
        return new PhantomResult(new RunNotes(Provenance.Of("surface", settings, Origin.Memory, device.Info.Name), []))
        {
            Truth = new NdArray<double>(phantom.Truth, Phantom.Size, Phantom.Size),
            Fitted = new NdArray<double>(phantom.Fitted, Phantom.Size, Phantom.Size),
            Psnr = phantom.Psnr,
            NearestPsnr = phantom.NearestPsnr,
        };
    }

    private static void WarnOfBandwidth(double rate, int window, List<string> warnings)
    {
        double hertz = FittedSamples.Bandwidth(rate, window);
        if (hertz < UsualHighestHertz && window > 1)
        {
            warnings.Add(
                Invariant($"At {rate:0.#} Hz a window of {window} samples averages away ")
                    + Invariant($"what lies above about {hertz:0.#} Hz. Use a smaller `Window` to keep more.")
            );
        }
    }
}
