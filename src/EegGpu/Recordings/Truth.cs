namespace EegGpu.Recordings;

/// <summary>What a simulation was made from. It is stored and shown, and no estimator reads it.</summary>
public sealed record Truth
{
    internal Truth() { }

    /// <summary>Each source's place, in metres; for a moving one, halfway along its path.</summary>
    public IReadOnlyList<Point3> Positions { get; internal init; } = [];

    /// <summary>[source, axis, time] in ampere-metres.</summary>
    internal double[,,]? Moments { get; init; }

    /// <summary>[time, source, axis], for sources that move.</summary>
    internal double[,,]? Tracks { get; init; }

    /// <summary>[source, target]: 1 where one drives the other directly.</summary>
    internal double[,]? Links { get; init; }

    /// <summary>For a recording whose samples are no longer those of the simulation.</summary>
    internal Truth WithoutTimeCourses() => this with { Moments = null, Tracks = null };
}
