using EegGpu.Recordings;

namespace EegGpu.Formats.Edf;

/// <summary>Reads EDF, EDF+, BDF and GDF. A recording has one rate, so it takes the signals at the EEG's.</summary>
internal sealed class EdfReader
{
    // BioSemi's triggers are the status channel's low 16 bits. The 17th, which marks a new epoch, stays in the samples,
    // as in MNE.
    private const long TriggerBits = 0xFFFF;
    private const long NewEpochBit = 0x10000;

    // Relative. A rate that the user types may be rounded.
    private const double RateTolerance = 1e-4;

    private readonly List<string> warnings = [];
    private readonly BinaryFile file;
    private readonly RecordLayout header;
    private readonly EdfAnnotations annotations;

    private EdfReader(BinaryFile file, bool isGdf)
    {
        this.file = file;
        header = isGdf ? new GdfHeader(file, warnings) : new EdfHeader(file, warnings);
        LineEnds.RequireUnconverted(file, header.DataOffset, sampleBytes: header.IsBdf ? 3 : 2);
        annotations = new EdfAnnotations(file, header);
    }

    public static Recording Read(string path, ReadOptions options, bool isGdf)
    {
        var file = BinaryFile.Open(path);
        return file.DisposeOnFailure(() => new EdfReader(file, isGdf).Read(options));
    }

    private static bool IsStatus(string label) => label.Equals("Status", StringComparison.OrdinalIgnoreCase);

    private Recording Read(ReadOptions options)
    {
        EdfSignal[] signals = [.. header.Signals.Where(signal => !signal.IsAnnotations && signal.Samples > 0)];
        RequireSamples(signals);
        var (channels, gains) = Units.Resolve(
            [.. signals.Select(signal => (signal.Label, signal.Unit))],
            options,
            warnings
        );
        var groups = signals
            .Select((signal, i) => new TypedSignal(signal, channels[i], gains[i]))
            .Select(typed => IsOwnAnalogue(typed) ? typed.As("misc") : typed)
            .GroupBy(typed => typed.Signal.Samples, (samples, members) => new RateGroup(samples, [.. members]))
            .ToArray();
        var chosen = Choose(groups, options.SampleRate);
        WarnOfOtherRates(signals, chosen);
        WarnOfUncalibrated(chosen);
        var listed = (header as GdfHeader)?.Events ?? annotations.Events;
        var recording = WithTriggers(chosen, listed, options);

        // Triggers count at whatever rate they were sampled.
        var others = groups
            .Where(group => group != chosen)
            .SelectMany(group => WithTriggers(group, [], options).Events);
        string joinLabel = header is GdfHeader ? GdfHeader.NewSegment : Joins.Label;
        return recording.BreakAt(listed.Where(marker => marker.Label == joinLabel)) with
        {
            Format = OwnFiles.Named(header.Name, header.IsOwn),
            Events = [.. recording.Events, .. others],
            Warnings = warnings,
        };
    }

    /// <summary>We write no unit for a channel of codes, so one with a unit only has a trigger's name.</summary>
    private bool IsOwnAnalogue(TypedSignal typed) =>
        header.IsOwn && typed.Channel.Type == "stim" && typed.Signal.Unit != "";

    /// <summary>An input that proves to be analogue is read again, as a voltage.</summary>
    private Recording WithTriggers(RateGroup group, List<RecordingEvent> listed, ReadOptions options)
    {
        var recording = WithPauses(ToRecording(group, options)) with { Events = listed };
        if (header.IsOwn && options.TriggerMask is null)
            return recording;
        return Triggers.Add(recording, options, warnings, bits: TriggerBits, reread: Retyped);

        SampleSource Retyped(Channel[] channels)
        {
            var members = group.Members.Zip(channels, (typed, channel) => typed.As(channel.Type));
            return ToRecording(group with { Members = [.. members] }, options).Source;
        }
    }

    /// <summary>BioSemi raises a bit of the status channel each time that it goes on after a pause.</summary>
    private Recording WithPauses(Recording recording)
    {
        int status = Array.FindIndex(recording.Labels, IsStatus);
        if (!header.IsBdf || header.IsOwn || status < 0)
            return recording;
        var starts = Triggers
            .Levels(recording, status, NewEpochBit)
            .Where(level => level.Value != 0 && level.First > 0);
        long[] samples = [.. starts.Select(level => level.First).Take((int)header.Records + 1)];

        // Saving goes on at the start of a record, so a bit that rises more often than that means something else.
        if (samples.Length == 0 || samples.Length > header.Records)
            return recording;
        warnings.Add($"The recording has {Wording.Count(samples.Length, "pause")}, of a length that the file omits.");
        return recording.BreakAt(samples);
    }

