using EegGpu.Recordings;

namespace EegGpu.Formats.Text;

/// <summary>Reads a table with a column for each channel and a line for each sample.</summary>
internal sealed class CsvReader(string path, CsvLayout layout)
{
    private readonly int[] signals = Of(layout, ColumnRole.Signal),
        markers = Of(layout, ColumnRole.Events),
        times = Of(layout, ColumnRole.Time);
    private readonly List<(long Sample, string Label)> events = [];
    private readonly List<string> warnings = [];
    private long samples;
    private (int Line, string Cell)? withPoint,
        withComma;

    public static Recording Read(string path, ReadOptions options) =>
        new CsvReader(path, new CsvLayout(path)).Read(options);

    private static int[] Of(CsvLayout layout, ColumnRole role) =>
        [.. layout.Columns.Index().Where(column => column.Item.Role == role).Select(column => column.Index)];

    private Recording Read(ReadOptions options)
    {
        var described = signals
            .Select(column => layout.Columns[column])
            .Select(column => (column.Label, Unit: column.Unit == "" ? layout.StatedUnit : column.Unit))
            .ToArray();
        if (described.Length == 0)
            throw new InputException(
                $"{path} holds no signal: none of its columns ({Wording.List(layout.Columns.Select(column => column.Label))}) is a channel of numbers."
            );

        // Where most channels name their unit, one that does not is something else.
        bool needsUnit = options.Unit is null && described.All(column => column.Unit == "");
        if (options.Unit is null && !needsUnit)
            described =
            [
                .. described.Select(column =>
                    column.Unit == "" && !ChannelTypes.IsSurelyEeg(column.Label) ? (column.Label, "none") : column
                ),
            ];
        double? givenRate = options.SampleRate ?? layout.StatedRate;
        if (needsUnit || (givenRate is null && times.Length == 0))
            throw Unknown(givenRate is null && times.Length == 0, needsUnit);
        var (channels, gains) = Units.Resolve(described, options, warnings);
        if (!layout.HasHeader)
            warnings.Add("There is no line of labels, so the channels are called Ch1, Ch2 and so on.");
        if (
            Of(layout, ColumnRole.Ignored).Where(column => layout.Columns[column].Label != "").ToArray()
            is [_, ..] ignored
        )
            warnings.Add(
                $"Left out, as not numbers: {Wording.List(ignored.Select(column => layout.Columns[column].Label))}."
            );

        var clock = times.Length > 0 ? new TimeColumn(layout.Columns[times[0]]) : null;
        var file = BinaryFile.Spool(path, spool => Parse(new BinaryWriter(spool), clock));
        return file.DisposeOnFailure(() =>
        {
            var (rate, start, gaps) = (clock is null ? (givenRate!.Value, 0, []) : clock.Resolve(givenRate, warnings))
                ?? throw new InputException(
                    $"The rate of {path} cannot be told from its column '{layout.Columns[times[0]].Label}': {clock!.Problem}. Give `SampleRate` in hertz."
                );
            var recording = new Recording(
                new BlockSamples(
                    [new SampleBlock(file, 0, samples, new NumberFormat(NumberKind.Float, 8), Multiplexed: true)],
                    gains
                ),
                channels,
                rate,
                samples
            )
            {
                Format = "text table",
                StartTime = start,
                Resumptions = gaps,
                Warnings = warnings,
            };
            return recording with
            {
                Events =
                [
                    .. events.Select(marker => new RecordingEvent(recording.TimeOf(marker.Sample), marker.Label)),
                ],
            };
        });
    }

    private InputException Unknown(bool rate, bool unit) =>
        new(
            $"{path} does not say {(rate && unit ? "its sampling rate or its unit" : rate ? "its sampling rate" : "the unit of its values")}. "
                + $"Give {string.Join(" and ", new[] { rate ? "`SampleRate` in hertz" : null, unit ? "`Unit` (V, mV, uV or nV)" : null }.OfType<string>())}."
        );

    private void Parse(BinaryWriter spool, TimeColumn? clock)
    {
        using var reader = TextFile.Open(path);
        string[] previous = [.. markers.Select(_ => "")];
        int shortLine = 0;
        foreach (var (index, line) in TextFile.Lines(reader).Index().Skip(layout.FirstLine))
        {
            string[] cells = TextRows.Split(line, layout.Separator);
            if (CsvLayout.IsComment(line) || cells.All(cell => cell == ""))
                continue;
            if (shortLine > 0 || cells.Skip(layout.Columns.Length).Any(cell => cell != ""))
                throw new InputException(
                    $"Line {(shortLine > 0 ? shortLine : index + 1)} of {path} has {(shortLine > 0 ? "fewer" : "more")} cells than the table's {layout.Columns.Length} columns. Mend or delete that line."
                );
            if (cells.Length <= signals[^1])
            {
                shortLine = index + 1;
                continue;
            }

            // A line with a marker and no values is an event alone.
            bool isSample = signals.Any(column => cells[column] != "");
            for (int i = 0; i < markers.Length; i++)
            {
                string cell = cells.ElementAtOrDefault(markers[i]) ?? "",
                    label = TextFile.Number(cell) is { } code ? Invariant($"{code}") : cell;
                if (label != "0" && !CsvLayout.IsMissing(label) && (label != previous[i] || !isSample))
                    events.Add((samples, label));
                previous[i] = isSample ? label : previous[i];
            }

            if (!isSample)
                continue;
            foreach (int column in signals)
                spool.Write(Value(cells[column], index + 1, column));
            clock?.Add(cells.ElementAtOrDefault(times[0]) ?? "");
            samples++;
        }

        if (shortLine > 0)
            warnings.Add($"The file is cut off within line {shortLine}. The whole lines were read.");
    }

    private double Value(string cell, int line, int column)
    {
        if (TextFile.Number(cell) is not { } value)
            return CsvLayout.IsMissing(cell)
                ? double.NaN
                : throw new InputException(
                    $"Line {line} of {path} has '{cell}' under {layout.Columns[column].Label}, which is not a number. Mend or delete that line."
                );
        char mark = cell.LastOrDefault(letter => letter is '.' or ',');
        withPoint ??= mark == '.' ? (line, cell) : null;
        withComma ??= mark == ',' ? (line, cell) : null;
        return withPoint is { } point && withComma is { } comma
            ? throw new InputException(
                $"{path} has both '{point.Cell}' (line {point.Line}) and '{comma.Cell}' (line {comma.Line}), so one mark must group thousands. Export it without grouping."
            )
            : value;
    }
}
