using System.Globalization;
using EegGpu.Formats.Hdf5;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats.Native;

/// <summary>Reads the /recording group, whether we wrote it or a user's script did.</summary>
internal static class Hdf5RecordingReader
{
    public const string Format = "HDF5";

    // A notch under this many hertz is a flag that a script has stored, and not a frequency.
    private const double LowestMains = 4;

    private const string Data = "recording/data";

    public static Recording Read(string path, ReadOptions options)
    {
        var input = NativeFormat.Open(path);
        return input.DisposeOnFailure(() => Read(input, options));
    }

    private static Recording Read(Hdf5Input input, ReadOptions options)
    {
        RequireData(input);
        string[] labels = input.Texts("recording/channels");
        long[] shape = ShapeOfData(input, labels.Length);
        double rate = SampleRate(input, options);
        double gain = options.Unit is { } unit
            ? Units.Require(unit)
            : Units.ToVolts(input.Text(Data, "unit") ?? "V") ?? 1;

        var samples = new StoredSamples(input, Data, gain);
        var recording = new Recording(samples, Channels(input, labels), rate, sampleCount: shape[^1])
        {
            Format = Format,
            IsEpoched = shape.Length == 3,
            EpochCount = shape.Length == 3 ? (int)shape[0] : 1,
            StartTime = input.Number("recording", "tmin") ?? 0,
            AveragedTrials = (int)Math.Clamp(input.Number("recording", "averaged_trials") ?? 1, 1, int.MaxValue),
            EffectiveTrials = input.Number("recording", "effective_trials") ?? 0,
            Filters = new Filters(
                Hertz(input, "highpass"),
                Hertz(input, "lowpass"),
                Hertz(input, "notch", LowestMains)
            ),
            Truth = TruthGroup.Read(input),
        };
        return recording with
        {
            Events = Events(input, recording),
            Ica = IcaGroup.Read(input, recording),
            Resumptions = Gaps(input, recording.SampleCount),
            Noise = Covariance(input, recording.Labels, gain),
            Projectors = Projectors(input, recording.Labels),
        };
    }

    /// <summary>A script may mark the lack of a filter with a zero, as MNE does, or with some text.</summary>
    private static double? Hertz(Hdf5Input input, string filter, double least = 0)
    {
        bool isNumber = double.TryParse(
            input.Text("recording", filter),
            CultureInfo.InvariantCulture,
            out double hertz
        );
        return isNumber && double.IsFinite(hertz) && hertz > least ? hertz : null;
    }

    private static void RequireData(Hdf5Input input)
    {
        if (input.Has(Data))
            return;
        string what = input.Text("", "command") is { } command
            ? $"It is a result of '{command}'"
            : $"It holds: {Wording.List(input.Children(""))}";
        throw new InputException(
            $"{input.Path} has no /recording/data. {what}. "
                + "A recording needs /recording/data, /recording/channels and the attribute sfreq on /recording."
        );
    }

    private static long[] ShapeOfData(Hdf5Input input, int channels)
    {
        long[] shape = input.Shape(Data);
        if (shape.Length is 2 or 3 && shape[^2] == channels && shape[0] is > 0 and <= int.MaxValue)
            return shape;
        string hint = shape.LastOrDefault() == channels ? ": it looks transposed" : "";
        throw new InputException(
            $"/recording/data in {input.Path} has the shape ({string.Join(", ", shape)}), "
                + $"but there are {channels} channels. Store it as (channel, time) or (epoch, channel, time){hint}."
        );
    }

    /// <summary>A script may have stored the rate as a dataset, in place of an attribute.</summary>
    private static double SampleRate(Hdf5Input input, ReadOptions options)
    {
        if (input.Number("recording", "sfreq") is { } attribute)
            return attribute;
        if (input.Has("recording/sfreq") && input.Numbers("recording/sfreq") is [var stored])
            return stored;
        if (options.SampleRate is { } given)
            return given;
        throw new InputException(
            $"{input.Path} does not give its sampling rate. "
                + "Add the attribute sfreq to /recording, or give `SampleRate`."
        );
    }

