namespace EegGpu.Formats.Text;

/// <summary>One pass over a table's lines of samples, which gathers their values, markers and times.</summary>
internal sealed class CsvBody
{
    private readonly string path;
    private readonly CsvLayout layout;
    private readonly int[] signalColumns;
    private readonly int[] markerColumns;
    private readonly int[] timeColumns;
    private readonly int[] sensorColumns;

    // Lines that were passed over since the last sample, and those of them that proved to lie between samples.
    private (int Count, int First) passedOver;
    private (int Count, int First) missing;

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
        sensorColumns = layout.PlacesOf(ColumnRole.OtherSensor);
        Markers = [.. markerColumns.Select(column => new CsvMarkers(layout.Columns[column].Label))];
        Surveys = [.. signalColumns.Select(_ => new ColumnSurvey())];
        Clock = timeColumns.Length > 0 ? new TimeColumn(layout.Columns[timeColumns[0]]) : null;
    }

    /// <summary>The table's first column of times, if it has one.</summary>
    public TimeColumn? Clock { get; }

    public long Samples { get; private set; }

    /// <summary>One for each column of events.</summary>
    public CsvMarkers[] Markers { get; }

    /// <summary>One for each column of numbers.</summary>
    public ColumnSurvey[] Surveys { get; }

    /// <summary>Writes the values as float64, [time, channel]. The time, if any, is one more channel.</summary>
    public void Parse(BinaryWriter spool, ICollection<string> warnings)
    {
        using var reader = TextFile.Open(path);

        // Only the last line may be short.
        int? shortLine = null;
        foreach (var (index, line) in layout.Lines(reader).Index().Skip(layout.FirstLine))
        {
            int lineNumber = index + 1;
            string[] cells = TextRows.Split(line, layout.Separator);
            if (CsvLayout.IsComment(line) || cells.All(cell => cell == ""))
            {
                if (MayStandForSample(cells))
                    PassOver(lineNumber);
                continue;
            }

            if (shortLine is not null)
                throw WrongWidth(shortLine.Value, "fewer");
            if (HasTooMany(cells))
                throw WrongWidth(lineNumber, "more");
            if (cells.Length <= signalColumns[^1])
                shortLine = lineNumber;
            else
                AddLine(cells, lineNumber, spool);
        }

        if (shortLine is not null)
            warnings.Add($"The file is cut off within line {shortLine}. The whole lines were read.");
        WarnOfOddLines(warnings);
    }

    private void WarnOfOddLines(ICollection<string> warnings)
    {
        if (missing.Count > 0)
            warnings.Add(
                $"Left out {Wording.Count(missing.Count, "line")} among the samples, from line "
                    + $"{missing.First}, as empty "
                    + "or commented out. If they stand for samples, write NaN in their cells."
            );
        int unnamed = Markers.Where((_, i) => layout.Columns[markerColumns[i]].Label == "").Sum(column => column.Count);
        if (unnamed > 0)
            warnings.Add(
                $"A cell with no heading gave {Wording.Count(unnamed, "event")}. Check that it holds markers."
            );
    }

    /// <summary>
    /// A line of bare separators, a sample that is commented out, or an empty line in a single column.
    /// </summary>
    private bool MayStandForSample(string[] cells) =>
        cells.Length > signalColumns[^1]
        && cells.Skip(1).All(cell => cell == "" || CsvLayout.IsValue(cell))
        && (cells.Length > 1 || cells[0] == "");

    private void PassOver(int lineNumber) =>
        passedOver = (passedOver.Count + 1, passedOver.Count == 0 ? lineNumber : passedOver.First);

    /// <summary>A marker under no heading is a word or a whole number. A fraction there shows a shifted line.</summary>
    private bool HasTooMany(string[] cells)
    {
        int last = layout.Columns.Length - 1;
        bool isShifted = TextFile.Number(CsvLayout.Cell(cells, last)) is { } value && !double.IsInteger(value);
        return isShifted || cells.Skip(last + 1).Any(cell => cell != "");
    }

    private InputException WrongWidth(int lineNumber, string fewerOrMore) =>
        new(
            $"Line {lineNumber} of {path} has {fewerOrMore} cells than the table's {layout.Columns.Length - 1} "
                + "columns. Mend or delete that line."
        );

    private void AddLine(string[] cells, int lineNumber, BinaryWriter spool)
    {
        // A line with a marker and no values is an event alone.
        bool isOtherSensor = IsOfOtherSensor(cells);
        bool isSample = !isOtherSensor && signalColumns.Any(column => cells[column] != "");
        bool hasMarker = false;
        for (int i = 0; i < markerColumns.Length; i++)
            hasMarker |= Markers[i].Add(CsvLayout.Cell(cells, markerColumns[i]), Samples, isSample);
        if (!isSample)
        {
            if (!hasMarker && !isOtherSensor)
                PassOver(lineNumber);
            return;
        }

        for (int i = 0; i < signalColumns.Length; i++)
        {
            double value = Value(cells[signalColumns[i]], lineNumber, signalColumns[i]);
            Surveys[i].Add(value);
            spool.Write(value);
        }

        if (Clock is not null)
            spool.Write(Clock.Parse(CsvLayout.Cell(cells, timeColumns[0])));
        missing = (missing.Count + passedOver.Count, missing.Count > 0 ? missing.First : passedOver.First);
        passedOver = default;
        Samples++;
    }

    private bool IsOfOtherSensor(string[] cells) =>
        sensorColumns.Any(column => !CsvLayout.IsMissing(CsvLayout.Cell(cells, column)))
        && signalColumns.All(column => CsvLayout.IsMissing(cells[column]));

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
                + "Mend that cell, or write NaN in it."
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
