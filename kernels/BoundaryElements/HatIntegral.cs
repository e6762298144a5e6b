namespace EegGpu.Kernels.BoundaryElements;

/// <summary>A hat function's integral over the solid angle of one triangle, which is positive from inside.</summary>
internal static class HatIntegral<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    // Keeps a point that lies on the triangle from dividing by zero. Its result is not used.
    private const float Tiny = 1e-12f;

    /// <summary>
    /// From afar, the terms of the exact integral cancel beyond the digits of float32, and a rule of three points is
    /// both closer and cheaper.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat Over(TMemory memory, Buffer<float> corner, Triple<TFloat, TInt> point)
    {
        var own = Vector(memory, corner, Corner.Own).Minus(point);
        var next = Vector(memory, corner, Corner.Next).Minus(point);
        var last = Vector(memory, corner, Corner.Last).Minus(point);
        TFloat height = Vector(memory, corner, Corner.Normal).Dot(own);

        // The rule's points lie halfway from the centre to each corner, where the hat is 2/3, 1/6 and 1/6.
        var halfCentre = own.Plus(next, 1f).Plus(last, 1f).Times(1f / 6);
        TFloat others = InverseCube(halfCentre.Plus(next, 0.5f)) + InverseCube(halfCentre.Plus(last, 0.5f));
        TFloat weighted = TFloat.MultiplyAdd(InverseCube(halfCentre.Plus(own, 0.5f)), 4f, others);
        TFloat far = weighted * height * (memory.Read(corner, Corner.Area) / 18);

        TInt isNear = halfCentre.Dot(halfCentre) * 4f < memory.Read(corner, Corner.NearSquared);
        return TInt.CountTrue(isNear) == 0 ? far : TFloat.Select(isNear, Exact(memory, corner, point), far);
    }

    /// <summary>
    /// The hat is its value at the point's foot plus a slope. The first takes the plain solid angle (van Oosterom and
    /// Strackee 1983), and the second becomes an integral around the edges.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private static TFloat Exact(TMemory memory, Buffer<float> corner, Triple<TFloat, TInt> point)
    {
        var own = Vector(memory, corner, Corner.Own).Minus(point);
        var next = Vector(memory, corner, Corner.Next).Minus(point);
        var last = Vector(memory, corner, Corner.Last).Minus(point);
        TFloat toOwn = TFloat.Sqrt(own.Dot(own));
        TFloat toNext = TFloat.Sqrt(next.Dot(next));
        TFloat toLast = TFloat.Sqrt(last.Dot(last));
        TFloat height = Vector(memory, corner, Corner.Normal).Dot(own);

        TFloat product = toOwn * toNext * toLast;
        TFloat spread = product + own.Dot(next) * toLast + own.Dot(last) * toNext + next.Dot(last) * toOwn;
        TFloat volume = height * (2 * memory.Read(corner, Corner.Area));
        TFloat solidAngle = Angle(volume, spread) * 2f;
        TFloat atFoot = 1f - Vector(memory, corner, Corner.Gradient).Dot(own);

        TFloat around = AlongEdge(memory, corner, 0, toOwn + toNext);
        around += AlongEdge(memory, corner, 1, toNext + toLast);
        around += AlongEdge(memory, corner, 2, toLast + toOwn);

        // A triangle's own corners see it edge on.
        return TFloat.Select(product > 0f, atFoot * solidAngle - height * around, 0f);
    }

    [MethodImpl(AggressiveOptimization)]
    private static TFloat Angle(TFloat rise, TFloat run) => LaneMath<TFloat, TInt>.Atan2(rise, run);

    /// <summary>The integral of one over the distance along an edge, times the hat's slope across it.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static TFloat AlongEdge(TMemory memory, Buffer<float> corner, int edge, TFloat toEnds)
    {
        float length = memory.Read(corner, Corner.EdgeLengths + edge);
        TFloat ratio = (toEnds + length) / TFloat.Max(toEnds - length, Tiny);
        return LaneMath<TFloat, TInt>.Log(ratio) * memory.Read(corner, Corner.EdgeSlopes + edge);
    }

    [MethodImpl(AggressiveInlining)]
    private static TFloat InverseCube(Triple<TFloat, TInt> offset)
    {
        TFloat square = offset.Dot(offset);
        return 1f / (square * TFloat.Sqrt(square));
    }

    [MethodImpl(AggressiveInlining)]
    private static Triple<TFloat, TInt> Vector(TMemory memory, Buffer<float> corner, int first) =>
        new(memory.Read(corner, first), memory.Read(corner, first + 1), memory.Read(corner, first + 2));
}
