namespace EegGpu.Formats;

/// <summary>The checks that every file a user names goes through first.</summary>
internal static class InputFile
{
    public static void Require(string path)
    {
        if (Directory.Exists(path))
            throw new InputException($"{path} is a folder. Name a file.");
        if (!File.Exists(path))
            throw new InputException($"There is no file {path}. Check its name and folder.");
        try
        {
            using var stream = File.OpenRead(path);
            if (!stream.CanSeek)
                throw new InputException(
                    $"{path} is a pipe, which cannot be read out of order. Save it to a file first."
                );
            if (stream.Length == 0)
                throw new InputException($"{path} is empty. Copy or export it again.");
        }
        catch (Exception failure) when (failure is UnauthorizedAccessException or IOException)
        {
            throw new InputException(
                $"{path} cannot be read: {failure.Message} Check its permissions, and that a link's target is there.",
                failure
            );
        }
    }
}
