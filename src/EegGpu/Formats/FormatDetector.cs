using System.IO.Compression;
using EegGpu.Formats.Edf;
using EegGpu.Formats.Egi;
using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Xdf;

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
    Mff,
    Gdf,
    Cnt,
    Xdf,
    Table,
}

/// <summary>Tells a file's format from its first bytes, and from its name only where they say nothing.</summary>
internal static class FormatDetector
{
    public const string Supported =
        "EDF, BDF, GDF, BrainVision (.vhdr), EEGLAB (.set), FIF, EGI (.mff, .raw), Neuroscan (.cnt), XDF, CSV, TSV "
        + "and EegGpu's HDF5";

    // Enough for the part of an EDF header that is about the file.
    private const int BytesExamined = 256;

    // A FIF file's first tag has the kind 100, the file's identifier, and the type 31, an identifier's structure.
    private static ReadOnlySpan<byte> FifSignature => [0, 0, 0, 100, 0, 0, 0, 31];

    private static ReadOnlySpan<byte> FifFirstKind => FifSignature[..4];

    // The version field that EDF and BDF begin with.
    private static ReadOnlySpan<byte> EdfSignature => "0       "u8;

    private static ReadOnlySpan<byte> BdfSignature => [0xFF, (byte)'B', (byte)'I', (byte)'O'];

    /// <summary>The header that a companion file belongs to, for a user who named the wrong one of the set.</summary>
    public static string Header(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".eeg" or ".vmrk" or ".amrk" or ".dat" => Sibling(path, ".vhdr") ?? Sibling(path, ".ahdr") ?? path,
            ".fdt" => Sibling(path, ".set") ?? path,
            ".bin" or ".xml" when MffFolder.IsMff(Path.GetDirectoryName(path) ?? "") => Path.GetDirectoryName(path)!,
            _ => path,
        };

    public static FileFormat Detect(string path)
    {
        if (MffFolder.IsMff(path))
            return FileFormat.Mff;
        InputFile.Require(path);
        byte[] start = Start(path);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        return BySignature(start, extension) ?? ByExtension(path, start, extension);
    }

    public static bool IsFif(string path) => Start(path).AsSpan().StartsWith(FifSignature);

    private static FileFormat? BySignature(ReadOnlySpan<byte> start, string extension)
    {
        if (start.StartsWith(Hdf5Superblock.Signature))
            return FileFormat.Hdf5;
        if (start.StartsWith("MATLAB"u8))
            return start.StartsWith("MATLAB 7.3"u8) ? FileFormat.Mat73 : FileFormat.Mat5;
        if (start.StartsWith(FifSignature))
            return FileFormat.Fif;
        if (start.StartsWith(XdfFile.Signature))
            return FileFormat.Xdf;
        if (start is [(byte)'G', (byte)'D', (byte)'F', (byte)' ', >= (byte)'0' and <= (byte)'9', (byte)'.', ..])
            return FileFormat.Gdf;

        // EGI's simple binary begins with its version, as a big-endian integer.
        if (start is [0, 0, 0, >= 2 and <= 7, ..])
            return FileFormat.Egi;

        // A table may begin with a zero and blanks too.
        bool isNamedAsTable = extension is ".txt" or ".csv" or ".tsv";
        if (start.StartsWith(BdfSignature) || (start.StartsWith(EdfSignature) && !isNamedAsTable))
            return FileFormat.Edf;
        return null;
    }

    private static FileFormat ByExtension(string path, byte[] start, string extension)
    {
        if (start.StartsWith("version https://git-lfs"u8) || start.StartsWith("/annex/objects"u8))
            throw new InputException(
                $"{path} is only a pointer to a file in Git LFS or git-annex. "
                    + "Fetch the content with 'git lfs pull' or 'datalad get'."
            );
        if (ForeignFormats.Advice(path, start) is { } advice)
            throw new InputException($"{path} cannot be read: it is {advice}.");
        return extension switch
        {
            ".vhdr" or ".ahdr" => FileFormat.BrainVision,
            ".cnt" when start.StartsWith("Version"u8) => FileFormat.Cnt,
            ".edf" or ".bdf" or ".rec" when EdfHeader.Fits(start) => FileFormat.Edf,
            ".csv" or ".tsv" or ".txt" or ".asc" or ".tab" => FileFormat.Table,
            ".h5" or ".hdf5" => FileFormat.Hdf5,
            ".edf" or ".bdf" or ".set" or ".fif" or ".raw" or ".cnt" or ".gdf" or ".xdf" => throw new InputException(
                $"{path} does not begin as a {extension} file does, so it is damaged or something else. "
                    + $"The supported formats are {Supported}."
            ),
            _ => throw new InputException(
                $"{path} is of an unknown format, and cannot be read. The supported formats are {Supported}."
            ),
        };
    }

    /// <summary>The file of the same stem with that extension; null if either is not there.</summary>
    private static string? Sibling(string path, string extension)
    {
        if (!File.Exists(path))
            return null;
        string folder = Path.GetDirectoryName(path) ?? "";
        return Companions.InFolder(folder, Path.GetFileNameWithoutExtension(path) + extension);
    }

    /// <summary>The first bytes; for a gzipped FIF or XDF file, those inside.</summary>
    private static byte[] Start(string path)
    {
        using var stream = File.OpenRead(path);
        var start = new byte[BytesExamined];
        stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (!start.AsSpan().StartsWith(BinaryFile.GzipSignature))
            return start;

        stream.Position = 0;
        using var inflater = new GZipStream(stream, CompressionMode.Decompress);
        var inner = new byte[FifSignature.Length];
        inflater.ReadAtLeast(inner, inner.Length, throwOnEndOfStream: false);
        return inner.StartsWith(FifFirstKind) || inner.StartsWith(XdfFile.Signature) ? inner : start;
    }
}