    private static Channel[] Channels(Hdf5Input input, string[] labels)
    {
        string[]? types = input.Has("recording/types") ? input.Texts("recording/types") : null;
        if (types is not null && types.Length != labels.Length)
        {
            throw new InputException(
                $"/recording/types in {input.Path} has {types.Length} entries for {labels.Length} channels. "
                    + "Give one for each."
            );
        }

        var positions = input.Has("recording/positions") ? input.Points("recording/positions", labels.Length) : null;
        string[] bad = input.Has("recording/bad_channels") ? input.Texts("recording/bad_channels") : [];
        return [.. labels.Select(ToChannel)];

        Channel ToChannel(string label, int row)
        {
            string type = types?[row].ToLowerInvariant() ?? ChannelTypes.Guess(label);
            Point3? position = positions?[row] is { IsFinite: true, Length: > 0 } known ? known : null;
            return new Channel(label, type, position) { IsBad = bad.Contains(label) };
        }
    }

    private static RecordingEvent[] Events(Hdf5Input input, Recording recording)
    {
        if (!input.Has("recording/events/label"))
            return [];
        string[] labels = input.Texts("recording/events/label");
        var durations = input.Optional<double>("recording/events/duration", labels.Length);
        var epochs = input.Optional<double>("recording/events/epoch", labels.Length);

        // A script may simply label each epoch.
        if (recording.IsEpoched && epochs is null && labels.Length == recording.EpochCount)
            return [.. labels.Select((_, i) => Event(i, onset: 0, epoch: i))];

        double[] onsets = input.Numbers("recording/events/onset", labels.Length);
        if (!recording.IsEpoched || labels.Length == 0)
            return [.. onsets.Select((onset, i) => Event(i, onset, epoch: 0))];
        if (epochs is not null && epochs.Storage.All(epoch => epoch >= 0 && epoch < recording.EpochCount))
            return [.. onsets.Select((onset, i) => Event(i, onset, (int)epochs[i]))];
        throw new InputException(
            $"{input.Path} has {labels.Length} events for {recording.EpochCount} epochs. "
                + "Give one for each, or number their epochs from 0 in /recording/events/epoch."
        );

        RecordingEvent Event(int i, double onset, int epoch) =>
            new(onset, labels[i]) { Duration = durations?[i] ?? 0, Epoch = epoch };
    }

    private static Resumption[] Gaps(Hdf5Input input, long sampleCount)
    {
        if (!input.Has("recording/gaps/sample"))
            return [];
        var samples = input.List("recording/gaps/sample");
        double[] edges = [0, .. samples, sampleCount];
        if (!edges.Zip(edges.Skip(1)).All(pair => pair.First < pair.Second))
        {
            throw new InputException(
                $"/recording/gaps/sample in {input.Path} must rise, within the recording's {sampleCount} samples."
            );
        }

        var times = input.List("recording/gaps/time", samples.Count);
        return [.. samples.Zip(times, (sample, time) => new Resumption((long)sample, time))];
    }

    private static NoiseCovariance? Covariance(Hdf5Input input, string[] labels, double gain)
    {
        if (input.Optional<double>("recording/noise_covariance", labels.Length, labels.Length) is not { } stored)
            return null;
        var voltsSquared = new double[labels.Length, labels.Length];
        Dense.AddScaled(voltsSquared.AsSpan<double>(), stored.Values, gain * gain);
        return new NoiseCovariance(labels, voltsSquared);
    }

    private static Projector[] Projectors(Hdf5Input input, string[] labels)
    {
        var patterns = input.Optional<double>("recording/projectors", Hdf5Input.Any, labels.Length);
        return patterns is null
            ? []
            : [.. patterns.Storage.Chunk(labels.Length).Select(row => new Projector(labels, row))];
    }
}
