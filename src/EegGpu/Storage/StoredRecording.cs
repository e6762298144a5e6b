using EegGpu.Formats;
using EegGpu.Formats.Hdf5;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Storage;

/// <summary>Reads the /recording, /truth and /head groups, whether we wrote them or a user's script did.</summary>
internal static class StoredRecording
{
    public const string Format = "HDF5";

    public static Hdf5Input Open(string path)
    {
        var input = new Hdf5Input(path);
        return input.DisposeOnFailure(() =>
            input.Number("", "format_version") is > Provenance.FormatVersion and var version
                ? throw new InputException(
                    Invariant(
                        $"{path} is in format {version}, and this EegGpu ({Provenance.SoftwareVersion}) reads up to {Provenance.FormatVersion}. Update EegGpu."
                    )
                )
                : input
        );
    }

    public static Recording Read(string path, ReadOptions options)
    {
        var input = Open(path);
        return input.DisposeOnFailure(() => Read(input, options));
    }

    public static LeadField ReadHead(string path)
    {
        using var input = Open(path);
        if (!input.Has("head/leadfield"))
            throw new InputException(
                $"{path} holds no head model. `Head` needs /head/points, /head/leadfield and /head/channels, or an MNE forward file."
            );
        string[] labels = input.Texts("head/channels");
        Point3[] points = input.Numbers("head/points", -1, 3).ToPoints();
        double[] stored = input.Numbers("head/leadfield", points.Length, 3, labels.Length);
        var gains = new float[points.Length, 3, labels.Length];
        var flat = gains.AsSpan<float>();
        for (int i = 0; i < flat.Length; i++)
            flat[i] = (float)stored[i];
        return new LeadField(points, gains, labels);
    }

    public static Truth? ReadTruth(Hdf5Input input) =>
        !input.Has("truth/positions")
            ? null
            : new Truth
            {
                Positions = input.Shape("truth/positions") is [_, 3] ? input.Numbers("truth/positions").ToPoints() : [],
                Moments = Cube(input, "truth/moments"),
                Links =
                    input.Has("truth/links") && input.Shape("truth/links").Length == 2
                        ? input.Matrix("truth/links").ToArray()
                        : null,
                Tracks = Cube(input, "truth/tracks"),
            };

    private static double[,,]? Cube(Hdf5Input input, string path)
    {
        if (!input.Has(path) || input.Shape(path) is not [var first, var second, var third])
            return null;
        double[] values = input.Numbers(path);
        var cube = new double[first, second, third];
        values.CopyTo(cube.AsSpan<double>());
        return cube;
    }

    private static Recording Read(Hdf5Input input, ReadOptions options)
    {
        if (!input.Has("recording/data"))
        {
            string what = input.Text("", "command") is { } command
                ? $"It is a result of '{command}'"
                : $"It holds: {Wording.List(input.Children(""))}";
            throw new InputException(
                $"{input.Path} has no /recording/data. {what}. A recording needs /recording/data, /recording/channels and the attribute sfreq on /recording."
            );
        }

        long[] shape = input.Shape("recording/data");
        string[] labels = input.Texts("recording/channels");
        if (shape.Length is not (2 or 3) || shape[^2] != labels.Length || shape[0] is 0 or > int.MaxValue)
            throw new InputException(
                $"/recording/data in {input.Path} has the shape ({string.Join(", ", shape)}), but there are {labels.Length} channels. Store it as (channel, time) or (epoch, channel, time){(shape.LastOrDefault() == labels.Length ? ": it looks transposed" : "")}."
            );
        double rate = input.Number("recording", "sfreq")
            ?? (
                input.Has("recording/sfreq") && input.Numbers("recording/sfreq") is [var stored]
                    ? stored
                    : options.SampleRate
            )
            ?? throw new InputException(
                $"{input.Path} does not give its sampling rate. Add the attribute sfreq to /recording, or give `SampleRate`."
            );
        double gain = options.Unit is { } unit
            ? Units.Require(unit)
            : Units.ToVolts(input.Text("recording/data", "unit") ?? "V") ?? 1;
        Channel[] channels = Channels(input, labels);
        var recording = new Recording(new StoredSamples(input, "recording/data", gain), channels, rate, shape[^1])
        {
            Format = Format,
            IsEpoched = shape.Length == 3,
            EpochCount = shape.Length == 3 ? (int)shape[0] : 1,
            StartTime = input.Number("recording", "tmin") ?? 0,
            AveragedTrials = (int)Math.Clamp(input.Number("recording", "averaged_trials") ?? 1, 1, int.MaxValue),
            Truth = ReadTruth(input),
        };
        return recording with
        {
            Events = Events(input, recording),
            Ica = CleaningStore.ReadIca(input, recording),
            Resumptions = Gaps(input, recording),
            Noise = Covariance(input, recording.Labels, gain),
            Projectors = input.Has("recording/projectors")
                ?
                [
                    .. input
                        .Numbers("recording/projectors", -1, labels.Length)
                        .Chunk(labels.Length)
                        .Select(row => new Projector(recording.Labels, row)),
                ]
                : [],
        };
    }

