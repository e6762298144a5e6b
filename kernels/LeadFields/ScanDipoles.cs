using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.LeadFields;

/// <summary>
/// The energy that a free dipole at each point would take from a residual, beside sources that are already fitted.
/// An item is a point.
/// </summary>
/// <param name="Gains">The grid's fields.</param>
/// <param name="Vectors">
/// Rows: an orthonormal basis of the fitted sources' fields, then the residual's components.
/// </param>
/// <param name="Fitted">How many rows the basis has.</param>
/// <param name="Components">How many the residual has.</param>
/// <param name="Ridge">
/// A share of the mean gain. It keeps a point that the fitted sources already span from scoring on rounding errors.
/// </param>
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
    // The point's own three fields are numbered as rows before the vectors, so that one loop takes every product.
    private const int FieldX = -3;
    private const int FieldY = -2;
    private const int FieldZ = -1;

    // Keeps a point with no field from dividing by zero.
    private const float Tiny = 1e-20f;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => (6 + 3 * (Fitted + Components)) * (2 + Gains.Stride / 64);

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int length = Gains.Stride;
        Buffer<float> x = Gains.Of(item);
        Buffer<float> y = x.Skip(length);
        Buffer<float> z = y.Skip(length);
        Gram gram = default;
        float energy = 0;
        for (int row = FieldX; row < Fitted + Components; row++)
        {
            Buffer<float> vector = row < 0 ? x.Skip((row - FieldX) * length) : Vectors.Skip(row * length);
            float withX = RowMath<TFloat, TInt, TMemory>.Dot(memory, x, vector, length);
            float withY = RowMath<TFloat, TInt, TMemory>.Dot(memory, y, vector, length);
            float withZ = RowMath<TFloat, TInt, TMemory>.Dot(memory, z, vector, length);
            if (row == FieldX)
            {
                gram.XX = withX;
                gram.XY = withY;
                gram.XZ = withZ;
            }
            else if (row == FieldY)
            {
                gram.YY = withY;
                gram.YZ = withZ;
            }
            else if (row == FieldZ)
            {
                gram.ZZ = withZ;
                gram.AddRidge(Ridge);
            }
            else if (row < Fitted)
            {
                gram.ProjectOut(withX, withY, withZ);
            }
            else
            {
                energy += gram.Energy(withX, withY, withZ);
            }
        }

        memory.Write(Energies, item, energy);
    }

    /// <summary>The products of a point's three fields with one another: a symmetric 3 x 3 matrix.</summary>
    private struct Gram
    {
        public float XX;
        public float XY;
        public float XZ;
        public float YY;
        public float YZ;
        public float ZZ;

        [MethodImpl(AggressiveInlining)]
        public void AddRidge(float share)
        {
            float ridge = share * (XX + YY + ZZ) / 3 + Tiny;
            XX += ridge;
            YY += ridge;
            ZZ += ridge;
        }

        /// <summary>Takes a unit vector out of the fields, given its product with each.</summary>
        [MethodImpl(AggressiveInlining)]
        public void ProjectOut(float x, float y, float z)
        {
            XX -= x * x;
            XY -= x * y;
            XZ -= x * z;
            YY -= y * y;
            YZ -= y * z;
            ZZ -= z * z;
        }

        /// <summary>The quadratic form of (x, y, z) in the inverse of this matrix, by elimination.</summary>
        [MethodImpl(AggressiveInlining)]
        public readonly float Energy(float x, float y, float z)
        {
            float yyLeft = YY - XY * XY / XX;
            float yzLeft = YZ - XY * XZ / XX;
            float zzLeft = ZZ - XZ * XZ / XX - yzLeft * yzLeft / yyLeft;
            float yLeft = y - x * XY / XX;
            float zLeft = z - x * XZ / XX - yLeft * yzLeft / yyLeft;
            return x * x / XX + yLeft * yLeft / yyLeft + zLeft * zLeft / zzLeft;
        }
    }
}
