using System.Runtime.Intrinsics;

namespace EegGpu.Kernels.Lanes;

/// <summary>The last step of a reduction across lanes, which every vector width shares.</summary>
internal static class Across
{
    [MethodImpl(AggressiveInlining)]
    public static float Sum(Vector128<float> four)
    {
        var pairs = four + Vector128.Shuffle(four, Vector128.Create(1, 0, 3, 2));
        return pairs.ToScalar() + pairs.GetElement(2);
    }

    [MethodImpl(AggressiveInlining)]
    public static T Max<T>(Vector128<T> four)
    {
        var neighbours = Vector128.Shuffle(four.AsInt32(), Vector128.Create(1, 0, 3, 2)).As<int, T>();
        var pairs = Vector128.MaxNative(four, neighbours);
        var otherPairs = Vector128.Shuffle(pairs.AsInt32(), Vector128.Create(2, 3, 0, 1)).As<int, T>();
        return Vector128.MaxNative(pairs, otherPairs).ToScalar();
    }
}
