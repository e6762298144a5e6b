using EegGpu.Compute;
using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Signals;
using EegGpu.Surfaces;

namespace EegGpu.Classification;

/// <summary>
/// Measures whether fitting surfaces makes classes of trials easier to tell apart (Pothayath 2018, chapter 3).
/// </summary>
public static class Classifier
{
    // A broadband trial is described by its mean in each of this many parts.
    private const int Bins = 8;

    // The filter of the alpha band is 1.65 s long.
    private const double ShortestSecondsForBands = 2;

    // Keeps the logarithm of a flat channel finite.
    private const double LeastPower = 1e-30;

    // Raw and fitted, each without and with noise.
    private const int Versions = 4;

    /// <summary>
    /// Cross-validates a nearest-centroid classifier. A trial is one example: at each electrode its mean in each
    /// eighth, or in a band its log power.
    /// </summary>
    /// <exception cref="InputException">The recording or the options cannot be used.</exception>
    public static ClassificationResult Classify(
        Recording recording,
        ClassificationOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        var threads = device.Threads;
        List<string> warnings = [.. recording.Warnings];
        var chosen = RecordingCut.Apply(
            recording,
            new Selection { Channels = options.Channels, Exclude = options.Exclude },
            threads
        );
        var labelled = LabelledTrials.Of(chosen, options, warnings);
        var bands = options.Bands ?? UsualBands(chosen, warnings);

        // Designing each filter now refuses a band that the recording cannot bear before any surface is fitted.
        foreach (string band in bands)
            InBand(chosen, band, threads);

        var random = new HostRandom(options.Seed);
        if (options.Shuffle)
            labelled = labelled.Shuffled(random);
        int[] rows = PlacedChannels.Choose(chosen, new Selection(), warnings);
        var electrodes = RecordingCut.Of(Trials.Whole(chosen, rows, keepBad: true));

        List<Accuracy> accuracies = [];
        foreach (bool isNoisy in new[] { false, true })
        {
            var raw = InMemory.Load(electrodes, isNoisy ? random : null);
            using var fit = new FittedSamples(raw, options.Surface, keepBad: false, device, isNoisy ? [] : warnings)
            {
                Cancellation = cancellation,
            };
            var fitted = InMemory.Load(fit.Recording);
            Score(raw, isNoisy, isFitted: false);
            Score(fitted, isNoisy, isFitted: true);
        }

        var resolved = options with { Bands = [.. bands.Distinct()], Surface = options.Surface.Resolve() };
        var provenance = Provenance.Of("classify", Settings.ToJson(resolved), recording.Origin, device.Info.Name);
        return new ClassificationResult(new RunNotes(provenance, [.. warnings.Distinct()], labelled.Coverage))
        {
            Options = resolved,
            Classes = [.. labelled.Classes],
            Counts = [.. labelled.Classes.Select((_, number) => labelled.Trials.Count(trial => trial.Class == number))],
            Accuracies = [.. accuracies],
        };

        void Score(Recording data, bool isNoisy, bool isFitted)
        {
            foreach (string band in bands)
            {
                cancellation.ThrowIfCancellationRequested();
                var examples = Examples(InMemory.Load(InBand(data, band, threads)), labelled, band);
                int right = NearestCentroid.CrossValidate(examples, shrinkage: options.Shrink ? null : 0);
                accuracies.Add(
                    new Accuracy
                    {
                        Band = band,
                        IsNoisy = isNoisy,
                        IsFitted = isFitted,
                        Right = right,
                        Total = examples.Length,
                    }
                );
                progress?.Report(new WorkProgress("Classifying", accuracies.Count, Versions * bands.Count));
            }
        }
    }

    private static string[] UsualBands(Recording recording, List<string> warnings)
    {
        if (recording.IsEpoched && recording.SampleCount < ShortestSecondsForBands * recording.SampleRate)
        {
            warnings.Add(
                "These epochs are too short to filter into the usual bands, so only broadband data was classified."
            );
            return [ClassificationOptions.Broadband];
        }

        var fromAlpha = FrequencyBand.Named.SkipWhile(band => band.Name != "alpha");
        var possible = fromAlpha.Where(band => band.High < recording.SampleRate / 2);
        return [ClassificationOptions.Broadband, .. possible.Select(band => band.Name)];
    }

    private static Recording InBand(Recording data, string name, HostThreads threads)
    {
        if (name == ClassificationOptions.Broadband)
            return data;
        var band = FrequencyBand.Parse(name);
        return FilteredSamples.Apply(data, band.Low, band.High, notch: null, threads);
    }

    private static Example[] Examples(Recording data, LabelledTrials labelled, string band)
    {
        var samples = Trials.Whole(data, ChannelChoice.Choose(data, new Selection()), keepBad: true);
        Func<Matrix, double[]> features = band == ClassificationOptions.Broadband ? BinMeans : LogPowers;
        Example ExampleOf(LabelledTrial trial) => new(features(samples.Read(trial.Span)), trial.Class, trial.Fold);
        return [.. labelled.Trials.Select(ExampleOf)];
    }

    /// <summary>[bin, channel] of a trial [channel, time].</summary>
    private static double[] BinMeans(Matrix trial)
    {
        int length = Math.Max(1, trial.ColumnCount / Bins);
        double[] MeanOf(int bin) => trial.ColumnRange(bin * trial.ColumnCount / Bins, length).MeanColumn();
        return [.. Enumerable.Range(0, Bins).SelectMany(MeanOf)];
    }

    private static double[] LogPowers(Matrix trial) =>
        [.. trial.EnumerateRows().Select(row => Math.Log(row.DotProduct(row) / row.Count + LeastPower))];
}
