using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>Reads MNE's and Neuromag's raw, epoched and evoked FIF files, following a recording that is split over several.</summary>
internal sealed class FifReader : IDisposable
{
    private const int NextFile = 2,
        AverageAspect = 100,
        MostParts = 1000;

    private static readonly FifBlockKind[] RawKinds =
    [
        FifBlockKind.RawData,
        FifBlockKind.ContinuousData,
        FifBlockKind.ShieldedRawData,
    ];

    private readonly List<FifFile> parts = [];
    private readonly List<string> warnings = [];

    public static Recording Read(string path, ReadOptions options)
    {
        var reader = new FifReader();
        return reader.DisposeOnFailure(() => reader.ReadParts(path, options));
    }

    public void Dispose() => parts.ForEach(part => part.Dispose());

    private Recording ReadParts(string path, ReadOptions options)
    {
        for (
            string? next = path;
            next is not null && parts.Count < MostParts && parts.All(part => part.Path != next);
            next = Continuation(parts[^1])
        )
            parts.Add(new FifFile(next));
        var root = parts[0].Root;
        if (!root.Find([.. RawKinds, FifBlockKind.Epochs, FifBlockKind.Evoked]).Any())
        {
            parts[0].RequireWhole();
            string what =
                root.Find(FifBlockKind.ForwardSolution).Any() ? "It is a forward solution, for `Head`"
                : root.Find(FifBlockKind.Covariance).Any() ? "It is a covariance, for `Noise`"
                : "Give a raw, epochs or evoked file";
            throw new InputException($"{path} holds no signal. {what}.");
        }

        var info = new FifInfo(
            root.Find(FifBlockKind.MeasurementInfo).FirstOrDefault()
                ?? throw new InvalidDataException("it has no measurement info")
        );
        if (options.Unit is not null)
            warnings.Add("`Unit` was not used, since FIF is always in volts.");
        var recording =
            root.Find(RawKinds).Any() ? Raw(info)
            : root.Find(FifBlockKind.Epochs).Any() ? Epochs(info)
            : Evoked(info, options.Condition);
        if (parts.Any(part => part.IsCutOff))
            warnings.Add(
                Invariant(
                    $"The file is cut off. Its {recording.SampleCount * recording.EpochCount:N0} whole samples were read."
                )
            );
        return recording with
        {
            Projectors = info.Projectors,
            Files = [.. parts.Select(part => part.Path)],
            Warnings = warnings,
        };
    }

    private string? Continuation(FifFile part)
    {
        if (
            part
                .Root.Find(FifBlockKind.Reference)
                .FirstOrDefault(block => block[FifTagKind.ReferenceRole]?.Number == NextFile)
                ?[FifTagKind.ReferenceFileName]?.Text
            is not { } name
        )
            return null;
        string? next = Companions.InFolder(
            Path.GetDirectoryName(part.Path) ?? "",
            name[(name.LastIndexOfAny(['/', '\\']) + 1)..]
        );
        if (next is null)
            warnings.Add($"The recording goes on in {name}, which is missing, so it ends early.");
        return next;
    }

    private Recording Raw(FifInfo info)
    {
        List<SampleBlock> blocks = [];
        double first = parts[0].Root.Find(RawKinds).First()[FifTagKind.FirstSample]?.Number ?? 0,
            skipped = 0;
        foreach (var tag in parts.SelectMany(part => part.Root.Find(RawKinds).Take(1)).SelectMany(block => block.Tags))
        {
            skipped += tag.Kind == FifTagKind.DataSkip ? tag.Number : 0;
            if (tag.Kind != FifTagKind.DataBuffer)
                continue;

            // Skipped buffers are as long as the next one. At the start they only delay it; later they read as zeros, as in MNE.
            long samples = tag.Length / tag.Format.Size / info.Channels.Length;
            if (skipped is < 0 or > 1e6)
                throw new InvalidDataException(Invariant($"it skips {skipped} buffers"));
            if (blocks.Count == 0)
                first += skipped * samples;
            else if (skipped > 0)
                blocks.Add(new SampleBlock(null, 0, (long)skipped * samples, tag.Format, Multiplexed: true));
            blocks.Add(new SampleBlock(tag.File, tag.Offset, samples, tag.Format, Multiplexed: true));
            skipped = 0;
        }

        var source = new BlockSamples(
            blocks,
            [.. info.Calibrations.Zip(info.Ranges, (calibration, range) => calibration * range)]
        );
        var recording = new Recording(source, info.Channels, info.SampleRate, source.TotalSamples)
        {
            Format = "FIF (raw)",
        };
        List<RecordingEvent> edges = [];
        long position = 0;
        foreach (var block in blocks)
        {
            position += block.Samples;
            edges.AddRange(
                block.File is null
                    ? [new((position - block.Samples) / info.SampleRate, ""), new(position / info.SampleRate, "")]
                    : []
            );
        }

        // Neuromag repeats its trigger lines, one a channel, beside their sum.
        int[] stim = [.. Enumerable.Range(0, info.Channels.Length).Where(row => info.Channels[row].Type == "stim")],
            sum = [.. stim.Where(row => info.Channels[row].Label is "STI 014" or "STI101")];
        RecordingEvent[] annotations = [.. Annotations(first / info.SampleRate)];
        return (
            recording with
            {
                Events = [.. annotations, .. Triggers.Find(recording, rows: sum.Length > 0 ? sum[^1..] : stim)],
            }
        ).BreakAt(edges.Concat(annotations.Where(marker => marker.Label == "EDGE boundary")));
    }

