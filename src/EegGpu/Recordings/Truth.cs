namespace EegGpu.Recordings;

/// <summary>What a simulation was made from. It is stored and shown, and no estimator reads it.</summary>
internal sealed record Truth
{
    /// <summary>Each source's place; for a moving one, halfway along its path.</summary>
    public Point3[] Positions { get; init; } = [];

    /// <summary>[source, axis, time] in ampere-metres.</summary>
    public double[,,]? Moments { get; init; }

    /// <summary>[time, source, axis], for sources that move.</summary>
    public double[,,]? Tracks { get; init; }

    /// <summary>[source, target]: 1 where one drives the other directly.</summary>
    public double[,]? Links { get; init; }

    /// <summary>For a recording whose samples are no longer those of the simulation.</summary>
    public Truth WithoutTimeCourses() => this with { Moments = null, Tracks = null };
}
