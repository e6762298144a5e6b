using System.Text;
using EegGpu.Electrodes;
using EegGpu.Formats.Writing;
using EegGpu.Recordings;

namespace EegGpu.Formats.Edf;

/// <summary>
/// Writes EDF+, or with 24 bits BDF+. Each channel's range is that of its samples, so they are gone through twice.
/// </summary>
internal sealed class EdfWriter(WriteJob job, NumberFormat format)
{
    private const int LabelWidth = 16;
    private const int PartBytes = 256;

    // Microvolts. A coarser step than this is more than an amplifier's own noise.
    private const double CoarsestStep = 0.5;

    // MNE's label for samples that were never recorded.
    private const string Padding = "BAD_ACQ_SKIP";

    private readonly Recording recording = job.Recording;
    private readonly EdfRecordSize size = EdfRecordSize.For(job.Recording.SampleRate, job.TotalSamples);

    private string Name => format.Size == 2 ? "EDF" : "BDF";

    private long Records => (job.TotalSamples + size.Samples - 1) / size.Samples;

    private long PaddedSamples => Records * size.Samples - job.TotalSamples;

    public void Write()
    {
        string[] labels = Labels();
        EdfScale[] scales =
        [
            .. recording.Channels.Zip(Ranges(), (channel, range) => new EdfScale(channel, range, format)),
        ];
        var annotations = new EdfAnnotationWriter(Marks(), Records, size, format);
        Warn(labels, scales);
        AtomicFile.Write(job.Path, job.Overwrite, WriteAll);

        void WriteAll(FileStream stream)
        {
            stream.Write(Encoding.Latin1.GetBytes(FilePart() + SignalPart(labels, scales, annotations.Samples)));
            WriteRecords(stream, scales, annotations);
        }
    }

    private static bool IsAscii(char letter) => letter is >= ' ' and <= '~';

    /// <summary>Accents are dropped and a long label is cut. One in another script becomes its number.</summary>
    private string[] Labels()
    {
        string[] cut = [.. recording.Labels.Select((label, row) => Fitted(label, row, LabelWidth))];
        var repeated = cut.CountBy(label => label).Where(pair => pair.Value > 1).Select(pair => pair.Key).ToHashSet();

        // Room is left for the number that tells repeated labels apart.
        const int NumberedWidth = LabelWidth - 5;
        return ChannelLabels.MakeUnique([
            .. cut.Select((label, row) => repeated.Contains(label) ? Fitted(label, row, NumberedWidth) : label),
        ]);

        static string Fitted(string label, int row, int width)
        {
            string plain = string.Concat(label.Normalize(NormalizationForm.FormD).Where(IsAscii).Take(width)).Trim();
            bool isLost = !plain.Any(char.IsLetter) && !label.All(IsAscii);
            return plain == "" || isLost || plain.EndsWith("DF Annotations", StringComparison.Ordinal)
                ? $"Ch{row + 1}"
                : plain;
        }
    }

    private (double Least, double Most)[] Ranges()
    {
        var ranges = recording.Channels.Select(_ => (Least: double.MaxValue, Most: double.MinValue)).ToArray();
        long missing = 0;
        foreach (var block in job.Blocks("Measuring"))
        {
            for (int channel = 0; channel < ranges.Length; channel++)
            {
                var (least, most) = ranges[channel];
                foreach (double value in block.Row(channel))
                {
                    if (!double.IsFinite(value))
                        missing++;
                    else
                        (least, most) = (value < least ? value : least, value > most ? value : most);
                }

                ranges[channel] = (least, most);
            }
        }

        if (missing > 0)
            job.Warnings.Add($"{Name}+ has no NaN, so {Wording.Count(missing, "value")} became the one nearest zero.");
        return ranges;
    }

    private IEnumerable<Mark> Marks()
    {
        var padding = new Mark(job.TotalSamples, new(0, Padding) { Duration = PaddedSamples / size.SampleRate });
        return job
            .Marks.Concat(job.JoinMarks())
            .Concat(PaddedSamples > 0 ? [padding] : [])
            .OrderBy(mark => mark.Sample);
    }

