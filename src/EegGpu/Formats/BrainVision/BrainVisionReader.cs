using EegGpu.Electrodes;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.BrainVision;

/// <summary>Reads the BrainVision Core Data Format: a .vhdr header, its .vmrk markers and its samples, binary or text.</summary>
internal static class BrainVisionReader
{
    private const string Common = "Common Infos";

    public static Recording Read(string path, ReadOptions options)
    {
        List<string> warnings = [];
        var header = new IniFile(path);
        if (header[Common, "DataType"] is { } kind && !Is(kind, "TIMEDOMAIN"))
            throw new InputException($"{path} holds {kind} data, not samples over time. Export it in the time domain.");
        var (channels, gains) = Channels(header, options, warnings);
        double rate =
            1e6 / header.Number(Common, "SamplingInterval")
            ?? options.SampleRate
            ?? throw new InputException($"{path} has no SamplingInterval. Give `SampleRate`.");
        string dataPath = Companions.Find(path, header[Common, "DataFile"] ?? "", ".eeg", warnings)
            ?? throw new InputException(
                $"{path} keeps its samples in '{header[Common, "DataFile"]}', which is not beside it. Copy that file too."
            );
        string? markerPath = Companions.Find(path, header[Common, "MarkerFile"] ?? "", ".vmrk", warnings);
        if (markerPath is null && header[Common, "MarkerFile"] is { Length: > 0 } missing)
            warnings.Add($"The marker file {missing} is missing, so there are no events.");
        var markers = markerPath is null ? [] : Markers(new IniFile(markerPath), rate);

        bool multiplexed = !Is(header[Common, "DataOrientation"], "VECTORIZED");
        var block = Is(header[Common, "DataFormat"], "ASCII")
            ? TextBlock(header, dataPath, channels.Length, multiplexed, warnings)
            : BinaryBlock(header, dataPath, channels.Length, multiplexed, warnings);
        return block.File!.DisposeOnFailure(() =>
        {
            long segment = (long)(header.Number(Common, "SegmentDataPoints") ?? 0);
            bool isSegmented =
                header[Common, "SegmentationType"] is { } type
                && !Is(type, "NOTSEGMENTED")
                && segment > 0
                && segment <= block.Samples;
            var recording = new Recording(
                new BlockSamples([block], gains, segment),
                ElectrodeLayout.Place(channels, Positions(header, channels), "the recording", warnings),
                rate,
                isSegmented ? segment : block.Samples
            )
            {
                Format = "BrainVision",
                Files = [path, dataPath, .. markerPath is null ? [] : new[] { markerPath }],
                Warnings = warnings,
                Events = markers,
            };
            return isSegmented
                ? InSegments(recording, (int)(block.Samples / segment), header)
                : recording.BreakAt(
                    markers.Where(marker => marker.Label.StartsWith("New Segment/", StringComparison.Ordinal))
                );
        });
    }

    private static bool Is(string? value, string word) => word.Equals(value, StringComparison.OrdinalIgnoreCase);

    private static (Channel[], double[]) Channels(IniFile header, ReadOptions options, List<string> warnings)
    {
        var lines = header
            .Numbered("Channel Infos", "Ch")
            .DistinctBy(line => line.Number)
            .OrderBy(line => line.Number)
            .ToArray();
        double count = header.Number(Common, "NumberOfChannels") ?? lines.Length;
        if (count < 1 || count > lines.Length || lines.Take((int)count).Where((line, i) => line.Number != i + 1).Any())
            throw new InputException(
                Invariant(
                    $"{header.Path} gives NumberOfChannels={count}, but describes {lines.Length} under [Channel Infos]. It needs one line for each, from Ch1."
                )
            );

        // Name, reference, resolution and unit. A resolution with a decimal comma falls into two fields.
        string[][] fields =
        [
            .. lines
                .Take((int)count)
                .Select(line =>
                    line.Fields is [var name, var reference, var whole, [>= '0' and <= '9', ..] fraction, .. var rest]
                        ? [name, reference, $"{whole}.{fraction}", .. rest, ""]
                        : (string[])[.. line.Fields, "", "", ""]
                ),
        ];
        var (channels, gains) = Units.Resolve(
            [
                .. fields.Select(
                    (line, i) => (line[0] == "" ? $"{i + 1}" : line[0], line[3].Trim() == "" ? "µV" : line[3].Trim())
                ),
            ],
            options,
            warnings
        );
        for (int i = 0; i < fields.Length; i++)
        {
            // Skin conductance is the one other unit with a prefix.
            gains[i] *= fields[i][3].Trim() is "µS" or "uS" ? 1e-6 : 1;
            gains[i] *=
                fields[i][2].Trim() == ""
                    ? 1
                    : TextFile.Number(fields[i][2])
                        ?? throw new InputException(
                            $"The resolution of Ch{i + 1} in {header.Path} is '{fields[i][2]}'. It must be a number."
                        );
        }

        return (channels, gains);
    }

