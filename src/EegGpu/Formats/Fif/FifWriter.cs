using System.IO.Compression;
using System.Text.RegularExpressions;
using EegGpu.Formats.Writing;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>
/// Writes MNE's raw, epochs or evoked file. A name that ends as MNE's do chooses which, and else the recording does.
/// </summary>
internal sealed partial class FifWriter(WriteJob job)
{
    // A tag's length has 31 bits, and MNE splits its own files at this size.
    private const double MostBytes = 2e9;

    // The label of an epoch that has no event at its time zero.
    private const string Unlabelled = "epoch";

    private readonly Recording recording = job.Recording;
    private readonly FifInfoWriter info = new(job);

    // The texts that went into the file, beside the channels' names.
    private readonly List<string> texts = [];

    private NumberFormat Format => recording.Source.NeedsDouble ? NumberFormat.Float64 : NumberFormat.Float32;

    private int FirstSample => (int)Math.Round(recording.StartTime * recording.SampleRate);

    private long[] Shape => [recording.EpochCount, recording.Channels.Count, recording.SampleCount];

    public void Write()
    {
        string kind = Ending().Match(job.Path).Groups["kind"].Value.ToLowerInvariant();
        Action<FifOutput> writeData = kind switch
        {
            "epo" => WriteEpochs,
            "ave" => WriteEvoked,
            "" when recording.IsEpoched => WriteEpochs,
            "" when recording.IsResponse => WriteEvoked,
            _ => WriteRaw,
        };
        if (
            kind is "epo" or "ave"
            && !recording.IsEpoched
            && !recording.IsResponse
            && recording.Events.Count + recording.Gaps.Count > 0
        )
            throw new InputException(
                $"{job.Path} is named for trials, and the recording is continuous. Give `Event` to 'convert', or "
                    + "end the name in -raw.fif."
            );

        AtomicFile.Write(job.Path, job.Overwrite, file => WriteFile(file, writeData));
        string[] garbled = [.. texts.Where(text => !FifOutput.IsLatin(text)).Concat(info.Garbled).Distinct()];
        if (garbled.Length > 0)
            job.Warnings.Add(
                "MNE reads FIF's text as Latin-1, so it will garble these labels, which are kept as UTF-8: "
                    + $"{Wording.List(garbled)}."
            );
    }

