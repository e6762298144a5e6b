using EegGpu.Kernels.LeadFields;

namespace EegGpu.Kernels.DipoleSets;

/// <summary>
/// A window of data as independent temporal components with white noise of variance 1, and the prior of the dipoles
/// behind it. A dipole's waveform has an independent Gaussian coefficient for each component.
/// </summary>
/// <param name="Gains">The grid's whitened fields.</param>
/// <param name="Matches">[point, axis, component]: each field's product with the data.</param>
/// <param name="Components">How many there are, padded to the lanes.</param>
/// <param name="Traits">The kinds of waveform that a dipole can have.</param>
/// <param name="Slots">The most dipoles in a set.</param>
/// <param name="AddingOdds">[count]: the log prior odds that an empty slot is filled, beside so many dipoles.</param>
internal readonly record struct SetModel(
    GainTable Gains,
    Buffer<float> Matches,
    int Components,
    TraitTable Traits,
    int Slots,
    Buffer<float> AddingOdds
)
{
    /// <summary>
    /// The floats that a <see cref="SetEvidence{TFloat, TInt, TMemory}"/> needs if every dipole turns.
    /// </summary>
    public int ScratchLength => RowStart(3 * Slots);

    /// <summary>
    /// A field, then a value for each component and each earlier row, and two more for each component.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public int RowStart(int row) => row * Gains.Stride + Components * (row * (row + 3) / 2);
}

/// <summary>A trait is a dipole's strength, its smoothness, and whether it turns, numbered together.</summary>
/// <param name="Variances">[trait, component]: the prior variance of the waveform, along each axis if it turns.</param>
/// <param name="LogPriors">[trait].</param>
/// <param name="Neighbours">[trait, <see cref="NeighbourCount"/>]: those one step away, or the trait itself.</param>
/// <param name="Draws">[<see cref="DrawCount"/>]: each trait as often as its prior says.</param>
/// <param name="FirstTurning">The traits from this one on turn.</param>
internal readonly record struct TraitTable(
    Buffer<float> Variances,
    Buffer<float> LogPriors,
    Buffer<int> Neighbours,
    Buffer<int> Draws,
    int FirstTurning
)
{
    public const int NeighbourCount = 5;
    public const int DrawCount = 1 << 14;
}

/// <summary>A population of sets, as [particle, slot].</summary>
/// <param name="Places">
/// The grid point and the unit orientation of each dipole. An empty slot's point is negative.
/// </param>
/// <param name="Traits">Its row of the <see cref="TraitTable"/>.</param>
internal readonly record struct SetPopulation(Buffer<Quad> Places, Buffer<int> Traits);

/// <summary>One slot of a set.</summary>
internal struct SetDipole
{
    public const int Empty = -1;

    public int Point;
    public int Trait;
    public float X;
    public float Y;
    public float Z;

    [MethodImpl(AggressiveInlining)]
    public static SetDipole Of(Quad place, int trait) =>
        new()
        {
            Point = place.Index,
            Trait = trait,
            X = place.X,
            Y = place.Y,
            Z = place.Z,
        };

    [MethodImpl(AggressiveInlining)]
    public void Face(float x, float y, float z)
    {
        // Keeps three normal draws that all vanish from dividing by zero.
        const float Tiny = 1e-30f;
        float scale = 1 / MathF.Sqrt(x * x + y * y + z * z + Tiny);
        X = x * scale;
        Y = y * scale;
        Z = z * scale;
    }
}
