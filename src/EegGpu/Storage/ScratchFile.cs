namespace EegGpu.Storage;

/// <summary>A temporary file for what need not fit in memory. It is gone once it is closed.</summary>
internal static class ScratchFile
{
    public static FileStream Create()
    {
        var stream = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            bufferSize: 1 << 14,
            FileOptions.DeleteOnClose
        );
        return stream.DisposeOnFailure(() =>
        {
            // Without a name, the file goes with the process even if that is killed.
            if (!OperatingSystem.IsWindows())
                File.Delete(stream.Name);
            return stream;
        });
    }
}
