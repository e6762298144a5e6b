namespace EegGpu.Reports.Subjects;

/// <summary>What potentials are measured against. Few files state that, so it is read from the values.</summary>
internal static class ScalpReference
{
    // As a share of the largest value: what rounding to 16 bits may leave of a reference.
    private const double Tolerance = 1e-3;

    /// <summary>Words to follow "against".</summary>
    /// <param name="frames">[time][channel].</param>
    public static string Of(IReadOnlyList<double[]> frames)
    {
        double least = Tolerance * frames.Max(frame => frame.Max(Math.Abs));
        if (frames.All(frame => Math.Abs(frame.Average()) < least))
            return "the average reference";
        return "the recording's own reference";
    }
}
