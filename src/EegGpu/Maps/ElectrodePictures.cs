using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Maps;

/// <summary>
/// Each electrode's own picture: the spline through 1 at that electrode and 0 at the others, solved in float64. It is
/// the biharmonic spline of Sandwell (1987), or the spherical one of Perrin et al. (1989).
/// </summary>
internal sealed class ElectrodePictures
{
    // The pixels that a thread solves at a time. It must be whole strips.
    private const int Chunk = 1024;
    private const int Strip = Layout.WidestLanes;

    // The spherical kernel is a long series, so it is interpolated in a table over the cosines from -1 to 1.
    private const int TableSteps = 1 << 16;

    private readonly ScalpPlane plane;
    private readonly FrameLayout layout;
    private readonly int electrodes;
    private readonly bool isSpherical;
    private readonly double[] kernelTable;

    // [function, electrode].
    private readonly Matrix solver;

    public ElectrodePictures(ScalpPlane plane, FrameLayout layout, MapMethod method)
    {
        this.plane = plane;
        this.layout = layout;
        electrodes = plane.Electrodes.Length;
        isSpherical = method == MapMethod.Spherical;
        solver = isSpherical ? SphericalSpline.Solver(plane.Directions) : BiharmonicSpline.SolverFor(plane.Electrodes);
        kernelTable = isSpherical ? TabulateKernel() : [];
    }

    /// <summary>Writes the pictures, margins included, as [strip, electrode, pixel within the strip].</summary>
    public void Upload(Device device, Buffer<float> target)
    {
        var uploading = new Lock();
        device.Threads.For(Layout.Pieces(layout.Length, Chunk), NewScratch, UploadChunk);

        void UploadChunk(int chunk, Scratch scratch)
        {
            int first = chunk * Chunk;
            int pixels = Math.Min(Chunk, layout.Length - first);
            Solve(first, scratch);
            lock (uploading)
                device.Upload<float>(scratch.Strips.AsSpan(0, pixels * electrodes), target.Skip(first * electrodes));
        }
    }

    /// <summary>It has one entry past a cosine of 1, so that there is always a next to interpolate toward.</summary>
    private static double[] TabulateKernel() =>
        [.. Enumerable.Range(0, TableSteps + 2).Select(step => SphericalSpline.Kernel(2.0 * step / TableSteps - 1))];

    private Scratch NewScratch() =>
        new(Dense.Zeros(solver.RowCount, Chunk), Dense.Zeros(Chunk, electrodes), new float[Chunk * electrodes]);

    /// <summary>Leaves a chunk of every picture in the strips.</summary>
    private void Solve(int first, Scratch scratch)
    {
        var (basis, pictures, strips) = scratch;
        FillBasis(basis, first);
        pictures.Clear();
        Dense.AddProducts(pictures, basis, 0, solver, 0, solver.RowCount);
        ToStrips(pictures.AsColumnMajorArray(), strips);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillBasis(Matrix basis, int first)
    {
        for (int pixel = 0; pixel < Chunk; pixel++)
        {
            var (row, column) = layout.Pixel(first + pixel);
            var point = layout.Point(row, column);
            if (isSpherical)
                FillSpherical(basis.ColumnSpan(pixel), plane.Direction(point));
            else
                FillBiharmonic(basis.ColumnSpan(pixel), point);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillBiharmonic(Span<double> functions, PlanePoint point)
    {
        for (int electrode = 0; electrode < electrodes; electrode++)
            functions[electrode] = BiharmonicSpline.Green(point, plane.Electrodes[electrode]);
    }

    /// <summary>Each electrode's kernel, and then the constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillSpherical(Span<double> functions, Point3 direction)
    {
        for (int electrode = 0; electrode < electrodes; electrode++)
        {
            double cosine = Math.Clamp(direction.Dot(plane.Directions[electrode]), -1, 1);
            double step = (cosine + 1) * (TableSteps / 2);
            int below = (int)step;
            functions[electrode] = double.Lerp(kernelTable[below], kernelTable[below + 1], step - below);
        }

        functions[^1] = 1;
    }

    /// <summary>From [electrode, pixel] to [strip, electrode, pixel within the strip].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ToStrips(double[] pictures, float[] strips)
    {
        int filled = 0;
        for (int first = 0; first < Chunk; first += Strip)
        {
            for (int electrode = 0; electrode < electrodes; electrode++)
            {
                foreach (double value in pictures.AsSpan(electrode * Chunk + first, Strip))
                    strips[filled++] = (float)value;
            }
        }
    }

    /// <summary>One thread's room for a chunk.</summary>
    /// <param name="Basis">[function, pixel].</param>
    /// <param name="Pictures">[pixel, electrode].</param>
    /// <param name="Strips">The same, as the device keeps them.</param>
    private sealed record Scratch(Matrix Basis, Matrix Pictures, float[] Strips);
}
