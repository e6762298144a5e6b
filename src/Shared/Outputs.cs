namespace EegGpu;

/// <summary>
/// The files that one run will write. Each is checked before the work starts, and none may be an input.
/// </summary>
internal sealed class Outputs(bool overwrite)
{
    // By their real paths, to the names that they were given.
    private readonly Dictionary<string, string> outputs = [];
    private readonly HashSet<string> inputs = [];

    /// <summary>Returns the path.</summary>
    public string Add(string path)
    {
        AtomicFile.RequireWritable(path, overwrite);
        string real = RealPath(path);
        if (inputs.Contains(real))
            throw AlsoInput(path);
        if (!outputs.TryAdd(real, path))
        {
            throw new InputException(
                $"Two outputs would both be {path}. "
                    + "Give the HDF5 result a name that ends in .h5, and each other file its own."
            );
        }

        return path;
    }

    /// <summary>Refuses to write over a file that the run reads, even where others are overwritten.</summary>
    public void Protect(IEnumerable<string> paths)
    {
        foreach (string real in paths.Select(RealPath))
        {
            if (outputs.TryGetValue(real, out string? output))
                throw AlsoInput(output);
            inputs.Add(real);
        }
    }

    private static InputException AlsoInput(string output) =>
        new($"The output {output} is also an input, and inputs are never changed. Choose another name.");

    /// <summary>A path with every link in it followed.</summary>
    private static string RealPath(string path)
    {
        path = Path.GetFullPath(path);
        if (Path.GetDirectoryName(path) is not { } folder)
            return path;
        var file = new FileInfo(Path.Combine(RealPath(folder), Path.GetFileName(path)));
        return file.LinkTarget is null
            ? file.FullName
            : RealPath(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
