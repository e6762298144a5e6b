using System.Runtime.CompilerServices;
using EegGpu.Numerics;

namespace EegGpu.Localization.Window;

/// <summary>The orthonormal cosine transform (DCT-II), in which smooth signals take few coefficients.</summary>
internal static class Cosines
{
    /// <summary>Some of them, as [sample, cosine]. Cosine k makes k half-cycles over the samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Matrix Of(int samples, IEnumerable<int> numbers)
    {
        int[] chosen = [.. numbers];
        var basis = Dense.Zeros(samples, chosen.Length);
        foreach (var (column, k) in chosen.Index())
        {
            var cosine = basis.ColumnSpan(column);
            double scale = Math.Sqrt((k == 0 ? 1.0 : 2.0) / samples);
            for (int sample = 0; sample < samples; sample++)
                cosine[sample] = scale * double.CosPi(k * (sample + 0.5) / samples);
        }

        return basis;
    }
}
