using System.IO.Compression;
using EegGpu.Formats.Hdf5;

namespace EegGpu.Formats;

internal enum FileFormat
{
    Hdf5,
    Edf,
    BrainVision,
    Mat5,
    Mat73,
    Fif,
    Egi,
    Table,
}

/// <summary>Tells a file's format from its first bytes, and from its name only where they say nothing.</summary>
internal static class FormatDetector
{
    public const string Supported =
        "EDF, BDF, BrainVision (.vhdr), EEGLAB (.set), FIF, EGI simple binary (.raw), CSV, TSV and EegGpu's HDF5";

    private static readonly Dictionary<string, string> Unsupported = new(StringComparer.OrdinalIgnoreCase)
    {
        [".cnt"] = "a Neuroscan or ANT file",
        [".gdf"] = "a GDF file",
        [".xdf"] = "a Lab Streaming Layer XDF file",
        [".mff"] = "an EGI MFF recording",
        [".cdt"] = "a Curry file",
        [".trc"] = "a Micromed file",
        [".lay"] = "a Persyst file",
        [".nxe"] = "a Nexstim file",
        [".eeg"] = "a Nihon Kohden or Neuroscan file, or BrainVision data without its .vhdr",
        [".fdt"] = "EEGLAB data without its .set",
        [".xlsx"] = "an Excel workbook",
        [".xls"] = "an Excel workbook",
        [".npy"] = "a NumPy array",
        [".zip"] = "a zip archive",
        [".gz"] = "gzipped, which is read only for FIF",
    };

    /// <summary>The header that a companion file belongs to, for a user who named the wrong one of the set.</summary>
    public static string Header(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".eeg" or ".vmrk" or ".dat" => Sibling(path, ".vhdr"),
            ".fdt" => Sibling(path, ".set"),
            _ => path,
        };

    public static FileFormat Detect(string path)
    {
        InputFile.Require(path);
        ReadOnlySpan<byte> start = Start(path);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (start.StartsWith(Hdf5Superblock.Signature))
            return FileFormat.Hdf5;
        if (start.StartsWith("MATLAB"u8))
            return start.StartsWith("MATLAB 7.3"u8) ? FileFormat.Mat73 : FileFormat.Mat5;
        if (start is [0, 0, 0, 100, 0, 0, 0, 31, ..])
            return FileFormat.Fif;
        if (start is [0, 0, 0, >= 2 and <= 7, ..])
            return FileFormat.Egi;
        if (
            start is [0xFF, (byte)'B', (byte)'I', (byte)'O', ..]
            || (start.StartsWith("0       "u8) && extension is not (".txt" or ".csv" or ".tsv"))
        )
            return FileFormat.Edf;
        if (start.StartsWith("version https://git-lfs"u8) || start.StartsWith("/annex/objects"u8))
            throw new InputException(
                $"{path} is only a pointer to a file in Git LFS or git-annex. Fetch the content with 'git lfs pull' or 'datalad get'."
            );
        return extension switch
        {
            ".vhdr" => FileFormat.BrainVision,
            ".csv" or ".tsv" or ".txt" or ".asc" or ".tab" => FileFormat.Table,
            ".h5" or ".hdf5" => FileFormat.Hdf5,
            ".edf" or ".bdf" or ".set" or ".fif" or ".raw" => throw new InputException(
                $"{path} does not begin as a {extension} file does, so it is damaged or something else. The supported formats are {Supported}."
            ),
            _ => throw new InputException(
                $"{path} is {Unsupported.GetValueOrDefault(extension) ?? "of an unknown format"}, and cannot be read. The supported formats are {Supported}."
            ),
        };
    }

    private static string Sibling(string path, string extension) =>
        (
            File.Exists(path)
                ? Companions.InFolder(
                    Path.GetDirectoryName(path) ?? "",
                    Path.GetFileNameWithoutExtension(path) + extension
                )
                : null
        ) ?? path;

    /// <summary>The first bytes; for a gzipped FIF file, those inside.</summary>
    private static byte[] Start(string path)
    {
        using var stream = File.OpenRead(path);
        var (start, inner) = (new byte[32], new byte[8]);
        stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (start is not [0x1F, 0x8B, ..])
            return start;
        stream.Position = 0;
        using var inflater = new GZipStream(stream, CompressionMode.Decompress);
        inflater.ReadAtLeast(inner, inner.Length, throwOnEndOfStream: false);
        return inner is [0, 0, 0, 100, ..] ? inner : start;
    }
}
