using EegGpu.Compute;
using EegGpu.Kernels.Linear;
using EegGpu.Kernels.Maps;
using EegGpu.Numerics;

namespace EegGpu.Maps;

/// <summary>
/// Compressed sensing: the picture with the least l1 norm of its 2-D DCT that agrees with a random share of the pixels,
/// by Douglas-Rachford splitting (Lions and Mercier 1979). Each frame starts from the last one's solution.
/// </summary>
internal sealed class SparseRecovery
{
    // In grey levels. It sets only how fast the iteration converges, not to what.
    private const float StepSize = 8;

    private readonly Device device;
    private readonly FrameLayout layout;
    private readonly int iterations;

    // [wave, pixel] and [pixel, wave]. The DCT is orthonormal, so each is the other's inverse.
    private readonly Buffer<float> cosines;
    private readonly Buffer<float> transposed;

    private readonly Buffer<float> halfTransformed;

    // Holds the iteration's state.
    private readonly RestoreSamples restore;

    public SparseRecovery(Workspace workspace, FrameLayout layout, double fraction, int iterations, long seed)
    {
        device = workspace.Device;
        this.layout = layout;
        this.iterations = iterations;

        // The device keeps rows where the host keeps columns.
        var basis = CosineBasis(layout.Size);
        cosines = workspace.Upload<float>(basis.Transposed().ToPaddedColumns(layout.Stride));
        transposed = workspace.Upload<float>(basis.ToPaddedColumns(layout.Stride));

        var known = workspace.Upload<float>(ChoosePixels(layout, fraction, new HostRandom(seed)));
        halfTransformed = NewPlane();
        restore = new RestoreSamples(
            known,
            Samples: default,
            Iterate: NewPlane(),
            Estimate: NewPlane(),
            Work: NewPlane()
        );

        Buffer<float> NewPlane() => workspace.Allocate<float>(layout.Items);
    }

    /// <summary>Both pictures are given from their origin. The next call overwrites the one that is returned.</summary>
    public Buffer<float> Recover(Buffer<float> frame)
    {
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            device.Launch(layout.Items, restore with { Samples = frame });
            Transform(left: cosines, right: transposed);
            device.Launch(layout.Items, new Shrink(restore.Work, StepSize));
            Transform(left: transposed, right: cosines);
        }

        return restore.Estimate;
    }

    /// <summary>[wave, pixel]: the orthonormal DCT-II.</summary>
    private static Matrix CosineBasis(int size)
    {
        return Matrix.Build.Dense(size, size, Entry);

        double Entry(int wave, int pixel)
        {
            double scale = Math.Sqrt((wave == 0 ? 1.0 : 2.0) / size);
            return scale * double.CosPi(wave * (pixel + 0.5) / size);
        }
    }

    /// <summary>1 at each pixel that the recovery is given, and 0 elsewhere.</summary>
    private static float[] ChoosePixels(FrameLayout layout, double fraction, HostRandom random)
    {
        var known = new float[layout.Items];
        for (int row = 0; row < layout.Size; row++)
        {
            for (int column = 0; column < layout.Size; column++)
                known[layout.Place(row, column)] = random.NextDouble() < fraction ? 1 : 0;
        }

        return known;
    }

    /// <summary>Multiplies the work picture by a matrix on each side, in place.</summary>
    private void Transform(Buffer<float> left, Buffer<float> right)
    {
        var onLeft = new MultiplyMatrices(
            Left: left,
            LeftStride: layout.Stride,
            Right: restore.Work,
            Product: halfTransformed,
            Rows: layout.Size,
            Inner: layout.Size,
            Columns: layout.Stride
        );
        var onRight = onLeft with { Left = halfTransformed, Right = right, Product = restore.Work };
        device.Launch(onLeft.Items, onLeft);
        device.Launch(onRight.Items, onRight);
    }
}