    private void RequireSamples(EdfSignal[] signals)
    {
        if (signals.Length == 0)
            throw new InputException(
                $"{file.Path} holds no signal, only {Wording.Count(annotations.Events.Count, "annotation")}. "
                    + "Give the recording that they belong to."
            );
        if (header.Records == 0)
            throw new InputException(
                $"{file.Path} holds no signal: it ends before its first whole record. Copy or export it again."
            );
        if (!(header.RecordSeconds > 0))
            throw new InputException(
                $"The header of {file.Path} gives its records no duration, so the sampling rate is unknown. "
                    + "Export the file again."
            );
    }

    private double Rate(int samplesPerRecord) => samplesPerRecord / header.RecordSeconds;

    /// <summary>The group at the wanted rate; else that with the most sure EEG, with any EEG, or the fastest.</summary>
    private RateGroup Choose(RateGroup[] groups, double? wantedRate)
    {
        var wanted = Array.Find(groups, IsWanted);
        return wanted ?? groups.MaxBy(group => (group.SureEegCount, group.HasEeg, group.SamplesPerRecord))!;

        bool IsWanted(RateGroup group) =>
            wantedRate is { } rate && Math.Abs(Rate(group.SamplesPerRecord) / rate - 1) < RateTolerance;
    }

    private void WarnOfOtherRates(EdfSignal[] signals, RateGroup chosen)
    {
        string[] others =
        [
            .. signals
                .Where(signal => signal.Samples != chosen.SamplesPerRecord)
                .Select(signal => Invariant($"{signal.Label} ({Rate(signal.Samples):0.###} Hz)")),
        ];
        if (others.Length > 0)
            warnings.Add($"Left out, as sampled at another rate (`SampleRate` chooses one): {Wording.List(others)}.");
    }

    private void WarnOfUncalibrated(RateGroup group)
    {
        string[] labels = [.. group.Members.Where(typed => typed.IsUncalibrated).Select(typed => typed.Signal.Label)];
        if (labels.Length > 0)
            warnings.Add(
                "Marked bad, as their physical or digital range is empty and their scale unknown: "
                    + $"{Wording.List(labels)}."
            );
    }

    private Recording ToRecording(RateGroup group, ReadOptions options)
    {
        var source = new EdfSamples(file, header, [.. group.Members.Select(typed => Calibrate(typed, options))]);
        Channel[] channels = [.. group.Members.Select(typed => typed.Channel with { IsBad = typed.IsUncalibrated })];
        return new Recording(source, channels, Rate(group.SamplesPerRecord), group.SamplesPerRecord * header.Records)
        {
            Resumptions = annotations.Resumptions(group.SamplesPerRecord),
        };
    }

    private CalibratedSignal Calibrate(TypedSignal typed, ReadOptions options)
    {
        var (signal, channel, voltsPerUnit) = typed;

        // A status word is bits. Other trigger channels may be calibrated so that their physical values are the codes.
        bool isStatusWord = header.IsBdf || IsStatus(signal.Label);
        if (channel.Type == "stim" && (isStatusWord || signal.Gain is null))
        {
            long mask = TriggerBits | (header.IsBdf ? NewEpochBit | (options.TriggerMask ?? 0) : 0);
            return new CalibratedSignal(signal, Gain: 1, Offset: 0, mask);
        }

        if (signal.Gain is not { } gain)
            return new CalibratedSignal(signal, Gain: voltsPerUnit, Offset: 0);
        double offset = signal.PhysicalMin!.Value - gain * signal.DigitalMin!.Value;
        return new CalibratedSignal(signal, Gain: gain * voltsPerUnit, Offset: offset * voltsPerUnit);
    }

    /// <summary>A signal with what its label and its unit say of it.</summary>
    private sealed record TypedSignal(EdfSignal Signal, Channel Channel, double VoltsPerUnit)
    {
        public bool IsUncalibrated => Signal.Gain is null && Channel.Type != "stim";

        public TypedSignal As(string type) =>
            type == Channel.Type ? this : new(Signal, Channel with { Type = type }, Units.ToVolts(Signal.Unit) ?? 1);
    }

    /// <summary>The signals of one rate.</summary>
    private sealed record RateGroup(int SamplesPerRecord, TypedSignal[] Members)
    {
        public int SureEegCount =>
            Members.Count(typed => typed.Channel.IsEeg && ChannelTypes.IsSurelyEeg(typed.Channel.Label));

        public bool HasEeg => Members.Any(typed => typed.Channel.IsEeg);
    }
}
