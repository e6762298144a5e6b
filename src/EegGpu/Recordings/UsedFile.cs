namespace EegGpu.Recordings;

/// <summary>What a file was read for.</summary>
public enum FileRole
{
    /// <summary>The recording, or a part of it such as a BrainVision data or marker file.</summary>
    Recording,

    /// <summary>A BIDS table of channels or events.</summary>
    Sidecar,

    /// <summary>Electrode positions or their frame: a file that was named, or a BIDS one.</summary>
    Electrodes,

    /// <summary>A lead field.</summary>
    Head,

    /// <summary>A noise covariance, or a recording of noise.</summary>
    Noise,

    /// <summary>The result of an earlier analysis.</summary>
    Result,

    /// <summary>Particle weights.</summary>
    Weights,
}

/// <summary>A file that was read, with the hash that tells whether another is the same.</summary>
public sealed class UsedFile
{
    private readonly Lazy<string> sha256;

    /// <summary>A file that is being read now. It is hashed only when the hash is asked for.</summary>
    internal UsedFile(string path, FileRole role)
    {
        Path = System.IO.Path.GetFullPath(path);
        Role = role;
        Stamp = StampOf(Path);
        sha256 = new Lazy<string>(() => HashIfUnchanged([this]));
    }

    /// <summary>A file as a stored result lists it.</summary>
    internal UsedFile(string path, FileRole role, string sha256)
    {
        Path = path;
        Role = role;
        this.sha256 = new Lazy<string>(sha256);
    }

    /// <summary>Where it lay, in full.</summary>
    public string Path { get; }

    /// <summary>What it was read for.</summary>
    public FileRole Role { get; }

    /// <summary>
    /// Its SHA-256 in hexadecimal; empty if it was changed or removed before this was first asked for.
    /// </summary>
    public string Sha256 => sha256.Value;

    private (long Bytes, DateTime Written)? Stamp { get; }

    /// <summary>The SHA-256 of the files end to end; empty unless all are still as they were read.</summary>
    internal static string HashIfUnchanged(IReadOnlyList<UsedFile> files)
    {
        try
        {
            string hash = FileHash.Of(files.Select(file => file.Path));
            return files.All(file => file.Stamp == StampOf(file.Path)) ? hash : "";
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }

    private static (long, DateTime)? StampOf(string path)
    {
        var link = new FileInfo(path);
        if (!link.Exists)
            return null;
        var file = link.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? link;
        return file.Exists ? (file.Length, file.LastWriteTimeUtc) : null;
    }
}
