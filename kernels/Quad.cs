namespace EegGpu.Kernels;

/// <summary>
/// An index with a vector, such as a dipole's grid point and moment. At 16 bytes it is one load, so gathering
/// quads costs a quarter of gathering their fields. A negative index marks a slot that holds nothing.
/// </summary>
internal readonly record struct Quad(int Index, float X, float Y, float Z);

/// <summary>One <see cref="Quad"/> a lane.</summary>
internal struct Quads<TFloat, TInt>
{
    public TInt Index;
    public TFloat X;
    public TFloat Y;
    public TFloat Z;
}
