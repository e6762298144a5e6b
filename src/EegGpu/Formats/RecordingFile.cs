using EegGpu.HeadModels;
using EegGpu.Recordings;
using EegGpu.Storage;

namespace EegGpu.Formats;

/// <summary>Opens users' files.</summary>
public static class RecordingFile
{
    /// <summary>Opens a recording.</summary>
    public static Recording Open(string path, ReadOptions? options = null)
    {
        InputFile.Require(path);
        return StoredRecording.Read(path, options ?? new()) with { Files = [path] };
    }

    /// <summary>Reads a lead field.</summary>
    public static LeadField ReadHead(string path) => StoredRecording.ReadHead(path);

    /// <summary>Reads a covariance.</summary>
    public static NoiseCovariance ReadNoise(string path)
    {
        using var recording = Open(path);
        return recording.Noise ?? throw new InputException($"{path} holds no noise covariance.");
    }
}
