using EegGpu.Compute;

namespace EegGpu.Maps;

/// <summary>A frame in volts, NaN off the scalp. A sparse one has its relative error against the full map.</summary>
internal readonly record struct MapFrame(float[] Pixels, double Error);

internal sealed record SparseOptions
{
    public double Fraction { get; init; } = 0.1;

    public int Iterations { get; init; } = 100;

    public long Seed { get; init; } = 1;
}

/// <summary>Brings frames back from the device, one at a time.</summary>
internal static class MapFrames
{
    /// <summary>Every frame reuses the same pixels.</summary>
    public static IEnumerable<MapFrame> Of(ScalpData data, MapOptions options, SparseOptions sparse, Device device)
    {
        using var workspace = new Workspace(device);
        var layout = new FrameLayout(options.Size);
        var recovery =
            options.Map == MapMethod.Sparse
                ? new SparseRecovery(workspace, layout, sparse.Fraction, sparse.Iterations, sparse.Seed)
                : null;
        var renderer = new MapRenderer(workspace, data.Plane, layout, options.Map);
        int[] scalp =
        [
            .. Enumerable
                .Range(0, layout.Size * layout.Size)
                .Where(pixel => layout.IsOnScalp(pixel / layout.Size, pixel % layout.Size)),
        ];
        int[] places = [.. scalp.Select(pixel => pixel / layout.Size * layout.Stride + pixel % layout.Size)];
        float[] pixels = [.. Enumerable.Repeat(float.NaN, layout.Size * layout.Size)],
            full = new float[layout.Items];
        foreach (var (piece, ranges) in data.Pieces.Zip(data.Ranges(data.Pieces)))
        foreach (var (frame, range) in renderer.Frames(piece, ranges).Zip(ranges))
        {
            device.Download<float>(frame, full);
            float[] shown = recovery is null ? full : workspace.Download(recovery.Recover(frame), layout.Items);
            for (int i = 0; i < scalp.Length; i++)
                pixels[scalp[i]] = shown[places[i]] * (float)(range / MapRenderer.HalfScale);
            yield return new MapFrame(
                pixels,
                recovery is null
                    ? 0
                    : Math.Sqrt(
                        places.Sum(at => Math.Pow(shown[at] - full[at], 2))
                            / Math.Max(places.Sum(at => Math.Pow(full[at], 2)), 1e-30)
                    )
            );
        }
    }
}
