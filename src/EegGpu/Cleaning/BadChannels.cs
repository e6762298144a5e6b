using EegGpu.Numerics;

namespace EegGpu.Cleaning;

/// <summary>Finds channels that are flat, noisy or unlike their neighbours. Each measure is a median over one-second windows, so blinks do not count.</summary>
internal static class BadChannels
{
    private const double FlatShare = 0.01,
        NoisyRatio = 3,
        NoisyScore = 5,
        LeastCorrelation = 0.4;
    private const int Neighbours = 6,
        FewestToCompare = 8;

    /// <param name="pieces">[channel, time], free of drift.</param>
    /// <param name="positions">Each channel's, where known.</param>
    /// <param name="rate">Hertz.</param>
    /// <returns>Each channel's fault, or null.</returns>
    public static string?[] Find(IReadOnlyList<Matrix> pieces, IReadOnlyList<Point3?> positions, double rate)
    {
        int length = Math.Min(Math.Max(16, (int)rate), pieces.Max(piece => piece.ColumnCount));
        Matrix[] windows =
        [
            .. pieces.SelectMany(piece =>
                Enumerable
                    .Range(0, piece.ColumnCount / length)
                    .Select(i => Centred(piece.ColumnRange(i * length, length)))
            ),
        ];
        double[] spread = Typical(windows, (window, channel) =>
            Math.Sqrt(Dense.Dot(window.ColumnSpan(channel), window.ColumnSpan(channel)))
        );
        double usual = spread.Quantile(0.9);
        string?[] faults =
        [
            .. spread.Select(size =>
                size <= FlatShare * Math.Min(usual, spread.Median()) || size <= 1e-6 * usual ? "flat" : null
            ),
        ];
        int[] live = [.. Enumerable.Range(0, faults.Length).Where(channel => faults[channel] is null)];
        if (live.Length < FewestToCompare)
            return faults;

        // Sample-to-sample roughness shows a poor contact long before the amplitude does.
        double[] roughness = Typical(windows, (window, channel) => Roughness(window.ColumnSpan(channel)));
        double[] likeness = Likeness(windows, positions, live);
        double least = Math.Min(LeastCorrelation, live.Select(channel => likeness[channel]).Median() / 2);
        foreach (int channel in live)
            faults[channel] =
                IsOutlier(spread, channel, live) || IsOutlier(roughness, channel, live) ? "noisy"
                : likeness[channel] < least ? "unlike its neighbours"
                : null;
        return faults;
    }

    private static Matrix Centred(Matrix window)
    {
        window.AddToColumns(window.MeanColumn(), -1);
        return window.Transpose();
    }

    private static double[] Typical(Matrix[] windows, Func<Matrix, int, double> measure) =>
        [
            .. Enumerable
                .Range(0, windows[0].ColumnCount)
                .Select(channel => windows.Select(window => measure(window, channel)).Median()),
        ];

    private static double Roughness(Span<double> samples) =>
        Math.Sqrt(
            Math.Max(
                0,
                Dense.Dot(samples[1..], samples[1..])
                    + Dense.Dot(samples[..^1], samples)
                    - 2 * Dense.Dot(samples[1..], samples)
            )
        );

    private static bool IsOutlier(double[] sizes, int channel, int[] live)
    {
        double middle = live.Select(other => sizes[other]).Median(),
            deviation = 1.4826 * live.Select(other => Math.Abs(sizes[other] - middle)).Median();
        return sizes[channel] > NoisyRatio * middle && sizes[channel] - middle > NoisyScore * deviation;
    }

    /// <summary>The best correlation with a near electrode, or with any other where positions are unknown.</summary>
    private static double[] Likeness(Matrix[] windows, IReadOnlyList<Point3?> positions, int[] live)
    {
        int[][] near =
        [
            .. positions.Select(
                (place, channel) =>
                    live.Where(other => other != channel) is var others
                    && place is { } own
                    && others.Count(other => positions[other] is not null) >= Neighbours
                        ? others
                            .Where(other => positions[other] is not null)
                            .OrderBy(other => own.DistanceTo(positions[other]!.Value))
                            .Take(Neighbours)
                            .ToArray()
                        : [.. others]
            ),
        ];
        Matrix[] units =
        [
            .. windows.Select(window =>
                window.ScaleColumns(channel =>
                    1 / Math.Sqrt(Dense.Dot(window.ColumnSpan(channel), window.ColumnSpan(channel)) + 1e-300)
                )
            ),
        ];
        return Typical(units, (window, channel) =>
            near[channel].Max(other => Math.Abs(Dense.Dot(window.ColumnSpan(channel), window.ColumnSpan(other))))
        );
    }
}
