using EegGpu.Formats.Hdf5;
using EegGpu.Results;

namespace EegGpu.Formats.Native;

/// <summary>EegGpu's own layout within HDF5, which docs/file-format.md describes.</summary>
internal static class NativeFormat
{
    public const int Version = 1;
    public const string VersionAttribute = "format_version";

    /// <summary>Opens a file that we or a user's script wrote, unless a later EegGpu did.</summary>
    public static Hdf5Input Open(string path)
    {
        var input = new Hdf5Input(path);
        return input.DisposeOnFailure(() => RequireKnownVersion(input));
    }

    private static Hdf5Input RequireKnownVersion(Hdf5Input input)
    {
        double version = input.Number("", VersionAttribute) ?? Version;
        if (!(version > Version))
            return input;
        throw new InputException(
            Invariant($"{input.Path} is in format {version}, ")
                + $"and this EegGpu ({Provenance.CurrentVersion}) reads up to {Version}. Update EegGpu."
        );
    }
}