    private void Warn(string[] labels, EdfScale[] scales)
    {
        job.WarnOfChanges("channels", recording.Labels, labels, $"{Name}+ allows {LabelWidth} ASCII letters");
        var events = job.Marks.Select(mark => mark.Event.Label);
        job.WarnOfChanges("events", events, events.Select(EdfAnnotationWriter.Text), "an annotation is a line of text");
        if (PaddedSamples > 0)
            job.Warnings.Add(
                $"The last record was filled up with {Wording.Count(PaddedSamples, "sample")}, marked {Padding}."
            );
        double coarsest = scales
            .Where((_, row) => recording.Channels[row].IsElectrode)
            .Select(scale => scale.Step)
            .DefaultIfEmpty()
            .Max();
        bool isRateOff = Math.Abs(size.SampleRate / recording.SampleRate - 1) > 1e-7;
        job.WarnOfLosses(
            $"{Name}+",
            coarsest > CoarsestStep ? Invariant($"steps finer than {coarsest:G2} µV over this range of values") : null,
            isRateOff ? Invariant($"the exact rate, which became {size.SampleRate} Hz") : null,
            Losses.Positions(recording),
            Losses.BadMarks(recording),
            Losses.Types(recording),
            Losses.Projectors(recording),
            Losses.TrialCount(recording),
            Losses.StartTime(recording)
        );
    }

    /// <summary>The patient, the recording and the date are unknown, which EDF+ writes with an X and as 1985.</summary>
    private string FilePart() =>
        string.Concat(
            format.Size == 2 ? "0       " : "\u00FFBIOSEMI",
            "X X X X".PadRight(80),
            $"Startdate X X X {OwnFiles.Maker}".PadRight(80),
            "01.01.8500.00.00",
            Invariant($"{PartBytes * (recording.Channels.Count + 2), -8}"),
            $"{Name}+C".PadRight(44),
            Invariant($"{Records, -8}{size.Seconds, -8}{recording.Channels.Count + 1, -4}")
        );

    /// <summary>
    /// Each field for every signal in turn. The blank ones are the transducer, the filters and a reserve.
    /// </summary>
    private string SignalPart(string[] labels, EdfScale[] scales, int annotationSamples)
    {
        return string.Concat(
            Field(LabelWidth, row => labels[row], $"{Name} Annotations"),
            Field(80, _ => "", ""),
            Field(
                8,
                row =>
                    recording.Channels[row] switch
                    {
                        { IsElectrode: true } => "uV",
                        { Type: "stim" } => "",
                        _ => "a.u.",
                    },
                ""
            ),
            Field(8, row => scales[row].PhysicalMin, "-1"),
            Field(8, row => scales[row].PhysicalMax, "1"),
            Field(8, row => scales[row].DigitalMin, scales[0].DigitalMin),
            Field(8, row => scales[row].DigitalMax, scales[0].DigitalMax),
            Field(80, _ => "", ""),
            Field(8, _ => size.Samples, annotationSamples),
            Field(32, _ => "", "")
        );

        string Field(int width, Func<int, object> ofChannel, object ofAnnotations) =>
            string.Concat(
                recording
                    .AllRows.Select(ofChannel)
                    .Append(ofAnnotations)
                    .Select(value => Invariant($"{value}").PadRight(width))
            );
    }

    /// <summary>A record is [channel, time], and may begin in one block and end in the next.</summary>
    private void WriteRecords(Stream stream, EdfScale[] scales, EdfAnnotationWriter annotations)
    {
        int channelBytes = size.Samples * format.Size;
        var record = new byte[scales.Length * channelBytes];
        int filled = 0;
        long written = 0;
        foreach (var block in job.Blocks())
        {
            for (int done = 0; done < block.Count; )
            {
                int count = Math.Min(block.Count - done, size.Samples - filled);
                for (int channel = 0; channel < scales.Length; channel++)
                    Encode(block.Row(channel).Slice(done, count), scales[channel], Place(channel, filled));
                (done, filled) = (done + count, filled + count);
                if (filled == size.Samples)
                    Flush();
            }
        }

        if (filled == 0)
            return;
        for (int channel = 0; channel < scales.Length; channel++)
        for (int sample = filled; sample < size.Samples; sample++)
            Place(channel, filled - 1)[..format.Size].CopyTo(Place(channel, sample));
        Flush();

        Span<byte> Place(int channel, int sample) => record.AsSpan(channel * channelBytes + sample * format.Size);

        void Flush()
        {
            stream.Write(record);
            stream.Write(annotations.Of(written));
            (written, filled) = (written + 1, 0);
        }
    }

    private void Encode(ReadOnlySpan<double> values, EdfScale scale, Span<byte> target)
    {
        for (int i = 0; i < values.Length; i++)
        {
            int digital = scale.Digital(values[i]);
            for (int part = 0; part < format.Size; part++)
                target[i * format.Size + part] = (byte)(digital >> (8 * part));
        }
    }
}
