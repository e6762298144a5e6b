using EegGpu.Compute;
using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;
using EegGpu.Surfaces;

namespace EegGpu.Classification;

internal sealed record ClassifyOptions
{
    public const string Broadband = "broadband";

    public IReadOnlyList<string> Labels { get; init; } = [];

    public IReadOnlyList<string>? Bands { get; init; }

    public double From { get; init; }

    public double To { get; init; } = 0.5;

    public bool Shrink { get; init; }

    /// <summary>A control: the accuracy should then be chance.</summary>
    public bool Shuffle { get; init; }

    public long Seed { get; init; } = 1;
}

/// <summary>An accuracy with its 95% Wilson interval.</summary>
internal sealed record Accuracy(string Band, bool Noisy, bool Fitted, int Right, int Total)
{
    private const double Z = 1.96;

    public double Share => (double)Right / Total;

    public double Low => Bound(-1);

    public double High => Bound(1);

    private double Bound(int sign) =>
        (Right + Z * Z / 2 + sign * Z * Math.Sqrt(Right * (1 - Share) + Z * Z / 4)) / (Total + Z * Z);
}

/// <summary>Chance is the share of the largest class.</summary>
internal sealed record ClassifyResult(string[] Classes, int[] Counts, Accuracy[] Accuracies, List<string> Warnings)
{
    public double Chance => (double)Counts.Max() / Counts.Sum();
}

/// <summary>Measures whether fitting surfaces makes classes easier to tell apart. A trial is one example: its mean in each eighth, or in a band its log power, at each electrode.</summary>
internal static class Classifier
{
    private const int Bins = 8;
    private const double SaltAndPepper = 0.05,
        ShortestForBands = 2;

    public static ClassifyResult Run(
        Recording recording,
        ClassifyOptions options,
        SurfaceOptions surface,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        List<string> warnings = [.. recording.Warnings];
        var labelled = LabelledTrials.Of(recording, options.Labels, options.From, options.To, warnings);
        string[] bands =
        [
            .. options.Bands
                ??
                [
                    ClassifyOptions.Broadband,
                    .. FrequencyBand
                        .Named.SkipWhile(band => band.Name != "alpha")
                        .Where(band => band.High < recording.SampleRate / 2)
                        .Select(band => band.Name),
                ],
        ];
        if (
            options.Bands is null
            && recording.IsEpoched
            && recording.SampleCount < ShortestForBands * recording.SampleRate
        )
        {
            bands = [ClassifyOptions.Broadband];
            warnings.Add(
                "These epochs are too short to filter into the usual bands, so only broadband data was classified."
            );
        }

        Recording InBand(Recording data, string name) =>
            name != ClassifyOptions.Broadband && FrequencyBand.Parse(name) is var band
                ? FilteredSamples.Apply(data, band.Low, band.High)
                : data;
        Array.ForEach(bands, band => InBand(recording, band));
        var (random, scores) = (new HostRandom(options.Seed), new List<Accuracy>());
        var classes = labelled
            .Trials.Index()
            .GroupBy(trial => trial.Item.Fold)
            .SelectMany(fold =>
                fold.Zip(fold.OrderBy(_ => options.Shuffle ? random.NextDouble() : 0), (trial, donor) =>
                    (trial.Index, donor.Item.Class)
                )
            )
            .ToDictionary();
        var electrodes = RecordingCut.Of(
            Excerpt.Of(
                recording,
                new Selection(),
                warnings,
                PlacedChannels.Choose(recording, new Selection(), warnings)
            )
        );
        foreach (bool noisy in new[] { false, true })
        {
            var raw = InMemory(electrodes, noisy ? random : null);
            using var fit = new FittedSamples(raw, surface, device, noisy ? [] : warnings)
            {
                Cancellation = cancellation,
            };
            foreach (var (data, fitted) in new[] { (raw, false), (InMemory(fit.Recording, null), true) })
            foreach (string band in bands)
            {
                cancellation.ThrowIfCancellationRequested();
                var excerpt = Excerpt.Of(InMemory(InBand(data, band), null), new Selection(), []);
                Example[] examples =
                [
                    .. labelled.Trials.Select(
                        (trial, i) => new Example(Features(excerpt.Read(trial.Span), band), classes[i], trial.Fold)
                    ),
                ];
                scores.Add(
                    new Accuracy(
                        band,
                        noisy,
                        fitted,
                        NearestCentroid.CrossValidate(examples, options.Shrink ? null : 0),
                        examples.Length
                    )
                );
                progress?.Report(new WorkProgress("Classifying", scores.Count, 4 * bands.Length));
            }
        }

        return new ClassifyResult(
            labelled.Classes,
            [.. labelled.Classes.Select((_, number) => labelled.Trials.Count(trial => trial.Class == number))],
            [.. scores],
            warnings
        );
    }

    private static double[] Features(Matrix trial, string band) =>
        band != ClassifyOptions.Broadband
            ? [.. trial.EnumerateRows().Select(row => Math.Log(row.DotProduct(row) / row.Count + 1e-30))]
            :
            [
                .. Enumerable
                    .Range(0, Bins)
                    .SelectMany(bin =>
                        trial
                            .ColumnRange(bin * trial.ColumnCount / Bins, Math.Max(1, trial.ColumnCount / Bins))
                            .MeanColumn()
                    ),
            ];

    /// <summary>With a source of chance, some samples become their channel's lowest or highest value.</summary>
    private static Recording InMemory(Recording recording, HostRandom? noise)
    {
        int channels = recording.Channels.Count;
        if (recording.EpochCount * recording.SampleCount * channels > 250_000_000)
            throw new InputException(
                "classify holds the recording in memory, and takes up to 250 million values. Lower the rate with 'clean --resample', or cut it with 'convert --event'."
            );
        var (samples, values) = (
            (int)recording.SampleCount,
            new double[recording.EpochCount * recording.SampleCount * channels]
        );
        for (int epoch = 0; epoch < recording.EpochCount; epoch++)
            recording.Source.Read(
                epoch,
                [.. Enumerable.Range(0, channels)],
                0,
                samples,
                values.AsSpan(epoch * channels * samples, channels * samples)
            );
        for (int first = 0; first < values.Length && noise is not null; first += samples)
        {
            var row = new ArraySegment<double>(values, first, samples);
            var (lowest, highest) = (row.Min(), row.Max());
            foreach (ref double value in row.AsSpan())
                value = noise.NextDouble() is < SaltAndPepper and var draw
                    ? draw < SaltAndPepper / 2
                        ? lowest
                        : highest
                    : value;
        }

        return recording with
        {
            Source = new MemorySamples(values, channels, samples),
        };
    }
}
