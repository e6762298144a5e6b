using System.Text.Json.Nodes;
using EegGpu.Classification;
using EegGpu.Cleaning;
using EegGpu.Connectivity;
using EegGpu.Flow;
using EegGpu.Heads;
using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Recordings;
using EegGpu.Resampling.Studies;
using EegGpu.Results;
using EegGpu.Surfaces;
using static EegGpu.Reports.Phrases;

namespace EegGpu.Reports.Prose;

/// <summary>How each kind of result was made, from its own options, in sentences for a paper.</summary>
internal static class Methods
{
    public static string Software(IEnumerable<Result> results)
    {
        var versions = results.Select(result => result.Provenance.SoftwareVersion).Where(version => version != "");
        return $"The analyses were run with {$"EegGpu {Series(versions.Distinct())}".TrimEnd()}.";
    }

    /// <summary>Of runs, and of stored averages that were subtracted.</summary>
    public static IEnumerable<string> Pooling(Result result)
    {
        var options = JsonNode.Parse(result.Provenance.Options)!;
        if (options["runs"] is JsonArray { Count: > 0 } later)
            yield return $"The data of {later.Count + 1} runs were pooled.";
        if (options["minus_condition"] is not null && result.Provenance.Contrast is var (first, second))
            yield return $"The average '{second}' was subtracted from '{first}'.";
    }

    public static IEnumerable<string> Of(RecordingResult result) =>
        result.Recording.Truth is null ? [] : ["The recording was simulated."];

    public static IEnumerable<string> Of(CleaningResult result)
    {
        var options = result.Options;
        if (Filters(options).ToArray() is [_, ..] filters)
            yield return $"The recording was filtered with {Series(filters)} (zero-phase FIR).";
        if (options.Resample is { } rate)
            yield return Invariant($"The data were resampled to {rate} Hz.");
        if (result.BadChannels.Count(channel => channel.IsInterpolated) is > 0 and var mended)
        {
            string channels = Wording.Count(mended, "bad channel");
            yield return $"Spherical splines ({Work.SphericalSpline}) replaced {channels}.";
        }

        if (options.Reference is { } reference)
        {
            string against = reference is ["average"] ? "their average" : Series(reference);
            yield return $"The channels were re-referenced to {against}.";
        }

        if (result.Ica is { } ica)
        {
            int removed = ica.Components.Count(component => component.IsRemoved);
            string choice = options.Remove is null ? "Automatic rules for artefacts removed" : "The analyst removed";
            yield return $"Extended Infomax ({Work.Infomax}), solved by Picard ({Work.Picard}), gave "
                + $"{Wording.Count(ica.Components.Count, "independent component")}. {choice} {removed} of them.";
        }

        foreach (string sentence in Data(options.Selection with { Band = null }, result.Coverage))
            yield return sentence;
    }

    public static IEnumerable<string> Of(HeadResult result)
    {
        var conductivities = (result.Options.Conductivities ?? []).Select(value => Number(value, "G3"));
        string spacing = Number(1e3 * result.Options.GridSpacing, "0.#");
        yield return "The head was a three-layer boundary-element model, with linear collocation "
            + $"({Work.LinearCollocation}) and an isolated skull ({Work.IsolatedSkull}). Its conductivities were "
            + $"{Series(conductivities)} S/m, and its sources lay {spacing} mm apart.";
    }

    public static IEnumerable<string> Of(LocalizationResult result)
    {
        // Induced power takes its band with no filter.
        var selection = result.Induced is null
            ? result.Options.Selection
            : result.Options.Selection with
            {
                Band = null,
            };
        foreach (string sentence in Data(selection, result.Coverage))
            yield return sentence;
        var fit = result.Fit;
        string head = fit.Head == "" ? "" : $" (head model: {fit.Head}; noise: {fit.Noise})";
        yield return $"Sources were fitted to {Wording.Count(fit.Channels.Count, "channel")}{head}.";
        yield return Inverse(result);
        if (result.Posterior is { } posterior)
        {
            string particles = Wording.Count(posterior.Particles, "particle");
            yield return $"The number and places of up to {Wording.Count(result.Options.MaxDipoles, "source")} came "
                + $"from a population sampler ({Work.PopulationSampler}) of {particles}.";
        }
    }

