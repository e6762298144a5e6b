namespace EegGpu;

/// <summary>How far a long computation has come.</summary>
/// <param name="Stage">What is being done, for people to read.</param>
/// <param name="Done">The steps of that stage that are finished.</param>
/// <param name="Total">All its steps.</param>
public readonly record struct WorkProgress(string Stage, long Done, long Total);
