using System.Text.RegularExpressions;
using EegGpu.Electrodes;
using EegGpu.Formats.Positions;
using EegGpu.Formats.Text;
using EegGpu.Recordings;
using EegGpu.Signals;
using Row = System.Collections.Generic.Dictionary<string, string>;

namespace EegGpu.Formats.Bids;

/// <summary>
/// Applies the channels, events and electrodes tables that BIDS keeps beside a recording, or inherits from a folder
/// above it.
/// </summary>
internal static partial class BidsSidecars
{
    /// <summary>Each file that it reads is added to <paramref name="used"/>.</summary>
    public static Recording Apply(Recording recording, string path, ReadOptions options, ICollection<UsedFile> used)
    {
        if (Find(path, "channels") is { } channels)
        {
            used.Add(new UsedFile(channels, FileRole.Sidecar));
            recording = WithChannels(recording, channels);
        }

        if (!recording.IsEpoched && Find(path, "events") is { } events)
        {
            used.Add(new UsedFile(events, FileRole.Sidecar));
            recording = WithEvents(recording, events);
        }

        if (options.Electrodes is null && Find(path, "electrodes") is { } electrodes)
        {
            used.Add(new UsedFile(electrodes, FileRole.Electrodes));
            recording = WithElectrodes(recording, path, electrodes, Axes.Given(options), used);
        }

        return recording;
    }

    private static string? Find(string path, string table) =>
        BidsPaths.ApplyingTo(path, $"{table}.tsv").FirstOrDefault();

    /// <summary>Each line's cells by their column's name in lower case, without those that are empty or n/a.</summary>
    private static Row[] Rows(string path)
    {
        if (new FileInfo(path).Length == 0)
            return [];
        string[] lines =
        [
            .. TextFile.Lines(path).Where(line => line.Any(char.IsLetterOrDigit) && !CsvLayout.IsComment(line)),
        ];
        if (lines.Length == 0)
            return [];

        int headingLine = Math.Max(0, Array.FindIndex(lines, Heading().IsMatch));
        string heading = lines[headingLine].ToLowerInvariant();
        char separator = TextRows.Separators.FirstOrDefault(heading.Contains, '\t');
        string[] columns = [.. TextRows.Split(heading, separator).Select(name => name.Replace(' ', '_'))];
        return [.. lines.Skip(headingLine + 1).Select(ToRow)];

        Row ToRow(string line)
        {
            Row row = [];
            foreach (var (column, cell) in columns.Zip(TextRows.Split(line, separator)))
            {
                if (cell is not ("" or "n/a" or "NaN"))
                    row.TryAdd(column, cell);
            }

            return row;
        }
    }

    private static Recording WithChannels(Recording recording, string path)
    {
        Channel[] channels = [.. recording.Channels];
        var find = ChannelLabels.Finder(recording.Labels);
        foreach (var row in Rows(path))
        {
            if (!row.TryGetValue("name", out string? name))
                throw new InputException($"A line of {path} has no name. BIDS needs the columns name, type and units.");
            int index = find(name);
            if (index < 0)
                continue;

            bool isBad = "bad".Equals(row.GetValueOrDefault("status"), StringComparison.OrdinalIgnoreCase);
            channels[index] = channels[index] with
            {
                Type = ChannelTypes.Named(row.GetValueOrDefault("type")) ?? channels[index].Type,
                IsBad = channels[index].IsBad || isBad,
            };
        }

        return recording with
        {
            Channels = channels,
        };
    }

    /// <summary>
    /// The table is the curated record, so it replaces the file's markers. Only spans that the file marks as bad stay,
    /// unless the table has its own.
    /// </summary>
    private static Recording WithEvents(Recording recording, string path)
    {
        var rows = Rows(path);
        Row[] timed = [.. rows.Where(row => row.ContainsKey("onset"))];
        if (rows.Length == 0)
            return recording;
        if (timed.Length == 0)
            throw new InputException($"{path} has no onsets. BIDS needs the columns onset and duration, in seconds.");

        var manyValued = TypesWithSeveralValues(rows);
        RecordingEvent[] listed = [.. timed.Select(ToEvent)];
        bool listsBadSpans = listed.Any(marker => BadSpans.IsMark(recording, marker));
        if (timed.Length < rows.Length)
        {
            string untimed = Wording.Count(rows.Length - timed.Length, "event");
            recording = recording.Warn([$"Left out {untimed} with no onset in {Path.GetFileName(path)}."]);
        }

        return recording with
        {
            Events = [.. listed, .. listsBadSpans ? [] : BadSpans.Marks(recording)],
        };

        RecordingEvent ToEvent(Row row)
        {
            if (TextFile.Number(row["onset"]) is not { } onset || !double.IsFinite(onset))
                throw new InputException($"An onset in {path} is '{row["onset"]}'. It must be a number of seconds.");
            double duration = TextFile.Number(row.GetValueOrDefault("duration")) ?? 0;
            return new RecordingEvent(recording.StartTime + onset, LabelOf(row, manyValued)) { Duration = duration };
        }
    }

    private static HashSet<string> TypesWithSeveralValues(Row[] rows)
    {
        var valued = rows.Where(row => row.ContainsKey("trial_type") && row.ContainsKey("value"));
        var byType = valued.GroupBy(row => row["trial_type"], row => row["value"]);
        return [.. byType.Where(values => values.Distinct().Count() > 1).Select(values => values.Key)];
    }

    /// <summary>
    /// As in MNE-BIDS, a trial type with several values becomes type/value, and either part selects it.
    /// </summary>
    private static string LabelOf(Row row, HashSet<string> manyValued)
    {
        if (!row.TryGetValue("trial_type", out string? type))
            return row.GetValueOrDefault("value", "event");
        return manyValued.Contains(type) ? $"{type}/{row.GetValueOrDefault("value", "na")}" : type;
    }

    private static Recording WithElectrodes(
        Recording recording,
        string recordingPath,
        string path,
        Axes? given,
        ICollection<UsedFile> used
    )
    {
        // A table of nothing but n/a is common, and says only that the positions were not measured.
        if (!Rows(path).Any(HasPosition))
            return recording;

        List<string> warnings = [];
        var frame = new CoordinateSystem(recordingPath, path, used, warnings);
        var file = frame.Describe(ElectrodeFile.Read(path)) with { GivenAxes = given };
        if (!ElectrodeLayout.CanJoin(recording.Channels, file))
            return recording.Warn([$"{ElectrodeLayout.Mismatch(recording.Channels, file)} The table was not used."]);
        var channels = ElectrodeLayout.Join(recording.Channels, file, warnings);
        return recording.Warn(warnings) with { Channels = channels };
    }

    private static bool HasPosition(Row row) =>
        "xyz".Any(axis => TextFile.Number(row.GetValueOrDefault($"{axis}")) is not (null or double.NaN or 0));

    [GeneratedRegex(@"^\W*(onset|name)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Heading();
}
