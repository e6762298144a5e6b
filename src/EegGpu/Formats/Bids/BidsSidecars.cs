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
internal static class BidsSidecars
{
    // How many names a warning lists. A choice that keeps it to about a line.
    private const int MostListed = 6;

    /// <summary>Each file that it reads is added to <paramref name="used"/>.</summary>
    public static Recording Apply(Recording recording, string path, ReadOptions options, ICollection<UsedFile> used)
    {
        List<string> warnings = [];
        if (Find(path, "channels") is { } channels)
        {
            used.Add(new UsedFile(channels, FileRole.Sidecar));
            recording = WithChannels(recording, channels, warnings);
        }

        if (!recording.IsEpoched && FindEvents(recording, path, warnings) is { } events)
        {
            used.Add(new UsedFile(events, FileRole.Sidecar));
            recording = WithEvents(recording, events, warnings);
        }

        if (options.Electrodes is null && FindElectrodes(path, warnings) is { } electrodes)
        {
            used.Add(new UsedFile(electrodes, FileRole.Electrodes));
            return WithElectrodes(recording.Warn(warnings), path, electrodes, Axes.Given(options), used);
        }

        return recording.Warn(warnings);
    }

    private static string? Find(string path, string table) =>
        BidsPaths.ApplyingTo(path, $"{table}.tsv").FirstOrDefault();

    /// <summary>
    /// A file that we wrote may be a span of the recording whose table it would inherit, so only one of its very name
    /// replaces its events.
    /// </summary>
    private static string? FindEvents(Recording recording, string path, List<string> warnings)
    {
        string? table = Find(path, "events");
        if (table is null || !OwnFiles.IsOwn(recording) || BidsPaths.AreNamesakes(path, table))
            return table;
        warnings.Add(
            $"{Path.GetFileName(table)} was not inherited, since EegGpu wrote this file with its own events. "
                + "A table with the file's own name would replace them."
        );
        return null;
    }

    /// <summary>Of the nearest tables, which may be in several spaces, the one whose frame is surest.</summary>
    private static string? FindElectrodes(string path, List<string> warnings)
    {
        string[] tables = [.. BidsPaths.ApplyingTo(path, "electrodes.tsv")];
        string[] nearest = [.. tables.Where(table => BidsPaths.AreNamesakes(table, tables[0]))];
        if (nearest.Length < 2)
            return nearest.FirstOrDefault();
        string? chosen = nearest.Where(HasPositions).MinBy(one => CoordinateSystem.Preference(BidsPaths.SpaceOf(one)));
        if (chosen is not null)
            warnings.Add(
                $"Of {nearest.Length} tables of electrodes, {Path.GetFileName(chosen)} was used. "
                    + "`Electrodes` names another."
            );
        return chosen;
    }

    private static Recording WithChannels(Recording recording, string path, List<string> warnings)
    {
        Channel[] channels = [.. recording.Channels];
        var find = ChannelLabels.Finder(recording.Labels);
        List<string> unmatched = [];
        foreach (var row in BidsTable.Rows(path, warnings))
        {
            if (!row.TryGetValue("name", out string? name))
                throw new InputException($"A line of {path} has no name. BIDS needs the columns name, type and units.");
            int index = find(name);
            if (index < 0)
            {
                unmatched.Add(name);
                continue;
            }

            bool isBad = "bad".Equals(row.GetValueOrDefault("status"), StringComparison.OrdinalIgnoreCase);
            channels[index] = channels[index] with
            {
                Type = ChannelTypes.Named(row.GetValueOrDefault("type")) ?? channels[index].Type,
                IsBad = channels[index].IsBad || isBad,
            };
        }

        if (unmatched.Count > 0)
            warnings.Add(
                $"These rows of {Path.GetFileName(path)} name no channel, so their types and bad marks were not used: "
                    + $"{Wording.List(unmatched, MostListed)}. Spell them as the recording does."
            );
        return recording with { Channels = channels };
    }

    /// <summary>
    /// The table is the curated record, so it replaces the file's markers. Only spans that the file marks as bad stay,
    /// unless the table has its own.
    /// </summary>
    private static Recording WithEvents(Recording recording, string path, List<string> warnings)
    {
        var rows = BidsTable.Rows(path, warnings);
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
            warnings.Add($"Left out {untimed} with no onset in {Path.GetFileName(path)}.");
        }

        if (OwnFiles.IsOwn(recording) && recording.Events.Count > 0 && !listed.All(IsInFile))
            warnings.Add(
                $"{Path.GetFileName(path)} replaced other events, which EegGpu wrote into this file. If the table "
                    + "belongs to the recording that the file was cut from, give the file another name."
            );
        return recording with { Events = [.. listed, .. listsBadSpans ? [] : BadSpans.Marks(recording)] };

        bool IsInFile(RecordingEvent marker) =>
            recording.Events.Any(own => Math.Abs(own.Onset - marker.Onset) * recording.SampleRate <= 1);

        RecordingEvent ToEvent(Row row)
        {
            if (TextFile.Number(row["onset"]) is not { } onset || !double.IsFinite(onset))
                throw new InputException($"An onset in {path} is '{row["onset"]}'. It must be a number of seconds.");
            string cell = row.GetValueOrDefault("duration", "");
            if ((CsvLayout.IsMissing(cell) ? 0 : TextFile.Number(cell)) is not { } duration)
                throw new InputException($"A duration in {path} is '{cell}'. It must be a number of seconds, or n/a.");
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
        if (!HasPositions(path))
            return recording;

        List<string> warnings = [];
        var frame = new CoordinateSystem(recordingPath, path, used, warnings);
        var file = frame.Describe(ElectrodeFile.Read(path)) with { GivenAxes = given };
        if (!ElectrodeLayout.CanJoin(recording.Channels, file))
            return recording.Warn([$"{ElectrodeLayout.Mismatch(recording.Channels, file)} The table was not used."]);
        var channels = ElectrodeLayout.Join(recording.Channels, file, warnings);
        return recording.Warn(warnings) with { Channels = channels };
    }

    private static bool HasPositions(string path) => BidsTable.Rows(path, warnings: []).Any(HasPosition);

    private static bool HasPosition(Row row) =>
        "xyz".Any(axis => TextFile.Number(row.GetValueOrDefault($"{axis}")) is not (null or double.NaN or 0));
}
