namespace EegGpu.Formats.Text;

/// <summary>One pass over a table's lines of samples, which gathers their values, markers and times.</summary>
internal sealed class CsvBody
{
    private readonly string path;
    private readonly CsvLayout layout;
    private readonly int[] signalColumns;
    private readonly int[] markerColumns;
    private readonly int[] timeColumns;

    // What each marker column held at the sample before.
    private readonly string[] previousMarkers;

    // The first value seen with each decimal mark.
    private (int Line, string Cell)? firstWithPoint;
    private (int Line, string Cell)? firstWithComma;

    public CsvBody(string path, CsvLayout layout)
    {
        this.path = path;
        this.layout = layout;
        signalColumns = layout.PlacesOf(ColumnRole.Signal);
        markerColumns = layout.PlacesOf(ColumnRole.Events);
        timeColumns = layout.PlacesOf(ColumnRole.Time);
        previousMarkers = [.. markerColumns.Select(_ => "")];
        Clock = timeColumns.Length > 0 ? new TimeColumn(layout.Columns[timeColumns[0]]) : null;
    }

    /// <summary>The table's first column of times, if it has one.</summary>
    public TimeColumn? Clock { get; }

    public long Samples { get; private set; }

    public List<(long Sample, string Label)> Markers { get; } = [];

    /// <summary>Writes the values as float64, [time, channel].</summary>
    public void Parse(BinaryWriter spool, ICollection<string> warnings)
    {
        using var reader = TextFile.Open(path);

        // Only the last line may be short.
        int? shortLine = null;
        foreach (var (index, line) in TextFile.Lines(reader).Index().Skip(layout.FirstLine))
        {
            int lineNumber = index + 1;
            string[] cells = TextRows.Split(line, layout.Separator);
            if (CsvLayout.IsComment(line) || cells.All(cell => cell == ""))
                continue;
            if (shortLine is not null)
                throw WrongWidth(shortLine.Value, "fewer");
            if (cells.Skip(layout.Columns.Length).Any(cell => cell != ""))
                throw WrongWidth(lineNumber, "more");
            if (cells.Length <= signalColumns[^1])
                shortLine = lineNumber;
            else
                AddLine(cells, lineNumber, spool);
        }

        if (shortLine is not null)
            warnings.Add($"The file is cut off within line {shortLine}. The whole lines were read.");
    }

    private InputException WrongWidth(int lineNumber, string fewerOrMore) =>
        new(
            $"Line {lineNumber} of {path} has {fewerOrMore} cells than the table's {layout.Columns.Length} columns. "
                + "Mend or delete that line."
        );

    private void AddLine(string[] cells, int lineNumber, BinaryWriter spool)
    {
        // A line with a marker and no values is an event alone.
        bool isSample = signalColumns.Any(column => cells[column] != "");
        AddMarkers(cells, isSample);
        if (!isSample)
            return;
        foreach (int column in signalColumns)
            spool.Write(Value(cells[column], lineNumber, column));
        Clock?.Add(CsvLayout.Cell(cells, timeColumns[0]));
        Samples++;
    }

    /// <summary>A marker that is held over several samples is one event.</summary>
    private void AddMarkers(string[] cells, bool isSample)
    {
        for (int i = 0; i < markerColumns.Length; i++)
        {
            string cell = CsvLayout.Cell(cells, markerColumns[i]);
            string label = TextFile.Number(cell) is { } code ? Invariant($"{code}") : cell;
            bool isMarker = label != "0" && !CsvLayout.IsMissing(label);
            bool isHeld = isSample && label == previousMarkers[i];
            if (isMarker && !isHeld)
                Markers.Add((Samples, label));
            if (isSample)
                previousMarkers[i] = label;
        }
    }

    private double Value(string cell, int lineNumber, int column)
    {
        if (TextFile.Number(cell) is { } value)
        {
            RequireOneDecimalMark(cell, lineNumber);
            return value;
        }

        if (CsvLayout.IsMissing(cell))
            return double.NaN;
        throw new InputException(
            $"Line {lineNumber} of {path} has '{cell}' under {layout.Columns[column].Label}, which is not a number. "
                + "Mend or delete that line."
        );
    }

    private void RequireOneDecimalMark(string cell, int lineNumber)
    {
        char mark = cell.LastOrDefault(letter => letter is '.' or ',');
        if (mark == '.')
            firstWithPoint ??= (lineNumber, cell);
        else if (mark == ',')
            firstWithComma ??= (lineNumber, cell);
        if (firstWithPoint is { } point && firstWithComma is { } comma)
            throw new InputException(
                $"{path} has both '{point.Cell}' (line {point.Line}) and '{comma.Cell}' (line {comma.Line}), "
                    + "so one mark must group thousands. Export it without grouping."
            );
    }
}