    public static IEnumerable<string> Of(ConnectivityResult result) =>
        [.. Data(result.Options.Selection with { Band = null }, result.Coverage), .. LinkMethods.Of(result)];

    public static IEnumerable<string> Of(MapResult result)
    {
        var options = result.Options;
        foreach (string sentence in Frames(options, result.Coverage))
            yield return sentence;
        if (options.Map == MapMethod.Sparse)
        {
            yield return $"Each was then recovered from a random {Percent(options.Fraction, "0.#")} of its pixels by "
                + $"compressed sensing in a cosine basis ({Work.Archana}), in {options.Iterations} iterations.";
        }
    }

    public static IEnumerable<string> Of(FlowResult result)
    {
        var options = result.Options;
        foreach (string sentence in Frames(options, result.Coverage))
            yield return sentence;
        string motion = options.Method switch
        {
            MotionMethod.Block => $"matching blocks of {options.Block} pixels within {options.Range} pixels",
            MotionMethod.CoarseToFine => $"optical flow ({Work.OpticalFlow}) from coarse to fine ({Work.Warping})",
            _ => $"{Wording.Count(options.Iterations, "iteration")} of optical flow ({Work.OpticalFlow}), "
                + Invariant($"with a smoothness weight of {options.Alpha}"),
        };
        string followed = options.Polarity switch
        {
            Polarity.Positive => "Peaks",
            Polarity.Negative => "Troughs",
            _ => "Peaks and troughs",
        };
        yield return $"Motion between maps was estimated by {motion}.";
        yield return $"{followed} were tracked across six regions of the scalp ({Work.Lim}).";
        if (result.Chance is not null)
        {
            yield return $"Moves between regions were tested against {Wording.Count(options.Surrogates, "surrogate")}, "
                + $"and corrected by the largest statistic ({Work.LargestStatistic}).";
        }
    }

    public static IEnumerable<string> Of(FlowAverage _) =>
        [$"The activity that was tracked in each region of the scalp ({Work.Lim}) was averaged over the subjects."];

    public static IEnumerable<string> Of(ResamplingStudy study)
    {
        string setting = study.Mode switch
        {
            StudyMode.Weights => "on weights alone",
            StudyMode.Filter => $"inside a particle filter of dipoles ({Work.Veeramalla})",
            _ => "inside the filter of a linear Gaussian model, against its exact answer",
        };
        var schemes = study.Rows.Select(row => row.Scheme).Distinct();
        var sizes = study.Rows.Select(row => row.Particles).Distinct().Order().Select(size => Number(size, "N0"));
        yield return $"Resampling schemes ({Series(schemes)}) were compared {setting}, with {Series(sizes)} particles.";
    }

    public static IEnumerable<string> Of(SurfaceResult result) =>
        [.. Data(result.Options.Selection, result.Coverage), Surfaces(result.Options.Fit)];

    public static IEnumerable<string> Of(PhantomResult _) =>
        [$"A NURBS surface was fitted to noisy pixels of a phantom ({Work.Pothayath})."];

    public static IEnumerable<string> Of(ClassificationResult result)
    {
        var options = result.Options;
        yield return $"{Wording.Count(result.Counts.Sum(), "trial")} were classed by the nearest "
            + $"{(options.Shrink ? "shrunken " : "")}centroid, and scored when held out"
            + $"{(options.Shuffle ? ", with their labels shuffled as a control" : "")}.";
        yield return Surfaces(options.Surface);
    }

