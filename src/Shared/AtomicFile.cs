namespace EegGpu;

/// <summary>Writes a file beside its target and renames it when whole, so a reader never sees half of one.</summary>
internal static class AtomicFile
{
    private const int BufferBytes = 1 << 16;

    // File systems allow 255 bytes for a name, and a letter may take three.
    private const int LettersKept = 60;

    /// <summary>Fails now, before any long work, if <see cref="Write"/> would be refused.</summary>
    public static void RequireWritable(string path, bool overwrite)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new InputException($"The output '{path}' is a folder or has no name. Name a file.");
        if (!overwrite && File.Exists(path))
            throw new InputException($"{path} already exists. Add `Overwrite` to replace it, or choose another name.");
        Begin(path, FileOptions.DeleteOnClose).Dispose();
    }

    public static void Write(string path, bool overwrite, Action<FileStream> write)
    {
        RequireWritable(path, overwrite);
        var stream = Begin(path, FileOptions.None);
        try
        {
            using (stream)
                write(stream);
            File.Move(stream.Name, path, overwrite);
        }
        catch (IOException failure)
        {
            string reason = failure.Message.Replace($" : '{stream.Name}'", "");
            throw new IOException(
                $"{path} could not be written: {reason}. "
                    + "Free some space or choose another place; any earlier file is unchanged.",
                failure
            );
        }
        finally
        {
            File.Delete(stream.Name);
        }
    }

    public static void WriteText(string path, bool overwrite, Action<TextWriter> write)
    {
        Write(path, overwrite, WriteStream);

        void WriteStream(FileStream stream)
        {
            using var writer = new StreamWriter(stream) { NewLine = "\n" };
            write(writer);
        }
    }

    private static FileStream Begin(string path, FileOptions options)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string name = Path.GetFileName(path);
        string hidden = Path.Combine(folder, $".{name[..Math.Min(name.Length, LettersKept)]}.{Guid.NewGuid():N}.part");
        try
        {
            Directory.CreateDirectory(folder);
            return new FileStream(
                hidden,
                FileMode.CreateNew,
                FileAccess.ReadWrite,
                FileShare.None,
                BufferBytes,
                options
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string systemReason = failure.Message.Split(" : '")[0].TrimEnd('.');
            string reason = failure is UnauthorizedAccessException ? "permission denied" : systemReason;
            throw new InputException(
                $"Cannot write in {folder}: {reason}. Choose an output in a folder that you can write to.",
                failure
            );
        }
    }
}
