using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.LeadFields;

/// <summary>
/// The energy that a free dipole at each point would take from a residual, beside sources that are already fitted.
/// An item is a point.
/// </summary>
/// <param name="Gains">The grid's fields.</param>
/// <param name="Vectors">Rows: an orthonormal basis of the fitted sources' fields, then the residual's components.</param>
/// <param name="Fitted">How many rows the basis has.</param>
/// <param name="Components">How many the residual has.</param>
/// <param name="Ridge">A share of the mean gain. It keeps a point that the fitted sources already span from scoring on rounding errors.</param>
/// <param name="Energies">Receives the result.</param>
internal readonly record struct ScanDipoles(
    GainTable Gains,
    Buffer<float> Vectors,
    int Fitted,
    int Components,
    float Ridge,
    Buffer<float> Energies
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => (6 + 3 * (Fitted + Components)) * (2 + Gains.Stride / 64);

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int length = Gains.Stride;
        Buffer<float> x = Gains.Of(item),
            y = x.Skip(length),
            z = y.Skip(length);
        float xx = 0,
            xy = 0,
            xz = 0,
            yy = 0,
            yz = 0,
            zz = 0,
            energy = 0;
        for (int row = -3; row < Fitted + Components; row++)
        {
            Buffer<float> vector = row < 0 ? x.Skip((row + 3) * length) : Vectors.Skip(row * length);
            float a = RowMath<TFloat, TInt, TMemory>.Dot(memory, x, vector, length);
            float b = RowMath<TFloat, TInt, TMemory>.Dot(memory, y, vector, length);
            float c = RowMath<TFloat, TInt, TMemory>.Dot(memory, z, vector, length);
            if (row == -3)
            {
                xx = a;
                xy = b;
                xz = c;
            }
            else if (row == -2)
            {
                yy = b;
                yz = c;
            }
            else if (row == -1)
            {
                float ridge = Ridge * (xx + yy + c) / 3 + 1e-20f;
                xx += ridge;
                yy += ridge;
                zz = c + ridge;
            }
            else if (row < Fitted)
            {
                xx -= a * a;
                xy -= a * b;
                xz -= a * c;
                yy -= b * b;
                yz -= b * c;
                zz -= c * c;
            }
            else
            {
                // (a, b, c) through the inverse of the 3 x 3 Gram matrix, by elimination.
                float yyLeft = yy - xy * xy / xx,
                    yzLeft = yz - xy * xz / xx,
                    bLeft = b - a * xy / xx;
                float cLeft = c - a * xz / xx - bLeft * yzLeft / yyLeft;
                energy +=
                    a * a / xx
                    + bLeft * bLeft / yyLeft
                    + cLeft * cLeft / (zz - xz * xz / xx - yzLeft * yzLeft / yyLeft);
            }
        }

        memory.Write(Energies, item, energy);
    }
}
