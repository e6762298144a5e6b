namespace EegGpu.Kernels.LeadFields;

/// <summary>
/// Surface potentials of unit dipoles in concentric shells, as a Legendre series. With a dipole at eccentricity e
/// in direction d, an electrode in direction s and c = d.s, the gain is the sum over degrees n of
/// Coefficient(n) e^(n-1) [n P(n, c) d + P'(n, c) (s - c d)]. An item is one electrode of one point.
/// </summary>
/// <param name="Points">In units of the outer radius; the index holds the number of terms that the point needs.</param>
/// <param name="Electrodes">Unit vectors, as rows of x, y and z.</param>
/// <param name="Stride">The electrode count, padded to the lanes.</param>
/// <param name="Coefficients">For degrees from 1.</param>
/// <param name="Gains">Receives [point, axis, electrode].</param>
internal readonly record struct SphereLeadField(
    Buffer<Quad> Points,
    Buffer<float> Electrodes,
    int Stride,
    Buffer<float> Coefficients,
    Buffer<float> Gains
) : IKernel
{
    // A dipole nearer the centre than this has no direction to divide out.
    private const float Centre = 1e-12f;

    public static bool ItemPerLane => true;
    public int Cost => 15;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int index = item / Stride;
        int electrode = item - index * Stride;
        Quad point = memory.Read(Points, index);
        float eccentricity = MathF.Sqrt(point.X * point.X + point.Y * point.Y + point.Z * point.Z);

        // At the centre only the first degree remains, and it does not depend on the direction.
        float inverse = eccentricity > Centre ? 1 / eccentricity : 0;
        TFloat dipoleX = point.X * inverse;
        TFloat dipoleY = point.Y * inverse;
        TFloat dipoleZ = point.Z * inverse;
        TFloat x = memory.Load(Electrodes, electrode);
        TFloat y = memory.Load(Electrodes, Stride + electrode);
        TFloat z = memory.Load(Electrodes, 2 * Stride + electrode);
        TFloat cosine = dipoleX * x + dipoleY * y + dipoleZ * z;

        // Carrying P(n) - P(n-1) in place of P(n-1) keeps the recurrence accurate under an electrode, where c is near
        // 1.
        TFloat legendre = cosine;
        TFloat rise = cosine - 1f;
        TFloat slope = 1f;
        TFloat radial = 0f;
        TFloat tangential = 0f;
        float power = 1;
        for (int term = 0; term < point.Index; term++)
        {
            float degree = term + 1;
            float weight = memory.Read(Coefficients, term) * power;
            float share = degree / (degree + 1);
            radial = TFloat.MultiplyAdd(weight * degree, legendre, radial);
            tangential = TFloat.MultiplyAdd(weight, slope, tangential);
            slope = TFloat.MultiplyAdd(cosine, slope, legendre * (degree + 1));
            rise = TFloat.MultiplyAdd((cosine - 1f) * (1 + share), legendre, rise * share);
            legendre += rise;
            power *= eccentricity;
        }

        radial -= tangential * cosine;
        Buffer<float> gains = Gains.Skip(index * 3 * Stride + electrode);
        memory.Store(gains, 0, radial * dipoleX + tangential * x);
        memory.Store(gains, Stride, radial * dipoleY + tangential * y);
        memory.Store(gains, 2 * Stride, radial * dipoleZ + tangential * z);
    }
}
