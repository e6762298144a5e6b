using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.Kernels.Linear;
using EegGpu.Numerics;

namespace EegGpu.Maps;

/// <summary>
/// Turns electrode values into frames on the device. A spline is linear in its values, so each electrode's own picture is
/// solved once in float64, and a batch of frames is one matrix product. The spline runs on past the scalp, which so has no edge to track.
/// </summary>
internal sealed class MapRenderer
{
    public const int Batch = 16;

    /// <summary>Frames are in grey levels, from minus this to this, which is the scale that alpha and the PSNR assume.</summary>
    public const double HalfScale = 127.5;

    private const int Chunk = 1024,
        TableSteps = 1 << 16;

    private readonly Device device;
    private readonly FrameLayout layout;
    private readonly int count;
    private readonly Buffer<float> pictures,
        values;
    private readonly Buffer<float>[] batches;
    private int turn;

    public MapRenderer(Workspace workspace, ScalpPlane plane, FrameLayout layout, MapMethod method)
    {
        (device, this.layout, count) = (workspace.Device, layout, plane.Electrodes.Length);
        long bytes = 4L * layout.Length * (count + 2 * Batch);
        if (bytes > Math.Min(device.Info.MemoryBytes / 2, 8e9))
            throw new InputException(
                $"Maps of {layout.Size} pixels from {count} electrodes need {Wording.Bytes(bytes)} of working memory. Choose a smaller `Size`."
            );
        (pictures, values) = (
            workspace.Allocate<float>((long)count * layout.Length),
            workspace.Allocate<float>(Batch * count)
        );
        batches = [workspace.Allocate<float>(Batch * layout.Length), workspace.Allocate<float>(Batch * layout.Length)];
        var (solver, table) =
            method == MapMethod.Spherical
                ? (
                    SphericalSpline.Solver(plane.Directions),
                    Enumerable
                        .Range(0, TableSteps + 2)
                        .Select(step => SphericalSpline.Kernel(2.0 * step / TableSteps - 1))
                        .ToArray()
                )
                : (BiharmonicSpline.SolverFor(plane.Electrodes), null);
        device.Threads.For(
            Layout.Pieces(layout.Length, Chunk),
            () =>
                (
                    Basis: Dense.Zeros(solver.RowCount, Chunk),
                    Weights: Dense.Zeros(Chunk, count),
                    Strips: new float[Chunk * count]
                ),
            (chunk, scratch) =>
            {
                FillBasis(scratch.Basis, plane, table, chunk * Chunk);
                scratch.Weights.Clear();
                Dense.AddProducts(scratch.Weights, scratch.Basis, 0, solver, 0, solver.RowCount);
                ToStrips(scratch.Weights.AsColumnMajorArray(), scratch.Strips);
                lock (batches)
                    device.Upload<float>(
                        scratch.Strips.AsSpan(0, count * Math.Min(Chunk, layout.Length - chunk * Chunk)),
                        pictures.Skip(chunk * Chunk * count)
                    );
            }
        );
    }

    /// <summary>Each frame from its origin. It stays whole until the frame after the next is asked for.</summary>
    public IEnumerable<Buffer<float>> Frames(Matrix volts, double[] ranges)
    {
        var levels = new float[Batch * count];
        for (int first = 0; first < volts.ColumnCount; first += Batch)
        {
            var (frames, batch) = (Math.Min(Batch, volts.ColumnCount - first), batches[turn ^= 1]);
            for (int i = 0; i < frames * count; i++)
                levels[i] = (float)(volts.At(i % count, first + i / count) * HalfScale / ranges[first + i / count]);
            device.Upload<float>(levels, values);
            var product = new MultiplyMatrices(values, count, pictures, batch, frames, count, layout.Length)
            {
                IsInStrips = 1,
            };
            device.Launch(product.Items, product);
            for (int frame = 0; frame < frames; frame++)
                yield return batch.Skip(frame * layout.Length + layout.Origin);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ToStrips(double[] weights, float[] strips)
    {
        for (int first = 0, at = 0; first < Chunk; first += Layout.WidestLanes)
        for (int electrode = 0; electrode < count; electrode++)
            foreach (double weight in weights.AsSpan(electrode * Chunk + first, Layout.WidestLanes))
                strips[at++] = (float)weight;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillBasis(Matrix basis, ScalpPlane plane, double[]? table, int first)
    {
        for (int pixel = 0; pixel < Chunk; pixel++)
        {
            var (row, column) = layout.Pixel(first + pixel);
            var point = layout.Point(row, column);
            var direction = table is null ? default : plane.Direction(point);
            var terms = basis.ColumnSpan(pixel);
            terms[^1] = 1;
            for (int i = 0; i < count; i++)
            {
                double step = (Math.Clamp(direction.Dot(plane.Directions[i]), -1, 1) + 1) * (TableSteps / 2);
                terms[i] = table is null
                    ? BiharmonicSpline.Green(point, plane.Electrodes[i])
                    : double.Lerp(table[(int)step], table[(int)step + 1], step - (int)step);
            }
        }
    }
}
