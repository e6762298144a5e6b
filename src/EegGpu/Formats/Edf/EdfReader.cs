using EegGpu.Recordings;

namespace EegGpu.Formats.Edf;

/// <summary>Reads EDF, EDF+ and BDF. A recording has one rate, so it takes the signals at the EEG's.</summary>
internal sealed class EdfReader
{
    // BioSemi's triggers are the status channel's low 16 bits. The 17th, which marks a new epoch, stays in the samples,
    // as in MNE.
    private const long TriggerBits = 0xFFFF;
    private const long StatusBits = 0x1FFFF;

    // Relative. A rate that the user types may be rounded.
    private const double RateTolerance = 1e-4;

    private readonly List<string> warnings = [];
    private readonly BinaryFile file;
    private readonly EdfHeader header;
    private readonly EdfAnnotations annotations;

    private EdfReader(BinaryFile file)
    {
        this.file = file;
        header = new EdfHeader(file, warnings);
        annotations = new EdfAnnotations(file, header);
    }

    public static Recording Read(string path, ReadOptions options)
    {
        var file = BinaryFile.Open(path);
        return file.DisposeOnFailure(() => new EdfReader(file).Read(options));
    }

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
            .GroupBy(typed => typed.Signal.Samples, (samples, members) => new RateGroup(samples, [.. members]))
            .ToArray();
        var chosen = Choose(groups, options.SampleRate);
        WarnOfOtherRates(signals, chosen);
        WarnOfUncalibrated(chosen);
        var recording = ToRecording(chosen);

        // Triggers count at whatever rate they were sampled.
        var triggers = groups.SelectMany(group => Triggers.Find(ToRecording(group), mask: TriggerBits));
        return recording with
        {
            Format = header.Name,
            Events = [.. annotations.Events, .. triggers],
            Warnings = warnings,
        };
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

    private Recording ToRecording(RateGroup group)
    {
        var source = new EdfSamples(file, header, [.. group.Members.Select(Calibrate)]);
        Channel[] channels = [.. group.Members.Select(typed => typed.Channel with { IsBad = typed.IsUncalibrated })];
        return new Recording(source, channels, Rate(group.SamplesPerRecord), group.SamplesPerRecord * header.Records)
        {
            Resumptions = annotations.Resumptions(group.SamplesPerRecord),
        };
    }

    private CalibratedSignal Calibrate(TypedSignal typed)
    {
        var (signal, channel, voltsPerUnit) = typed;

        // A status word is bits. Other trigger channels may be calibrated so that their physical values are the codes.
        bool isStatusWord = header.IsBdf || signal.Label.Equals("Status", StringComparison.OrdinalIgnoreCase);
        if (channel.Type == "stim" && (isStatusWord || signal.Gain is null))
            return new CalibratedSignal(signal, Gain: 1, Offset: 0, Mask: header.IsBdf ? StatusBits : TriggerBits);
        if (signal.Gain is not { } gain)
            return new CalibratedSignal(signal, Gain: voltsPerUnit, Offset: 0);
        double offset = signal.PhysicalMin!.Value - gain * signal.DigitalMin!.Value;
        return new CalibratedSignal(signal, Gain: gain * voltsPerUnit, Offset: offset * voltsPerUnit);
    }

    /// <summary>A signal with what its label and its unit say of it.</summary>
    private sealed record TypedSignal(EdfSignal Signal, Channel Channel, double VoltsPerUnit)
    {
        public bool IsUncalibrated => Signal.Gain is null && Channel.Type != "stim";
    }

    /// <summary>The signals of one rate.</summary>
    private sealed record RateGroup(int SamplesPerRecord, TypedSignal[] Members)
    {
        public int SureEegCount =>
            Members.Count(typed => typed.Channel.IsEeg && ChannelTypes.IsSurelyEeg(typed.Channel.Label));

        public bool HasEeg => Members.Any(typed => typed.Channel.IsEeg);
    }
}
