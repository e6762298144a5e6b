using System.Text.Json;
using System.Text.Json.Nodes;
using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>What every result has: the root's attributes, /warnings, /inputs and /selection.</summary>
internal static class NotesStore
{
    public static void Write(Hdf5Output output, RunNotes notes, WriteOptions options)
    {
        var provenance = notes.Provenance;
        var settings = Origin.Join(provenance.Json);
        foreach (string tag in options.Tags)
            settings[tag] = true;

        // A recording of several files is hashed as a whole and file by file, which two cores can do at once.
        var whole = Task.Run(() => provenance.InputSha256);
        WriteFiles(output, provenance.Files);
        output.Attribute("", NativeFormat.VersionAttribute, NativeFormat.Version);
        output.Attribute("", "software_version", provenance.SoftwareVersion);
        output.Attribute("", "command", provenance.Command);
        output.Attribute("", "command_line", options.CommandLine ?? provenance.CommandLine);
        output.Attribute("", "options", settings.Text());
        output.Attribute("", "device", provenance.Device);
        output.Attribute("", "input_sha256", whole.GetAwaiter().GetResult());
        output.AddText("warnings", options.Warnings ?? notes.Warnings, "warning");
        if (notes.Coverage is { } coverage)
            WriteCoverage(output, coverage);
    }

    /// <summary>A file from a user's script may have none of it.</summary>
    public static RunNotes Read(Hdf5Input input)
    {
        string Root(string name) => input.Text("", name) ?? "";
        var provenance = new Provenance(
            Root("command"),
            Root("device"),
            ParseOptions(Root("options")),
            ReadFiles(input),
            Root("input_sha256")
        )
        {
            CommandLine = Root("command_line"),
            SoftwareVersion = Root("software_version"),
        };
        string[] warnings = input.Has("warnings") ? input.Texts("warnings") : [];
        return new RunNotes(provenance, warnings, ReadCoverage(input))
        {
            File = new UsedFile(input.Path, FileRole.Result),
        };
    }

    private static JsonObject ParseOptions(string text)
    {
        try
        {
            return text == "" ? [] : JsonNode.Parse(text) as JsonObject ?? [];
        }
        catch (JsonException failure)
        {
            throw new InvalidDataException("its options are not JSON", failure);
        }
    }

    private static void WriteFiles(Hdf5Output output, IReadOnlyList<UsedFile> files)
    {
        output.AddText("inputs/paths", files.Select(file => file.Path), "file");
        output.AddText("inputs/roles", files.Select(file => Wording.Name(file.Role)), "file");
        output.AddText("inputs/sha256", files.Select(file => file.Sha256), "file");
    }

    private static UsedFile[] ReadFiles(Hdf5Input input)
    {
        if (!input.Has("inputs/sha256"))
            return [];
        var rows = input.Texts("inputs/paths").Zip(input.Texts("inputs/roles"), input.Texts("inputs/sha256"));
        return [.. rows.Select(row => new UsedFile(row.First, Settings.Choice<FileRole>(row.Second), row.Third))];
    }

    private static void WriteCoverage(Hdf5Output output, Coverage coverage)
    {
        output.Attribute("selection", "samples", coverage.Samples);
        output.Attribute("selection", "sfreq", coverage.SampleRate);
        output.Attribute("selection", "bad_seconds", coverage.BadSeconds);
        output.Add("selection/epochs", coverage.Trials.Select(trial => trial.Epoch), "1", "trial");
        output.Add("selection/onsets", coverage.Trials.Select(trial => trial.Onset), "s", "trial");
    }

    private static Coverage? ReadCoverage(Hdf5Input input)
    {
        if (!input.Has("selection/onsets"))
            return null;
        var onsets = input.List("selection/onsets");
        int[] epochs = input.Integers("selection/epochs", onsets.Count);
        return new Coverage
        {
            Trials = [.. epochs.Zip(onsets, (epoch, onset) => new Trial(epoch, onset))],
            Samples = (long)(input.Number("selection", "samples") ?? 0),
            SampleRate = input.Number("selection", "sfreq") ?? double.NaN,
            BadSeconds = input.Number("selection", "bad_seconds") ?? 0,
        };
    }
}
