using EegGpu.Formats.BrainVision;
using EegGpu.Formats.Edf;
using EegGpu.Formats.Eeglab;
using EegGpu.Formats.Fif;

namespace EegGpu.Formats.Writing;

/// <summary>Chooses another tool's format by the extension of a file's name.</summary>
internal static class RecordingWriters
{
    private static readonly Writer[] All =
    [
        new(".fif", Companions: [], job => new FifWriter(job).Write()),
        new(".fif.gz", Companions: [], job => new FifWriter(job).Write()),
        new(".edf", Companions: [], job => new EdfWriter(job, NumberFormat.Int16).Write()),
        new(".bdf", Companions: [], job => new EdfWriter(job, NumberFormat.Int24).Write()),
        new(".vhdr", Companions: [".eeg", ".vmrk"], job => new BrainVisionWriter(job).Write()),
        new(".set", Companions: [".fdt"], job => new EeglabWriter(job).Write()),
    ];

    public static string Extensions => Wording.List(All.Select(writer => writer.Extension));

    /// <summary>The file and its companions; none if the extension names no format.</summary>
    public static string[] FilesOf(string path) =>
        For(path) is { } writer ? [path, .. writer.Companions.Select(other => Path.ChangeExtension(path, other))] : [];

    public static void Write(WriteJob job) => For(job.Path)!.Write(job);

    private static Writer? For(string path) =>
        Array.Find(All, writer => path.EndsWith(writer.Extension, StringComparison.OrdinalIgnoreCase));

    private sealed record Writer(string Extension, string[] Companions, Action<WriteJob> Write);
}