    private IEnumerable<RecordingEvent> Annotations(double firstTime) =>
        parts[0]
            .Root.Find(FifBlockKind.Annotations)
            .Take(1)
            .Where(block => block[FifTagKind.Onsets] is { Length: > 0 })
            .SelectMany(block =>
                block
                    .Require(FifTagKind.Onsets)
                    .Numbers.Zip(block.Require(FifTagKind.Ends).Numbers, block.Require(FifTagKind.Comment).Names)
            )
            .Select(entry => new RecordingEvent(entry.First - firstTime, entry.Third)
            {
                Duration = entry.Second - entry.First,
            });

    private Recording Epochs(FifInfo info)
    {
        List<SampleBlock> blocks = [];
        List<RecordingEvent> events = [];
        double start = 0;
        foreach (var part in parts)
        {
            part.RequireWhole();
            var block = part.Root.Find(FifBlockKind.Epochs).FirstOrDefault()
                ?? throw new InvalidDataException("a later part has no epochs");
            var (data, list) = (block.Require(FifTagKind.Epoch), part.Root.Find(FifBlockKind.Events).FirstOrDefault());
            if (
                data.Shape is not [var epochs, var channels, > 0 and var samples]
                || channels != info.Channels.Length
                || (blocks.Count > 0 && samples != blocks[0].Samples)
            )
                throw new InvalidDataException("its epochs do not match its channels");
            start = block.Require(FifTagKind.FirstSample).Number / info.SampleRate;

            // An event is its sample, the code before it and its own code. Names are stored as "name:code;name:code".
            var names = (list?[FifTagKind.Comment]?.Text ?? "")
                .Split(';')
                .Where(pair => pair.Contains(':'))
                .ToLookup(pair => pair[(pair.LastIndexOf(':') + 1)..], pair => pair[..pair.LastIndexOf(':')]);
            events.AddRange(
                (list?[FifTagKind.EventList]?.Numbers ?? [])
                    .Chunk(3)
                    .Take((int)epochs)
                    .Select(row => Invariant($"{row[^1]}"))
                    .Select(
                        (code, i) =>
                            new RecordingEvent(0, names[code].FirstOrDefault() ?? code) { Epoch = blocks.Count + i }
                    )
            );
            for (long epoch = 0; epoch < epochs; epoch++)
                blocks.Add(
                    new SampleBlock(
                        data.File,
                        data.Offset + epoch * channels * samples * data.Format.Size,
                        samples,
                        data.Format,
                        Multiplexed: false
                    )
                );
        }

        long length = blocks.FirstOrDefault()?.Samples ?? 0;
        return new Recording(
            new BlockSamples(blocks, info.Calibrations, length),
            info.Channels,
            info.SampleRate,
            length
        )
        {
            Format = "FIF (epochs)",
            IsEpoched = true,
            EpochCount = blocks.Count,
            StartTime = start,
            Events = events,
        };
    }

    private Recording Evoked(FifInfo info, string? condition)
    {
        parts[0].RequireWhole();
        var averages = (
            from evoked in parts[0].Root.Find(FifBlockKind.Evoked)
            from aspect in evoked.Find(FifBlockKind.Aspect, FifBlockKind.ShieldedAspect)
            where aspect[FifTagKind.AspectKind]?.Number is null or AverageAspect
            select (
                Name: (aspect[FifTagKind.Comment] ?? evoked[FifTagKind.Comment])?.Text ?? "",
                Evoked: evoked,
                Aspect: aspect
            )
        ).ToArray();
        string[] names = [.. averages.Select(average => average.Name)];
        int index = condition is null
            ? names.Length == 1
                ? 0
                : -1
            : Array.FindIndex(names, name => name.Equals(condition, StringComparison.OrdinalIgnoreCase))
                is >= 0
                    and var named
                ? named
                : int.TryParse(condition, out int number)
                    ? number - 1
                    : -1;
        if (index < 0 || index >= names.Length)
            throw new InputException(
                $"{parts[0].Path} holds {Wording.Count(names.Length, "average")}{(condition is null ? "" : $", and none is '{condition}'")}. Choose with `Condition`, from: {Wording.List(names.Select(name => $"'{name}'"), 30)}."
            );

        // One matrix, or in Neuromag's own files a tag for each channel.
        var (_, block, data) = averages[index];
        FifTag[] tags = [.. data.Tags.Where(tag => tag.Kind == FifTagKind.Epoch)];
        double[] values = [.. tags.SelectMany(tag => tag.Numbers)];
        int samples = (int)data.Require(FifTagKind.Epoch).Shape[^1];
        if (values.Length != (long)samples * info.Channels.Length)
            throw new InvalidDataException("its average does not match its channels");
        for (int i = 0; i < values.Length; i++)
            values[i] *= info.Calibrations[i / samples];
        var recording = new Recording(
            new MemorySamples(values, info.Channels.Length, samples, !tags[0].Format.FitsFloat),
            info.Channels,
            info.SampleRate,
            samples
        )
        {
            Format = $"FIF (evoked, '{names[index]}')",
            StartTime = (
                block[FifTagKind.FirstSample]?.Number / info.SampleRate is { } bySample
                && !(Math.Abs(bySample - (block[FifTagKind.FirstTime]?.Number ?? bySample)) > 1e-6)
                    ? bySample
                    : block[FifTagKind.FirstTime]?.Number
            ) ?? 0,
            AveragedTrials = (int)Math.Max(1, data[FifTagKind.AveragedTrials]?.Number ?? 1),
        };
        Dispose();
        return recording;
    }
}
