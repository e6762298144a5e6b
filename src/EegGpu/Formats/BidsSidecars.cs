using System.Text.RegularExpressions;
using EegGpu.Electrodes;
using EegGpu.Formats.Text;
using EegGpu.Recordings;
using Row = System.Collections.Generic.Dictionary<string, string>;

namespace EegGpu.Formats;

/// <summary>
/// Applies the channels, events and electrodes tables that BIDS keeps beside a recording, or inherits from a folder
/// above it.
/// </summary>
internal static partial class BidsSidecars
{
    // The recording's own folder, then the session's, the subject's and the dataset's.
    private const int BidsLevels = 4;

    // Quarter turns to the right that take a nose along x to one along y.
    private const int TurnsFromNoseAlongX = 3;

    /// <summary>Each file that it reads is added to <paramref name="used"/>.</summary>
    public static Recording Apply(Recording recording, string path, bool useElectrodes, ICollection<UsedFile> used)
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

        if (useElectrodes && Find(path, "electrodes") is { } electrodes)
        {
            used.Add(new UsedFile(electrodes, FileRole.Electrodes));
            recording = WithElectrodes(recording, electrodes, used);
        }

        return recording;
    }

    /// <summary>The nearest and most specific table whose entities, such as sub-01, the recording has too.</summary>
    private static string? Find(string path, string suffix)
    {
        string[] entities = Path.GetFileName(path).Split('.')[0].Split('_');
        bool isBids = entities[0].StartsWith("sub-", StringComparison.Ordinal);

        // Outside BIDS, a table applies only to the recording of its very name.
        bool Applies(string table) =>
            isBids
                ? EntitiesOf(table).All(entities.Contains)
                : EntitiesOf(table).SequenceEqual(entities.Where(entity => entity != "eeg"));

        foreach (string folder in FoldersUpToRoot(path).Take(isBids ? BidsLevels : 1))
        {
            var tables = Companions.Names(folder, $"*_{suffix}.tsv").Where(Applies);
            if (tables.MaxBy(table => EntitiesOf(table).Length) is { } best)
                return Path.Combine(folder, best);
        }

        return null;
    }

    /// <summary>A table of electrodes names its space, which a recording does not.</summary>
    private static string[] EntitiesOf(string table) =>
        [.. table.Split('_').SkipLast(1).Where(entity => !entity.StartsWith("space-", StringComparison.Ordinal))];

    private static IEnumerable<string> FoldersUpToRoot(string path)
    {
        for (var folder = new FileInfo(path).Directory; folder is not null; folder = folder.Parent)
        {
            yield return folder.FullName;
            if (File.Exists(Path.Combine(folder.FullName, "dataset_description.json")))
                yield break;
        }
    }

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
                if (cell is not ("" or "n/a"))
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
    /// The table is the curated record, so the file's own events stay only under labels that it lacks.
    /// </summary>
    private static Recording WithEvents(Recording recording, string path)
    {
        var rows = Rows(path);
        Row[] timed = [.. rows.Where(row => row.ContainsKey("onset"))];
        if (rows.Length > 0 && timed.Length == 0)
            throw new InputException($"{path} has no onsets. BIDS needs the columns onset and duration, in seconds.");

        var manyValued = TypesWithSeveralValues(rows);
        RecordingEvent[] listed = [.. timed.Select(ToEvent)];
        var labels = listed.Select(marker => marker.Label).Concat(manyValued).ToHashSet();
        return recording with
        {
            Events = [.. listed, .. recording.Events.Where(marker => !labels.Contains(marker.Label))],
        };

        RecordingEvent ToEvent(Row row)
        {
            if (TextFile.Number(row["onset"]) is not { } onset)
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

    private static Recording WithElectrodes(Recording recording, string path, ICollection<UsedFile> used)
    {
        // A table of nothing but n/a is common, and says only that the positions were not measured.
        if (Rows(path).All(row => TextFile.Number(row.GetValueOrDefault("x")) is null or double.NaN))
            return recording;

        int turns = 0;
        string frame = path[..^"electrodes.tsv".Length] + "coordsystem.json";
        if (File.Exists(frame))
        {
            used.Add(new UsedFile(frame, FileRole.Electrodes));
            turns = NoseAlongX().IsMatch(string.Concat(TextFile.Lines(frame))) ? TurnsFromNoseAlongX : 0;
        }

        List<string> warnings = [];
        var turned = ElectrodeFile
            .Read(path)
            .ConvertAll(electrode => electrode with { Position = Angles.TurnRight(electrode.Position, turns) });
        var channels = ElectrodeLayout.Join(recording.Channels, turned, Path.GetFileName(path), warnings);
        return recording.Warn(warnings) with { Channels = channels };
    }

    [GeneratedRegex(@"^\W*(onset|name)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Heading();

    [GeneratedRegex(@"""EEGCoordinateSystem""\s*:\s*""(CTF|EEGLAB|4DBTi|KitYokogawa)")]
    private static partial Regex NoseAlongX();
}
