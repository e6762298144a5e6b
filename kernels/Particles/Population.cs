namespace EegGpu.Kernels.Particles;

/// <summary>
/// Particles, each a set of dipoles. Dipole j of particle i is at j * Stride + i, so neighbouring lanes and threads
/// touch neighbouring memory, and slots that nobody uses are never touched.
/// </summary>
internal readonly record struct Population(Buffer<int> Counts, Buffer<Quad> Dipoles, int Stride);

/// <summary>How a set of dipoles changes from one sample to the next. Moments are in nA m.</summary>
/// <param name="MostDipoles">A full set has no birth.</param>
/// <param name="Birth">The chance of one birth.</param>
/// <param name="Death">The chance of one death, of a dipole chosen evenly.</param>
/// <param name="Merge">
/// The part of that chance in which another dipole, chosen evenly, inherits the moment. Without it, a source that two
/// dipoles have come to share stays split, since neither can die.
/// </param>
/// <param name="BirthMoment">The standard deviation of each component of a newborn's moment.</param>
/// <param name="MomentStep">The standard deviation of each component's random walk.</param>
/// <param name="StrengthStep">
/// That of a further step along the moment: a source changes its strength faster than it turns.
/// </param>
/// <param name="Move">The chance that a dipole steps to one of its neighbours, chosen evenly.</param>
internal readonly record struct Dynamics(
    int MostDipoles,
    float Birth,
    float Death,
    float Merge,
    float BirthMoment,
    float MomentStep,
    float StrengthStep,
    float Move
);

/// <summary>The <c>Count</c> nearest other points of each grid point.</summary>
internal readonly record struct Neighbourhood(Buffer<int> Neighbours, int Count);
