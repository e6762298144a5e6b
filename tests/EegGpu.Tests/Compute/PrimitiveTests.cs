using CsCheck;
using EegGpu.Kernels;
using EegGpu.Kernels.Linear;
using EegGpu.Kernels.Motion;
using EegGpu.Maps;
using EegGpu.Resampling;

namespace EegGpu.Tests.Compute;

public class PrimitiveTests
{
    private static readonly int[] Lengths = [.. Enumerable.Range(1, 130), 4095, 4096, 4097, 262_144, 262_145, 300_001];

    [Fact]
    public void SweepsInBandsGiveTheBitsOfWholeSweeps()
    {
        var cases = Gen.Select(Gen.Int[20, 400], Gen.Int[0, 70], Gen.Int[1, 7]);
        cases.Sample(Check, seed: "0000000000ab", iter: 25, threads: 1);

        static void Check(int size, int sweeps, int threads)
        {
            using var device = Device.Open("cpu", threads);
            using var workspace = new Workspace(device);
            var layout = new FrameLayout(size);
            Assert.Equal(Sweep(inBands: false), Sweep(inBands: true));

            float[] Sweep(bool inBands)
            {
                var random = new Random(size);
                Buffer<float> Plane() =>
                    workspace.Upload<float>(layout.Fill((_, _) => random.NextSingle() - 0.5f)).Skip(layout.Origin);
                var there = new RelaxFlow(
                    new(Plane(), Plane(), Plane()),
                    new(Plane(), Plane()),
                    new(Plane(), Plane()),
                    layout.Stride
                );
                var back = there with { From = there.To, To = there.From };
                if (inBands)
                    device.LaunchSweeps(layout.Items, sweeps, reach: layout.Stride + 1, there, back);
                for (int sweep = 0; !inBands && sweep < sweeps; sweep++)
                    device.Launch(layout.Items, sweep % 2 == 0 ? there : back);
                return
                [
                    .. workspace.Download(there.From.Right, layout.Items),
                    .. workspace.Download(there.To.Down, layout.Items),
                ];
            }
        }
    }

    [Fact]
    public void ReductionsAndScansAreRightAtEveryLength()
    {
        using var device = Device.Open("cpu", threads: 3);
        var random = new HostRandom(1);
        foreach (int length in Lengths)
        {
            using var workspace = new Workspace(device);
            float[] values = [.. Enumerable.Range(0, length).Select(_ => (float)random.Normal() - 9)];
            var weights = new ParticleWeights(workspace, length);

            // What lies in the padding must not count.
            var padding = Enumerable.Repeat(1e9f, Layout.PadToTiles(length) - length);
            device.Upload<float>([.. values, .. padding], weights.Logs);
            var sum = workspace.Allocate<float>(1);
            new Reduction(workspace, length).Sum(new(weights.Logs, length, length), sum);
            weights.Normalize();

            Assert.InRange(workspace.Download(sum, 1)[0] / values.Sum(value => (double)value), 1 - 2e-6, 1 + 2e-6);
            Assert.Equal(values.Max(), workspace.Download(weights.Largest, 1)[0]);

            List<long> offsets = [0];
            foreach (int[] tile in workspace.Download(weights.Integers.Values, length).Chunk(Layout.Tile))
                offsets.Add(offsets[^1] + tile.Sum(weight => (long)weight));
            Assert.Equal(offsets, workspace.Download(weights.Integers.Offsets, offsets.Count));
        }
    }

    [Fact]
    public void MatrixProductMatchesFloat64()
    {
        using var device = Device.Open("cpu");
        Gen.Select(Gen.Int[1, 40], Gen.Int[1, 70], Gen.Int[1, 50]).Sample(Check, seed: "0000000000a1", threads: 1);

        void Check(int rows, int inner, int columns)
        {
            var random = new HostRandom(rows * inner + columns);
            var left = Matrix.Build.Dense(rows, inner, (_, _) => random.Normal());
            var right = Matrix.Build.Dense(inner, columns, (_, _) => random.Normal());
            using var workspace = new Workspace(device);
            int stride = Layout.PadToLanes(columns);
            var kernel = new MultiplyMatrices(
                Left: workspace.Upload<float>(left.Transpose().ToPaddedColumns(inner)),
                LeftStride: inner,
                Right: workspace.Upload<float>(right.Transpose().ToPaddedColumns(stride)),
                Product: workspace.Allocate<float>(rows * stride),
                Rows: rows,
                Inner: inner,
                Columns: stride
            );
            device.Launch(kernel.Items, kernel);

            float[] expected = (left * right).Transpose().ToPaddedColumns(stride);
            float[] actual = workspace.Download(kernel.Product, rows * stride);
            Close.Within(expected.Select(value => (double)value), actual.Select(value => (double)value), 2e-5);
        }
    }

    [Fact]
    public void NearestPointsMatchBruteForce()
    {
        Gen.Select(Gen.Int[1, 400], Gen.Double[0, 1]).Sample(Check, seed: "0000000000a1", threads: 1);

        static void Check(int count, double flatness)
        {
            var random = new HostRandom(count);
            var points = new Point3[count];
            for (int i = 0; i < count; i++)
                points[i] = new Point3(random.Normal(), random.Normal(), flatness * random.Normal());
            var target = random.Direction() * (4 * random.NextDouble());

            var nearest = new int[Math.Min(count, 9)];
            new PointIndex(points).Find(target, nearest);
            var byDistance = Enumerable.Range(0, count).OrderBy(i => points[i].DistanceTo(target));
            Assert.Equal(byDistance.Take(nearest.Length), nearest);
        }
    }
}
