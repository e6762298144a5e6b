namespace EegGpu;

/// <summary>Writes a file beside its target and renames it when whole, so a reader never sees half of one.</summary>
internal static class AtomicFile
{
    private const int BufferBytes = 1 << 16;

    // File systems allow 255 bytes for a name, and a letter may take three.
    private const int LettersKept = 60;

    // Locks may not reach across a cluster's nodes, so another file's temporary one must also have lain this long.
    private static readonly TimeSpan LongestSilence = TimeSpan.FromDays(1);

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
        RemoveAbandoned(path);
        var stream = Begin(path, FileOptions.None);
        try
        {
            DiskFault.Naming(path, WriteAndRename);
        }
        finally
        {
            File.Delete(stream.Name);
        }

        void WriteAndRename()
        {
            using (stream)
                write(stream);
            File.Move(stream.Name, path, overwrite);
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

    /// <summary>
    /// A killed run leaves its temporary file. A live one holds a lock on it, which the system frees when it dies. An
    /// empty one may be about to be locked, so that is left for now.
    /// </summary>
    private static void RemoveAbandoned(string path)
    {
        var folder = new FileInfo(path).Directory!;
        var search = new EnumerationOptions { AttributesToSkip = 0, IgnoreInaccessible = true };
        foreach (var part in folder.EnumerateFiles(".*.part", search))
        {
            try
            {
                bool isOurs = part.Name.Split('.') is [.., { Length: 32 } id, _] && Guid.TryParse(id, out _);
                bool isOld = DateTime.UtcNow - part.LastWriteTimeUtc > LongestSilence;
                bool isForThisFile = part.Name.StartsWith(PrefixOf(path), StringComparison.Ordinal) && part.Length > 0;
                if (isOurs && (isOld || isForThisFile))
                    new FileStream(
                        part.FullName,
                        FileMode.Open,
                        FileAccess.Write,
                        FileShare.None,
                        0,
                        FileOptions.DeleteOnClose
                    ).Dispose();
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
            {
                // It is in use, or is another user's.
            }
        }
    }

    private static string PrefixOf(string path)
    {
        string name = Path.GetFileName(path);
        return $".{name[..Math.Min(name.Length, LettersKept)]}.";
    }

    private static FileStream Begin(string path, FileOptions options)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string hidden = Path.Combine(folder, $"{PrefixOf(path)}{Guid.NewGuid():N}.part");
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
