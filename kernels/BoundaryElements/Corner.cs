namespace EegGpu.Kernels.BoundaryElements;

/// <summary>
/// Where the numbers of a triangle lie, as seen from one of its corners. That corner's hat function is 1 there, and
/// falls linearly to 0 at the other two. Each vector takes three numbers.
/// </summary>
internal static class Corner
{
    /// <summary>The corner itself, and then the other two, counterclockwise from outside.</summary>
    public const int Own = 0;
    public const int Next = 3;
    public const int Last = 6;

    /// <summary>The outward unit normal.</summary>
    public const int Normal = 9;

    /// <summary>The hat function's gradient.</summary>
    public const int Gradient = 12;

    /// <summary>Of the edges that start at the own, the next and the last corner.</summary>
    public const int EdgeLengths = 15;

    /// <summary>The gradient along each of those edges' outward normals.</summary>
    public const int EdgeSlopes = 18;

    public const int Area = 21;

    /// <summary>Within this squared distance, a point needs the exact integral.</summary>
    public const int NearSquared = 22;

    public const int Length = 24;
}
