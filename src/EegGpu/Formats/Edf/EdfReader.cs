using EegGpu.Recordings;

namespace EegGpu.Formats.Edf;

/// <summary>Reads EDF, EDF+ and BDF. A recording has one rate, so it takes the signals at the EEG's.</summary>
internal static class EdfReader
{
    // BioSemi's triggers are the status channel's low 16 bits. The 17th, which marks a new epoch, stays in the samples, as in MNE.
    private const long TriggerBits = 0xFFFF,
        StatusBits = 0x1FFFF;

    public static Recording Read(string path, ReadOptions options)
    {
        var file = BinaryFile.Open(path);
        return file.DisposeOnFailure(() => Read(file, options));
    }

    private static Recording Read(BinaryFile file, ReadOptions options)
    {
        List<string> warnings = [];
        var header = new EdfHeader(file, warnings);
        var annotations = new EdfAnnotations(file, header);
        EdfSignal[] all = [.. header.Signals.Where(signal => !signal.IsAnnotations && signal.Samples > 0)];
        if (all.Length == 0)
            throw new InputException(
                $"{file.Path} holds no signal, only {Wording.Count(annotations.Events.Count, "annotation")}. Give the recording that they belong to."
            );
        if (header.Records == 0)
            throw new InputException(
                $"{file.Path} holds no signal: it ends before its first whole record. Copy or export it again."
            );
        if (!(header.RecordSeconds > 0))
            throw new InputException(
                $"The header of {file.Path} gives its records no duration, so the sampling rate is unknown. Export the file again."
            );

        var (channels, units) = Units.Resolve(
            [.. all.Select(signal => (signal.Label, signal.Unit))],
            options,
            warnings
        );
        var groups = Enumerable.Range(0, all.Length).GroupBy(i => all[i].Samples).ToArray();
        var chosen = groups.FirstOrDefault(group =>
            Math.Abs(group.Key / header.RecordSeconds / (options.SampleRate ?? 0) - 1) < 1e-4
        )
            ?? groups.MaxBy(group =>
                (
                    group.Count(i => channels[i].IsEeg && ChannelTypes.IsSurelyEeg(channels[i].Label)),
                    group.Any(i => channels[i].IsEeg),
                    group.Key
                )
            )!;
        if (groups.Length > 1)
            warnings.Add(
                "Left out, as sampled at another rate (`SampleRate` chooses one): "
                    + $"{Wording.List(all.Where(signal => signal.Samples != chosen.Key).Select(signal => Invariant($"{signal.Label} ({signal.Samples / header.RecordSeconds:0.###} Hz)")))}."
            );
        if (chosen.Where(IsUncalibrated).ToArray() is [_, ..] uncalibrated)
            warnings.Add(
                $"Marked bad, as their physical or digital range is empty and their scale unknown: {Wording.List(uncalibrated.Select(i => all[i].Label))}."
            );

        var triggers = groups.SelectMany(group => Triggers.Find(Group(group), mask: TriggerBits));
        return Group(chosen) with
        {
            Format = header.Name,
            Events = [.. annotations.Events, .. triggers],
            Warnings = warnings,
        };

        bool IsUncalibrated(int i) => all[i].Gain is null && channels[i].Type != "stim";

        Recording Group(IGrouping<int, int> group) =>
            new(
                new EdfSamples(file, header, [.. group.Select(i => Calibrate(all[i], channels[i], units[i], header))]),
                [.. group.Select(i => channels[i] with { IsBad = IsUncalibrated(i) })],
                group.Key / header.RecordSeconds,
                group.Key * header.Records
            )
            {
                Resumptions = annotations.Resumptions(group.Key),
            };
    }

    private static Calibrated Calibrate(EdfSignal signal, Channel channel, double unit, EdfHeader header)
    {
        // A status word is bits. Other trigger channels may be calibrated so that their physical values are the codes.
        if (
            channel.Type == "stim"
            && (
                header.Format.Size == 3
                || signal.Label.Equals("Status", StringComparison.OrdinalIgnoreCase)
                || signal.Gain is null
            )
        )
            return new Calibrated(signal, 1, 0, header.Format.Size == 3 ? StatusBits : TriggerBits);
        return signal.Gain is { } gain
            ? new Calibrated(signal, gain * unit, (signal.PhysicalMin!.Value - gain * signal.DigitalMin!.Value) * unit)
            : new Calibrated(signal, unit, 0);
    }

    private sealed record Calibrated(EdfSignal Signal, double Gain, double Offset, long Mask = 0);

    private sealed class EdfSamples(BinaryFile file, EdfHeader header, Calibrated[] signals) : SampleSource
    {
        // Reading past unwanted signals is cheaper than a call for each wanted one, up to about this much.
        private const int LongestRead = 1 << 20;

        private byte[] bytes = [];

        public override bool NeedsDouble => !header.Format.FitsFloat;

        public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
        {
            int perRecord = signals[0].Signal.Samples,
                size = header.Format.Size;
            for (int done = 0, length; done < count; done += length)
            {
                var (record, within) = Math.DivRem(first + done, perRecord);
                length = (int)Math.Min(count - done, perRecord - within);
                for (int row = 0, end; row < channels.Length; )
                {
                    var start = signals[channels[row]].Signal;
                    for (
                        end = row + 1;
                        end < channels.Length
                            && channels[end] > channels[end - 1]
                            && signals[channels[end]].Signal.Offset - start.Offset < LongestRead;

                    )
                        end++;
                    int span = (int)(signals[channels[end - 1]].Signal.Offset - start.Offset) + length * size;
                    bytes = bytes.Length < span ? new byte[span] : bytes;
                    file.Read(header.Position(record, start) + within * size, bytes.AsSpan(0, span));
                    for (; row < end; row++)
                        Decode(
                            signals[channels[row]],
                            (int)(signals[channels[row]].Signal.Offset - start.Offset),
                            target.Slice(row * count + done, length)
                        );
                }
            }
        }

        public override void Dispose() => file.Dispose();

        private void Decode(Calibrated signal, int offset, Span<double> values)
        {
            header.Format.Decode(bytes.AsSpan(offset), header.Format.Size, values, signal.Gain, signal.Offset);
            if (signal.Mask != 0)
                foreach (ref double value in values)
                    value = (long)value & signal.Mask;
        }
    }
}
