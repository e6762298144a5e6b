using EegGpu.Compute;

namespace EegGpu.Maps;

/// <summary>Brings frames back from the device, one at a time.</summary>
internal sealed class MapFrames(ScalpData data, MapOptions options, Device device)
{
    // Keeps a blank frame from dividing by zero.
    private const double LeastEnergy = 1e-30;

    private readonly FrameLayout layout = new(options.Size);
    private IReadOnlyList<double>? errors;

    private bool IsSparse => options.Map == MapMethod.Sparse;

    /// <summary>[row, column] in volts, NaN off the scalp. Every frame reuses the same array.</summary>
    public IEnumerable<float[]> Draw()
    {
        using var workspace = new Workspace(device);
        var recovery = IsSparse
            ? new SparseRecovery(workspace, layout, options.Fraction, options.Iterations, options.Seed)
            : null;
        var renderer = new MapRenderer(workspace, data.Plane, layout, options.Map);

        // Each pixel of the scalp, and where the device keeps it.
        int size = layout.Size;
        int[] scalp =
        [
            .. Enumerable.Range(0, size * size).Where(pixel => layout.IsOnScalp(pixel / size, pixel % size)),
        ];
        int[] places = [.. scalp.Select(pixel => layout.Place(pixel / size, pixel % size))];

        float[] pixels = [.. Enumerable.Repeat(float.NaN, size * size)];
        var full = new float[layout.Items];
        List<double> found = [];
        foreach (var (piece, ranges) in data.Pieces.Zip(data.PieceRanges))
        {
            foreach (var (frame, range) in renderer.Frames(piece, ranges).Zip(ranges))
            {
                device.Download<float>(frame, full);
                float[] shown = full;
                if (recovery is not null)
                {
                    shown = workspace.Download(recovery.Recover(frame), layout.Items);
                    found.Add(RelativeError(shown, full, places));
                }

                float voltsPerLevel = (float)(range / MapRenderer.HalfScale);
                for (int i = 0; i < scalp.Length; i++)
                    pixels[scalp[i]] = shown[places[i]] * voltsPerLevel;
                yield return pixels;
            }
        }

        errors = found.AsReadOnly();
    }

    /// <inheritdoc cref="MapResult.Errors"/>
    public IReadOnlyList<double>? Errors()
    {
        if (!IsSparse)
            return null;
        if (errors is null)
            _ = Draw().Last();
        return errors;
    }

    private static double RelativeError(float[] recovered, float[] full, int[] places)
    {
        double misfit = places.Sum(at => Math.Pow(recovered[at] - full[at], 2));
        double energy = places.Sum(at => Math.Pow(full[at], 2));
        return Math.Sqrt(misfit / Math.Max(energy, LeastEnergy));
    }
}
