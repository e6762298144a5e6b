namespace EegGpu.Kernels.Particles;

/// <summary>
/// One dipole of each lane before its moment's random step, with the symmetric root of that step's covariance. A
/// newborn is told by its moment of zero.
/// </summary>
internal readonly struct MomentStep<TFloat, TInt>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
{
    public readonly Triple<TFloat, TInt> Moment;

    // The root is this times the identity, plus the stretch times the moment's product with itself.
    private readonly TFloat spread;
    private readonly TFloat stretch;

    /// <summary>A lane without this dipole gets a moment and a step of zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public MomentStep(Quads<TFloat, TInt> dipole, TInt exists, Dynamics dynamics)
    {
        Moment = new(
            TFloat.Select(exists, dipole.X, 0f),
            TFloat.Select(exists, dipole.Y, 0f),
            TFloat.Select(exists, dipole.Z, 0f)
        );
        TFloat square = Moment.Dot(Moment);
        TInt survives = square > 0f;
        TFloat across = dynamics.MomentStep;
        TFloat along = TFloat.Sqrt(across * across + dynamics.StrengthStep * dynamics.StrengthStep);
        spread = TFloat.Select(survives, across, TFloat.Select(exists, dynamics.BirthMoment, 0f));
        stretch = TFloat.Select(survives, (along - across) / square, 0f);
    }

    /// <summary>The root times a vector.</summary>
    [MethodImpl(AggressiveInlining)]
    public Triple<TFloat, TInt> Scale(Triple<TFloat, TInt> vector) =>
        vector.Times(spread).Plus(Moment, stretch * Moment.Dot(vector));
}