    [GeneratedRegex(@"([-_](?<kind>epo|ave|eeg)|(?<kind>raw))\.fif(\.gz)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Ending();

    private void WriteFile(FileStream file, Action<FifOutput> writeData)
    {
        bool isZipped = job.Path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        using var zipped = isZipped ? new GZipStream(file, CompressionLevel.Fastest, leaveOpen: true) : null;
        var output = new FifOutput(zipped ?? (Stream)file);
        output.File(() =>
        {
            // MNE drops this tag when it saves, so a file that it has changed is no longer taken as ours.
            output.Text(FifTagKind.Creator, OwnFiles.Maker);
            output.Block(FifBlockKind.MeasurementInfo, () => info.Write(output));
            writeData(output);
        });
    }

    private void WriteRaw(FifOutput output)
    {
        Mark[] marks = [.. job.Marks.Concat(job.JoinMarks()).OrderBy(mark => mark.Sample)];
        texts.AddRange(marks.Select(mark => mark.Event.Label));
        if (marks.Length > 0)
            output.Block(FifBlockKind.Annotations, WriteAnnotations);
        output.Block(FifBlockKind.RawData, WriteBuffers);
        WarnOfLosses(Losses.StartTime(recording), Losses.TrialCount(recording));

        // MNE writes these as float32, which after some hours no longer tells one sample from the next.
        void WriteAnnotations()
        {
            double[] onsets = [.. marks.Select(mark => mark.Sample / (float)recording.SampleRate)];
            output.Reals(FifTagKind.Onsets, NumberFormat.Float64, onsets);
            output.Reals(
                FifTagKind.Ends,
                NumberFormat.Float64,
                [.. onsets.Zip(marks, (onset, mark) => onset + mark.Event.Duration)]
            );
            output.Names(FifTagKind.Comment, texts);
        }

        void WriteBuffers()
        {
            double[] gains = [.. recording.Channels.Select(_ => 1.0)];
            var encoder = new BlockEncoder(Format.AsBigEndian());
            output.Integers(FifTagKind.FirstSample, 0);
            foreach (var block in job.Blocks())
                output.Buffer(Format, encoder.Multiplexed(block, gains));
        }
    }

    private void WriteEpochs(FifOutput output)
    {
        RequireOneTag(Shape);
        string?[] found = job.EpochLabels();
        string[] labels = [.. found.Select(label => label?.Replace(';', ',') ?? Unlabelled)];
        job.WarnOfChanges(
            "events",
            found.Select(label => label ?? Unlabelled),
            labels,
            "a semicolon parts FIF's names"
        );
        var codes = Codes(labels);
        texts.AddRange(codes.Keys);
        output.Block(FifBlockKind.ProcessedData, () => output.Block(FifBlockKind.Epochs, WriteContents));
        int others = recording.Events.Count - found.Count(label => label is not null);
        WarnOfLosses(others > 0 ? $"{Wording.Count(others, "event")} beside those at time zero" : null, OffGridStart());

        void WriteContents()
        {
            output.Block(FifBlockKind.Events, WriteEvents);
            WriteSpan(output);
            var epochs = job.Blocks(longest: (int)recording.SampleCount);
            output.Matrix(
                FifTagKind.Epoch,
                Format,
                Shape,
                epochs.Select(epoch => (ReadOnlyMemory<double>)epoch.Values)
            );
        }

        void WriteEvents()
        {
            int SampleOf(int epoch) => (int)(epoch * recording.SampleCount) + Math.Max(0, -FirstSample);
            output.Integers(
                FifTagKind.EventList,
                labels.SelectMany((label, epoch) => new[] { SampleOf(epoch), 0, codes[label] })
            );
            output.Text(
                FifTagKind.Comment,
                string.Join(';', codes.Select(pair => Invariant($"{pair.Key}:{pair.Value}")))
            );
        }
    }

    /// <summary>Epochs are averaged.</summary>
    private void WriteEvoked(FifOutput output)
    {
        RequireOneTag(Shape[1..]);
        var average = new double[recording.Channels.Count * recording.SampleCount];
        foreach (var epoch in job.Blocks(longest: (int)recording.SampleCount))
            Dense.AddScaled(average, epoch.Values, 1.0 / recording.EpochCount);
        string[] labels = [.. job.EpochLabels().OfType<string>().Distinct()];
        texts.Add(labels.Length > 0 ? string.Join(" + ", labels) : "average");
        output.Block(FifBlockKind.ProcessedData, () => output.Block(FifBlockKind.Evoked, WriteContents));
        WarnOfLosses(
            recording.EpochCount > 1
                ? $"single trials in an evoked file, so the {recording.EpochCount} were averaged"
                : null
        );

        void WriteContents()
        {
            output.Text(FifTagKind.Comment, texts[0]);
            output.Reals(FifTagKind.FirstTime, NumberFormat.Float32, recording.StartTime);
            WriteSpan(output);
            output.Block(FifBlockKind.Aspect, WriteAspect);
        }

        void WriteAspect()
        {
            output.Integers(FifTagKind.AspectKind, FifEvoked.AverageAspect);
            output.Integers(FifTagKind.AveragedTrials, recording.EpochCount * recording.AveragedTrials);
            output.Matrix(FifTagKind.Epoch, Format, Shape[1..], [average]);
        }
    }

    /// <summary>Labels that are all trigger codes keep them. Any others are numbered from 1, in order.</summary>
    private static Dictionary<string, int> Codes(string[] labels)
    {
        string[] kinds = [.. labels.Distinct().Order(StringComparer.Ordinal)];
        bool areCodes = kinds.All(label =>
            int.TryParse(label, out int code) && code > 0 && label == Invariant($"{code}")
        );
        return kinds
            .Index()
            .ToDictionary(kind => kind.Item, kind => areCodes ? int.Parse(kind.Item, provider: null) : kind.Index + 1);
    }

    private void WriteSpan(FifOutput output)
    {
        output.Integers(FifTagKind.FirstSample, FirstSample);
        output.Integers(FifTagKind.LastSample, FirstSample + (int)recording.SampleCount - 1);
    }

    private string? OffGridStart() =>
        Math.Abs(recording.StartTime * recording.SampleRate - FirstSample) > 1e-3
            ? "a time zero between two samples, so it moved to the nearer"
            : null;

    private void RequireOneTag(long[] shape)
    {
        if (Format.BytesFor(shape) > MostBytes)
            throw new InputException(
                $"These trials take {Wording.Bytes(Format.BytesFor(shape))}, and one FIF file holds 2 GB of them. "
                    + "Write one event at a time, or to .set or .h5."
            );
    }

    private void WarnOfLosses(params string?[] losses)
    {
        var others = recording.Channels.Where(channel =>
            channel.Type != "misc" && !channel.IsElectrode && channel.Type != "stim"
        );
        job.WarnOfLosses(
            "This FIF file",
            [.. losses, others.Any() ? "the sensors of MEG and the like, which became misc" : null]
        );
    }
}
