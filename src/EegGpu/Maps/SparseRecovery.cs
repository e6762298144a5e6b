using EegGpu.Compute;
using EegGpu.Kernels.Linear;
using EegGpu.Kernels.Maps;
using EegGpu.Numerics;

namespace EegGpu.Maps;

/// <summary>
/// Compressed sensing: the picture with the least l1 norm of its 2-D DCT that agrees with a random share of the pixels,
/// by Douglas-Rachford splitting. Each frame starts from the last one's solution.
/// </summary>
internal sealed class SparseRecovery
{
    // In grey levels. It sets only how fast the iteration converges, not to what.
    private const float StepSize = 8;

    private readonly Device device;
    private readonly FrameLayout layout;
    private readonly Buffer<float> cosines,
        transposed,
        half;
    private readonly RestoreSamples restore;
    private readonly int iterations;

    public SparseRecovery(Workspace workspace, FrameLayout layout, double fraction, int iterations, long seed)
    {
        (device, this.layout, this.iterations) = (workspace.Device, layout, iterations);
        var (size, random) = (layout.Size, new HostRandom(seed));
        var basis = Matrix.Build.Dense(size, size, (wave, pixel) =>
            Math.Sqrt((wave == 0 ? 1.0 : 2) / size) * double.CosPi(wave * (pixel + 0.5) / size)
        );
        (cosines, transposed) = (
            workspace.Upload<float>(basis.Transpose().ToPaddedColumns(layout.Stride)),
            workspace.Upload<float>(basis.ToPaddedColumns(layout.Stride))
        );
        var known = workspace.Upload<float>([
            .. Enumerable
                .Range(0, layout.Items)
                .Select(i => i % layout.Stride < size && random.NextDouble() < fraction ? 1f : 0),
        ]);
        Buffer<float> Plane() => workspace.Allocate<float>(layout.Items);
        (half, restore) = (Plane(), new RestoreSamples(known, default, Plane(), Plane(), Plane()));
    }

    public Buffer<float> Recover(Buffer<float> frame)
    {
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            device.Launch(layout.Items, restore with { Samples = frame });
            Transform(cosines, transposed);
            device.Launch(layout.Items, new Shrink(restore.Work, StepSize));
            Transform(transposed, cosines);
        }

        return restore.Estimate;
    }

    private void Transform(Buffer<float> left, Buffer<float> right)
    {
        var product = new MultiplyMatrices(
            left,
            layout.Stride,
            restore.Work,
            half,
            layout.Size,
            layout.Size,
            layout.Stride
        );
        device.Launch(product.Items, product);
        device.Launch(product.Items, product with { Left = half, Right = right, Product = restore.Work });
    }
}