    /// <summary>Radius, theta and phi. A radius of 0 means unknown, and 1 an idealized head; any other is in millimetres.</summary>
    private static Point3?[] Positions(IniFile header, Channel[] channels)
    {
        var positions = new Point3?[channels.Length];
        foreach (
            var (number, fields) in header
                .Numbered("Coordinates", "Ch")
                .Where(line => line.Number >= 1 && line.Number <= channels.Length)
        )
            if (fields.Select(field => TextFile.Number(field)).ToArray() is [> 0 and var radius, { } theta, { } phi])
                positions[number - 1] = Angles.FromBesa(theta, phi) * radius;
        return positions;
    }

    /// <summary>Type, description, position from 1, and length. The label is type/description, as in MNE.</summary>
    private static List<RecordingEvent> Markers(IniFile file, double rate) =>
        [
            .. file.Numbered("Marker Infos", "Mk")
                .Select(line =>
                    line.Fields is [var type, var description, var place, .. var rest]
                    && TextFile.Number(place) is { } position
                        ? new RecordingEvent((position - 1) / rate, $"{type}/{description}")
                        {
                            Duration = (TextFile.Number(rest.FirstOrDefault()) ?? 0) / rate,
                        }
                        : throw new InputException(
                            $"Mk{line.Number} in {file.Path} has no position. It must read Type,Description,Position."
                        )
                ),
        ];

    private static Recording InSegments(Recording recording, int segments, IniFile header)
    {
        double length = recording.SampleCount / recording.SampleRate,
            start =
                -(
                    recording
                        .Events.FirstOrDefault(marker => marker.Label.StartsWith("Time 0/", StringComparison.Ordinal))
                        ?.Onset
                    ?? 0
                );
        return recording with
        {
            IsEpoched = segments > 1,
            EpochCount = segments,
            StartTime = start,
            AveragedTrials = Is(header[Common, "Averaged"], "YES")
                ? (int)Math.Clamp(header.Number(Common, "AveragedSegments") ?? 1, 1, int.MaxValue)
                : 1,
            Events =
            [
                .. recording
                    .Events.Select(marker =>
                        marker with
                        {
                            Epoch = (int)Math.Floor((marker.Onset + 0.5 / recording.SampleRate) / length),
                        }
                    )
                    .Where(marker => marker.Epoch >= 0 && marker.Epoch < segments)
                    .Select(marker => marker with { Onset = marker.Onset - marker.Epoch * length + start }),
            ],
        };
    }

