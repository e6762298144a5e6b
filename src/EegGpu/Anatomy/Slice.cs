namespace EegGpu.Anatomy;

/// <summary>
/// A square cut through a head, in MNI space where that is known. Its pixels are [row, column], a millimetre apart.
/// Columns run along the first of the two axes in its plane, and rows against the second.
/// </summary>
public sealed class Slice
{
    internal Slice() { }

    /// <summary>The axis that it is square to: 0 for x, 1 for y and 2 for z.</summary>
    public int Axis { get; internal init; }

    /// <summary>The point that it was cut through, in metres.</summary>
    public Point3 Through { get; internal init; }

    /// <summary>The middle of its square, in metres.</summary>
    public Point3 Centre { get; internal init; }

    /// <summary>The MRI's grey levels, from 0 to 255; empty if there is none.</summary>
    public NdArray<byte> Image { get; internal init; } = NdArray<byte>.Empty;

    /// <summary>What is drawn over it, from 0 to 1; empty if there is nothing.</summary>
    public NdArray<float> Values { get; internal init; } = NdArray<float>.Empty;

    /// <summary>Where it meets each surface of the head, from the innermost out, as line segments.</summary>
    public IReadOnlyList<IReadOnlyList<(Point3 From, Point3 To)>> Outlines { get; internal init; } = [];

    /// <summary>The length of each side, in metres.</summary>
    public static double Side => Stage.Pixels * Stage.PixelSize;
}
