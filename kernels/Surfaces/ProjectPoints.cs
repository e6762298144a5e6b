namespace EegGpu.Kernels.Surfaces;

/// <summary>
/// Points that are tied to surfaces, <c>Count</c> to each. Every array runs over all the surfaces' points, <c>Total</c>
/// in all.
/// </summary>
/// <param name="Count">Padded to the lanes.</param>
/// <param name="Total">The length of one array.</param>
/// <param name="Targets">The points.</param>
/// <param name="Parameters">Two arrays: u and v, in knots.</param>
/// <param name="Gaps">Three arrays: the point less the surface there.</param>
/// <param name="Bases">Nine arrays: the rational bases there.</param>
/// <param name="Corners">The first of the nine control points, within its net.</param>
internal readonly record struct TiedPoints(
    int Count,
    int Total,
    Buffer<Quad> Targets,
    Buffer<float> Parameters,
    Buffer<float> Gaps,
    Buffer<float> Bases,
    Buffer<int> Corners
);

/// <summary>
/// Moves each point's parameters toward the closest place on its biquadratic NURBS surface, by Newton's method without
/// the curvature term. A step that does not bring it closer is undone. A point with a ray seeks the place where that
/// meets the surface.
/// </summary>
/// <param name="Nets">
/// Side x Side control points for each surface, with the bits of each one's weight as its index.
/// </param>
/// <param name="Side">The control points along an edge.</param>
/// <param name="Points">Updated.</param>
/// <param name="Rays">A unit vector, or zero, for each point of a surface.</param>
/// <param name="Steps">With none, it only evaluates.</param>
internal readonly record struct ProjectPoints(
    Buffer<Quad> Nets,
    int Side,
    TiedPoints Points,
    Buffer<Quad> Rays,
    int Steps
) : IKernel
{
    // Keeps parallel tangents from dividing by zero.
    private const float LeastDeterminant = 1e-30f;

    public static bool ItemPerLane => true;
    public int Cost => 8 * (Steps + 2);

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat u = memory.Load(Points.Parameters, item);
        TFloat v = memory.Load(Points.Parameters, Points.Total + item);
        TFloat bestU = u;
        TFloat bestV = v;
        TFloat least = float.MaxValue;
        for (int step = 0; step <= Steps; step++)
        {
            Visit<TFloat, TInt, TMemory>(memory, item, u, v, out TFloat distance, out TFloat alongU, out TFloat alongV);
            TInt closer = distance < least;
            bestU = TFloat.Select(closer, u, bestU);
            bestV = TFloat.Select(closer, v, bestV);
            least = TFloat.Min(distance, least);

            // The stored gaps and bases must end as those of the best place.
            if (step == Steps && TInt.CountTrue(closer) < TFloat.Count)
                Visit<TFloat, TInt, TMemory>(memory, item, bestU, bestV, out distance, out alongU, out alongV);

            // Newton's step, kept on the surface; or, after a step that failed, half the way back.
            u = TFloat.Select(closer, TFloat.Min(TFloat.Max(u + alongU, 0f), Side - 2), (u + bestU) * 0.5f);
            v = TFloat.Select(closer, TFloat.Min(TFloat.Max(v + alongV, 0f), Side - 2), (v + bestV) * 0.5f);
        }

        memory.Store(Points.Parameters, item, bestU);
        memory.Store(Points.Parameters, Points.Total + item, bestV);
    }

    /// <summary>
    /// Stores the gap and the bases at a parameter, and gives the squared distance and Newton's step.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void Visit<TFloat, TInt, TMemory>(
        TMemory memory,
        int item,
        TFloat u,
        TFloat v,
        out TFloat distance,
        out TFloat alongU,
        out TFloat alongV
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        Evaluate<TFloat, TInt, TMemory>(memory, item, u, v, out var place, out var byU, out var byV);
        memory.Gather(Points.Targets, TInt.LaneIndex + item, out var target);
        memory.Gather(Rays, TInt.LaneIndex + item % Points.Count, out var direction);
        var gap = new Triple<TFloat, TInt>(target.X - place.X, target.Y - place.Y, target.Z - place.Z);
        memory.Store(Points.Gaps, item, gap.X);
        memory.Store(Points.Gaps, Points.Total + item, gap.Y);
        memory.Store(Points.Gaps, 2 * Points.Total + item, gap.Z);

        // Only what lies across the ray counts, of the gap and of the tangents' 2 x 2 normal equations.
        var ray = new Triple<TFloat, TInt>(direction.X, direction.Y, direction.Z);
        gap = gap.Plus(ray, 0f - gap.Dot(ray));
        TFloat uOnRay = byU.Dot(ray);
        TFloat vOnRay = byV.Dot(ray);
        TFloat uu = byU.Dot(byU) - uOnRay * uOnRay;
        TFloat uv = byU.Dot(byV) - uOnRay * vOnRay;
        TFloat vv = byV.Dot(byV) - vOnRay * vOnRay;
        TFloat inverse = 1f / TFloat.Max(uu * vv - uv * uv, LeastDeterminant);
        TFloat towardU = gap.Dot(byU);
        TFloat towardV = gap.Dot(byV);
        distance = gap.Dot(gap);
        alongU = (vv * towardU - uv * towardV) * inverse;
        alongV = (uu * towardV - uv * towardU) * inverse;
    }

    /// <summary>
    /// The surface's place and its two tangents at a parameter. Stores the corner and the rational bases.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void Evaluate<TFloat, TInt, TMemory>(
        TMemory memory,
        int item,
        TFloat u,
        TFloat v,
        out Triple<TFloat, TInt> place,
        out Triple<TFloat, TInt> byU,
        out Triple<TFloat, TInt> byV
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        QuadraticBasis<TFloat, TInt> rows = new(u, Side - 2);
        QuadraticBasis<TFloat, TInt> columns = new(v, Side - 2);
        TInt corner = rows.First * Side + columns.First;
        memory.Store(Points.Corners, item, corner);
        Buffer<Quad> net = Nets.Skip(item / Points.Count * Side * Side);
        Triple<TFloat, TInt> sum = new(0f, 0f, 0f);
        Triple<TFloat, TInt> sumU = sum;
        Triple<TFloat, TInt> sumV = sum;
        TFloat weight = 0f;
        TFloat weightU = 0f;
        TFloat weightV = 0f;
        for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
        {
            memory.Gather(net, corner + (i * Side + j), out var control);
            var point = new Triple<TFloat, TInt>(control.X, control.Y, control.Z);
            TFloat pull = TFloat.FromBits(control.Index);
            TFloat own = columns.Value(j) * pull;
            TFloat value = rows.Value(i) * own;
            TFloat slopeU = rows.Slope(i) * own;
            TFloat slopeV = rows.Value(i) * columns.Slope(j) * pull;
            memory.Store(Points.Bases, (3 * i + j) * Points.Total + item, value);
            sum = sum.Plus(point, value);
            sumU = sumU.Plus(point, slopeU);
            sumV = sumV.Plus(point, slopeV);
            weight += value;
            weightU += slopeU;
            weightV += slopeV;
        }

        // The surface is the sum over the weight, and its tangents follow by the quotient rule.
        TFloat inverse = 1f / weight;
        for (int at = item; at < 9 * Points.Total; at += Points.Total)
            memory.Store(Points.Bases, at, memory.Load(Points.Bases, at) * inverse);
        place = sum.Times(inverse);
        byU = sumU.Plus(place, 0f - weightU).Times(inverse);
        byV = sumV.Plus(place, 0f - weightV).Times(inverse);
    }
}