    private static SampleBlock BinaryBlock(
        IniFile header,
        string path,
        int channels,
        bool multiplexed,
        List<string> warnings
    )
    {
        const string Binary = "Binary Infos";
        var format = (header[Binary, "BinaryFormat"] ?? "INT_16").ToUpperInvariant() switch
        {
            "INT_16" => new NumberFormat(NumberKind.Signed, 2),
            "UINT_16" => new NumberFormat(NumberKind.Unsigned, 2),
            "INT_32" => new NumberFormat(NumberKind.Signed, 4),
            "IEEE_FLOAT_32" => new NumberFormat(NumberKind.Float, 4),
            var other => throw new InputException(
                $"BinaryFormat in {header.Path} is '{other}'. Export the data as INT_16, UINT_16, INT_32 or IEEE_FLOAT_32."
            ),
        };
        format = format with
        {
            BigEndian = format.Kind != NumberKind.Float && Is(header[Binary, "UseBigEndianOrder"], "YES"),
        };
        long offset = (long)(header.Number(Binary, "DataOffset") ?? 0),
            trailer = (long)(header.Number(Binary, "TrailerSize") ?? 0);
        var file = BinaryFile.Open(path);
        var (samples, rest) = Math.DivRem(Math.Max(0, file.Length - offset - trailer), (long)channels * format.Size);
        return file.DisposeOnFailure(() =>
            new SampleBlock(
                file,
                offset,
                CheckLength(header, path, samples, rest != 0, multiplexed, warnings),
                format,
                multiplexed
            )
        );
    }

    private static SampleBlock TextBlock(
        IniFile header,
        string path,
        int channels,
        bool multiplexed,
        List<string> warnings
    )
    {
        int skipLines = (int)(header.Number("ASCII Infos", "SkipLines") ?? 0),
            skipColumns = (int)(header.Number("ASCII Infos", "SkipColumns") ?? 0);
        bool hasDecimalComma = header["ASCII Infos", "DecimalSymbol"] == ",";
        var widths = new List<(long Values, long Lines)>();
        var file = BinaryFile.Spool(path, spool =>
        {
            using var reader = TextFile.Open(path);
            var writer = new BinaryWriter(spool);
            foreach (
                var (index, line) in TextFile
                    .Lines(reader)
                    .Index()
                    .Skip(skipLines)
                    .Where(line => !string.IsNullOrWhiteSpace(line.Item))
            )
            {
                long count = -skipColumns;
                foreach (
                    var range in line.AsSpan()
                        .SplitAny(
                            hasDecimalComma
                            || !line.Contains('.') && line.AsSpan().Trim().ContainsAny(" \t") && !line.Contains(", ")
                                ? " \t;"
                                : " \t;,"
                        )
                )
                    if (line.AsSpan(range) is [_, ..] word && count++ >= 0)
                        writer.Write(
                            TextFile.Number(word)
                                ?? throw new InputException(
                                    $"Line {index + 1} of {path} holds '{word}', which is not a number. Check SkipLines and SkipColumns in the header."
                                )
                        );
                if (widths is [.., var (values, lines)] && values == count)
                    widths[^1] = (count, lines + 1);
                else
                    widths.Add((count, 1));
            }
        });
        return file.DisposeOnFailure(() =>
        {
            // Only the last line of multiplexed data may be short.
            bool isCut = multiplexed && widths is [_, (var last, 1)] && last < channels;
            if (widths.Count != (isCut ? 2 : 1) || (multiplexed ? widths[0].Values : widths[0].Lines) != channels)
                throw new InputException(
                    $"{path} does not hold {channels} channels in even {(multiplexed ? "columns" : "lines")}. Check DataOrientation, SkipLines and SkipColumns in the header."
                );
            return new SampleBlock(
                file,
                0,
                CheckLength(
                    header,
                    path,
                    multiplexed ? widths[0].Lines : widths[0].Values,
                    isCut,
                    multiplexed,
                    warnings
                ),
                new NumberFormat(NumberKind.Float, 8),
                multiplexed
            );
        });
    }

    private static long CheckLength(
        IniFile header,
        string path,
        long samples,
        bool endsMidSample,
        bool multiplexed,
        List<string> warnings
    )
    {
        long stated = (long)(header.Number(Common, "DataPoints") ?? 0);
        if (stated > 0 && stated <= samples && !multiplexed)
            return stated;
        if (!endsMidSample && stated <= samples)
            return samples;
        if (!multiplexed)
            throw new InputException(
                $"{path} is cut off. It stores one channel after another, so no sample is whole. Copy it again."
            );
        warnings.Add(
            Invariant(
                $"{Path.GetFileName(path)} is cut off: it holds {samples:N0} whole samples{(stated > samples ? Invariant($" of the {stated:N0} in its header") : "")}, and those were read."
            )
        );
        return samples;
    }
}