    private static Channel[] Channels(Hdf5Input input, string[] labels)
    {
        string[]? types = input.Has("recording/types") ? input.Texts("recording/types") : null;
        if (types is not null && types.Length != labels.Length)
            throw new InputException(
                $"/recording/types in {input.Path} has {types.Length} entries for {labels.Length} channels. Give one for each."
            );
        Point3[]? positions = input.Has("recording/positions")
            ? input.Numbers("recording/positions", labels.Length, 3).ToPoints()
            : null;
        string[] bad = input.Has("recording/bad_channels") ? input.Texts("recording/bad_channels") : [];
        return
        [
            .. labels.Select(
                (label, i) =>
                    new Channel(
                        label,
                        types?[i].ToLowerInvariant() ?? ChannelTypes.Guess(label),
                        positions?[i] is { IsFinite: true, Length: > 0 } place ? place : null
                    )
                    {
                        IsBad = bad.Contains(label),
                    }
            ),
        ];
    }

    private static RecordingEvent[] Events(Hdf5Input input, Recording recording)
    {
        if (!input.Has("recording/events/label"))
            return [];
        string[] labels = input.Texts("recording/events/label");

        // A script may simply label each epoch.
        bool onePerEpoch =
            recording.IsEpoched && !input.Has("recording/events/epoch") && labels.Length == recording.EpochCount;
        double[] onsets = onePerEpoch
            ? new double[labels.Length]
            : input.Numbers("recording/events/onset", labels.Length);
        double[]? durations = Optional("duration"),
            epochs = Optional("epoch");
        if (
            recording.IsEpoched
            && !onePerEpoch
            && labels.Length > 0
            && (epochs is null || epochs.Any(epoch => !(epoch >= 0 && epoch < recording.EpochCount)))
        )
            throw new InputException(
                $"{input.Path} has {labels.Length} events for {recording.EpochCount} epochs. Give one for each, or number their epochs from 0 in /recording/events/epoch."
            );
        return
        [
            .. labels.Select(
                (label, i) =>
                    new RecordingEvent(onsets[i], label)
                    {
                        Duration = durations?[i] ?? 0,
                        Epoch =
                            onePerEpoch ? i
                            : recording.IsEpoched ? (int)epochs![i]
                            : 0,
                    }
            ),
        ];

        double[]? Optional(string name) =>
            input.Has($"recording/events/{name}") ? input.Numbers($"recording/events/{name}", labels.Length) : null;
    }

    private static Resumption[] Gaps(Hdf5Input input, Recording recording)
    {
        if (!input.Has("recording/gaps/sample"))
            return [];
        double[] samples = input.Numbers("recording/gaps/sample", -1);
        if (samples.Prepend(0).Zip(samples.Append(recording.SampleCount)).Any(pair => !(pair.First < pair.Second)))
            throw new InputException(
                $"/recording/gaps/sample in {input.Path} must rise, within the recording's {recording.SampleCount} samples."
            );
        return
        [
            .. samples.Zip(input.Numbers("recording/gaps/time", samples.Length), (sample, time) =>
                new Resumption((long)sample, time)
            ),
        ];
    }

    private static NoiseCovariance? Covariance(Hdf5Input input, string[] labels, double gain)
    {
        if (!input.Has("recording/noise_covariance"))
            return null;
        double[] stored = input.Numbers("recording/noise_covariance", labels.Length, labels.Length);
        var values = new double[labels.Length, labels.Length];
        Dense.AddScaled(values.AsSpan<double>(), stored, gain * gain);
        return new NoiseCovariance(labels, values);
    }
}
