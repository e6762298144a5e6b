using System.Text.RegularExpressions;
using EegGpu.Electrodes;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>Applies the channels, events and electrodes tables that BIDS keeps beside a recording, or inherits from a folder above it.</summary>
internal static partial class BidsSidecars
{
    public static Recording Apply(Recording recording, string path, bool useElectrodes)
    {
        List<string> warnings = [];
        string? channels = Find(path, "channels"),
            events = recording.IsEpoched ? null : Find(path, "events"),
            electrodes = useElectrodes ? Find(path, "electrodes") : null;
        if (channels is not null)
            recording = WithChannels(recording, channels);
        if (events is not null)
            recording = WithEvents(recording, events);

        // A table of nothing but n/a is common, and says only that the positions were not measured.
        if (
            electrodes is not null
            && Rows(electrodes).Any(row => TextFile.Number(row.GetValueOrDefault("x")) is not (null or double.NaN))
        )
        {
            int turns = HasNoseAlongX(electrodes) ? 3 : 0;
            var found = ElectrodeFile
                .Read(electrodes)
                .ConvertAll(electrode => electrode with { Position = Angles.TurnRight(electrode.Position, turns) });
            recording = recording with
            {
                Channels = ElectrodeLayout.Join(recording.Channels, found, Path.GetFileName(electrodes), warnings),
            };
        }

        return recording.Warn(warnings) with
        {
            Sidecars = [.. new[] { channels, events, electrodes }.OfType<string>()],
        };
    }

    /// <summary>The nearest and most specific table whose entities, such as sub-01 and task-rest, the recording has too.</summary>
    private static string? Find(string path, string suffix)
    {
        string[] entities = Path.GetFileName(path).Split('.')[0].Split('_');
        bool isBids = entities[0].StartsWith("sub-", StringComparison.Ordinal);
        var folder = new FileInfo(path).Directory;
        for (
            int level = 0;
            folder is not null && level < (isBids ? 4 : 1);
            level++,
                folder = File.Exists(Path.Combine(folder.FullName, "dataset_description.json")) ? null : folder.Parent
        )
        {
            string? best = Companions
                .Names(folder.FullName, $"*_{suffix}.tsv")
                .Select(name =>
                    (
                        Name: name,
                        Entities: name.Split('_')[..^1]
                            .Where(entity => !entity.StartsWith("space-", StringComparison.Ordinal))
                            .ToArray()
                    )
                )
                .Where(table =>
                    isBids
                        ? table.Entities.All(entities.Contains)
                        : table.Entities.SequenceEqual(entities.Where(entity => entity != "eeg"))
                )
                .OrderByDescending(table => table.Entities.Length)
                .Select(table => table.Name)
                .FirstOrDefault();
            if (best is not null)
                return Path.Combine(folder.FullName, best);
        }

        return null;
    }

    private static IEnumerable<Dictionary<string, string>> Rows(string path)
    {
        string[] lines =
            new FileInfo(path).Length == 0
                ? []
                : [.. TextFile.Lines(path).Where(line => line.Any(char.IsLetterOrDigit) && !CsvLayout.IsComment(line))];
        lines = lines[Math.Max(0, Array.FindIndex(lines, Heading().IsMatch))..];
        char separator = TextRows.Separators.FirstOrDefault(
            candidate => lines.FirstOrDefault()?.Contains(candidate) == true,
            '\t'
        );
        string[] header =
            lines.Length == 0
                ? []
                :
                [
                    .. TextRows
                        .Split(lines[0].ToLowerInvariant(), separator)
                        .Select(heading => heading.Replace(' ', '_')),
                ];
        return lines
            .Skip(1)
            .Select(line =>
                header
                    .Zip(TextRows.Split(line, separator))
                    .Where(cell => cell.Second is not ("" or "n/a"))
                    .DistinctBy(cell => cell.First)
                    .ToDictionary()
            );
    }

    private static Recording WithChannels(Recording recording, string path)
    {
        Channel[] channels = [.. recording.Channels];
        var find = ChannelLabels.Finder(recording.Labels);
        foreach (var row in Rows(path))
            if (
                find(
                    row.GetValueOrDefault("name")
                        ?? throw new InputException(
                            $"A line of {path} has no name. BIDS needs the columns name, type and units."
                        )
                )
                is >= 0
                    and var index
            )
                channels[index] = channels[index] with
                {
                    Type = ChannelTypes.Named(row.GetValueOrDefault("type")) ?? channels[index].Type,
                    IsBad =
                        channels[index].IsBad
                        || "bad".Equals(row.GetValueOrDefault("status"), StringComparison.OrdinalIgnoreCase),
                };
        return recording with { Channels = channels };
    }

    /// <summary>The table is the curated record, so the file's own events stay only under labels that it does not use.</summary>
    private static Recording WithEvents(Recording recording, string path)
    {
        if (Rows(path).Any() && !Rows(path).Any(row => row.ContainsKey("onset")))
            throw new InputException($"{path} has no onsets. BIDS needs the columns onset and duration, in seconds.");

        // As in MNE-BIDS, a trial type with several values becomes type/value, and either part selects it.
        var split = Rows(path)
            .Where(row => row.ContainsKey("trial_type") && row.ContainsKey("value"))
            .GroupBy(row => row["trial_type"], row => row["value"])
            .Where(values => values.Distinct().Count() > 1)
            .Select(values => values.Key)
            .ToHashSet();
        RecordingEvent[] listed =
        [
            .. Rows(path)
                .Where(row => row.ContainsKey("onset"))
                .Select(row => new RecordingEvent(
                    recording.StartTime
                        + (
                            TextFile.Number(row["onset"])
                            ?? throw new InputException(
                                $"An onset in {path} is '{row["onset"]}'. It must be a number of seconds."
                            )
                        ),
                    row.TryGetValue("trial_type", out string? type)
                        ? split.Contains(type)
                            ? $"{type}/{row.GetValueOrDefault("value", "na")}"
                            : type
                        : row.GetValueOrDefault("value") ?? "event"
                )
                {
                    Duration = TextFile.Number(row.GetValueOrDefault("duration")) ?? 0,
                }),
        ];
        var labels = listed.Select(marker => marker.Label).Concat(split).ToHashSet();
        return recording with
        {
            Events = [.. listed, .. recording.Events.Where(marker => !labels.Contains(marker.Label))],
        };
    }

    private static bool HasNoseAlongX(string electrodes)
    {
        string system = electrodes[..^"electrodes.tsv".Length] + "coordsystem.json";
        return File.Exists(system) && AnteriorFirst().IsMatch(string.Concat(TextFile.Lines(system)));
    }

    [GeneratedRegex(@"^\W*(onset|name)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Heading();

    [GeneratedRegex(@"""EEGCoordinateSystem""\s*:\s*""(CTF|EEGLAB|4DBTi|KitYokogawa)")]
    private static partial Regex AnteriorFirst();
}