    /// <summary>The band, trials and rejection of any analysis.</summary>
    public static IEnumerable<string> Data(Selection selection, Coverage? coverage)
    {
        if (selection.Band is not null)
            yield return $"The data were filtered to {Band(selection.Band)}.";
        if (coverage is { Trials.Count: > 1 })
        {
            string around = selection.Event is null ? "" : $" around the event '{selection.Event}'";
            around += selection.Minus is null ? "" : $" and the subtracted event '{selection.Minus}'";
            string start = selection is { Event: not null, From: { } from } ? $", starting at {Time(from)}" : "";
            string length = Time(coverage.Samples / coverage.SampleRate);
            string trials = Wording.Count(coverage.Trials.Count, "trial");
            yield return $"The analysis used {trials} of {length}{around}{start}.";
        }

        if (selection.Baseline is { } baseline)
            yield return $"The baseline ran from {Time(baseline.From)} to {Time(baseline.To)}.";
        if (selection.Reject is { } volts)
            yield return $"Data that spanned more than {Number(1e6 * volts, "0.#")} µV were left out.";
    }

    /// <summary>A band that was given by its name, or by its edges.</summary>
    public static string Band(string band) =>
        band.All(letter => !char.IsDigit(letter)) ? $"the {band} band" : $"{band} Hz";

    private static IEnumerable<string> Filters(CleaningOptions options)
    {
        if (options.Selection.Band is { } band)
            yield return $"a band-pass of {Band(band)}";
        if (options.Highpass is { } low)
            yield return Invariant($"a high-pass at {low} Hz");
        if (options.Lowpass is { } high)
            yield return Invariant($"a low-pass at {high} Hz");
        if (options.Notch is { } mains)
            yield return Invariant($"a notch at {mains} Hz and its harmonics");
    }

    private static string Inverse(LocalizationResult result)
    {
        var options = result.Options;
        if (result.Induced is { } induced)
            return Invariant($"Sine tapers ({Work.SineTapers}) measured {induced.Low} to {induced.High} Hz ")
                + "in each trial, less the evoked response. "
                + $"Scalar beamformers ({Work.Beamformer}; {Work.ScalarBeamformer}), with a weak and a strong "
                + "regularization, gave its power at every point. "
                + $"Its logarithm was tested against {Subjects.ConditionFigures.Against(result)} by up to "
                + $"{Wording.Count(options.Surrogates, "permutation")}, "
                + $"corrected by the largest t ({Work.LargestStatistic}). Morlet wavelets gave the maps over time "
                + $"and frequency ({Work.Wavelets}).";
        string regularized = Invariant($"regularized for a signal-to-noise ratio of {options.Snr}");
        string filter =
            options.Filter == FilterKind.Adapted
                ? $"a particle filter ({Work.Veeramalla}) that draws moments from their posterior "
                    + $"({Work.PosteriorMoments})"
                : $"a bootstrap particle filter ({Work.Veeramalla})";
        return options.Method switch
        {
            LocalizationMethod.MinimumNorm =>
                $"They are the peaks of the minimum norm ({Work.MinimumNorm}), {regularized}.",
            LocalizationMethod.Sloreta => $"They are the peaks of sLORETA ({Work.Sloreta}), {regularized}.",
            LocalizationMethod.IcaDipoles => $"Each is the dipole of an independent component ({Work.Infomax}).",
            _ => $"Dipoles were followed by {filter}, with {Wording.Count(options.Particles, "particle")} and "
                + $"{options.Resampling.Name} resampling.",
        };
    }

    private static IEnumerable<string> Frames(FrameOptions options, Coverage? coverage)
    {
        string spline =
            options.Map == MapMethod.Spherical
                ? $"spherical spline ({Work.SphericalSpline})"
                : $"biharmonic spline ({Work.BiharmonicSpline})";
        string outer = options.DropOuter ? ", without the lowest ring of electrodes" : "";
        string maps = $"Scalp maps of {options.Size} pixels a side were interpolated by the {spline}{outer}.";
        return [.. Data(options.Selection, coverage), maps];
    }

    private static string Surfaces(FitOptions fit) =>
        $"To denoise the data, a NURBS surface was fitted to each window of {fit.Window} samples ({Work.Pothayath}).";
}
