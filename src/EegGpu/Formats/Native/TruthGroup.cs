using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;

namespace EegGpu.Formats.Native;

/// <summary>The /truth group of a simulation, and of results made from one.</summary>
internal static class TruthGroup
{
    public static void Write(Hdf5Output output, Truth? truth)
    {
        if (truth is null)
            return;
        output.AddPoints("truth/positions", truth.Positions, "source");
        if (truth.Moments is { } moments)
            output.AddRectangular("truth/moments", moments, "A m", "source, axis, time");
        if (truth.Links is { } links)
            output.AddRectangular("truth/links", links, "1", "source, target");
        if (truth.Tracks is { } tracks)
            output.AddRectangular("truth/tracks", tracks, "m", "time, source, axis");
    }

    /// <summary>No estimator reads the truth, so a part of another shape is passed over, and refuses no file.</summary>
    public static Truth? Read(Hdf5Input input)
    {
        if (!input.Has("truth/positions"))
            return null;
        bool HasRank(string path, int rank) => input.Has(path) && input.Shape(path).Length == rank;
        return new Truth
        {
            Positions = input.Shape("truth/positions") is [_, 3] ? [.. input.Points("truth/positions")] : [],
            Moments = HasRank("truth/moments", 3) ? input.Cube("truth/moments") : null,
            Links = HasRank("truth/links", 2) ? input.Matrix("truth/links").ToArray() : null,
            Tracks = HasRank("truth/tracks", 3) ? input.Cube("truth/tracks") : null,
        };
    }
}
