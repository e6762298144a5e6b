using CsCheck;
using EegGpu.Kernels;
using EegGpu.Kernels.Linear;
using EegGpu.Resampling;

namespace EegGpu.Tests.Compute;

public class PrimitiveTests
{
    private static readonly int[] Lengths = [.. Enumerable.Range(1, 130), 4095, 4096, 4097, 262_144, 262_145, 300_001];

    [Fact]
    public void ReductionsAndScansAreRightAtEveryLength()
    {
        using var device = Device.Open("cpu", 3);
        var random = new HostRandom(1);
        foreach (int length in Lengths)
        {
            using var workspace = new Workspace(device);
            float[] values = [.. Enumerable.Range(0, length).Select(_ => (float)random.Normal() - 9)];
            var weights = new ParticleWeights(workspace, length);

            // What lies in the padding must not count.
            device.Upload<float>(
                [.. values, .. Enumerable.Repeat(1e9f, Layout.PadToTiles(length) - length)],
                weights.Logs
            );
            var sum = workspace.Allocate<float>(1);
            new Reduction(workspace, length).Sum(new(weights.Logs, length, length), sum);
            weights.Normalize();

            Assert.InRange(workspace.Download(sum, 1)[0] / values.Sum(value => (double)value), 1 - 2e-6, 1 + 2e-6);
            Assert.Equal(values.Max(), workspace.Download(weights.Largest, 1)[0]);
            long total = 0;
            long[] expected =
            [
                0,
                .. workspace
                    .Download(weights.Integers.Values, length)
                    .Chunk(Layout.Tile)
                    .Select(tile => total += tile.Sum(weight => (long)weight)),
            ];
            Assert.Equal(expected, workspace.Download(weights.Integers.Offsets, expected.Length));
        }
    }

    [Fact]
    public void MatrixProductMatchesFloat64()
    {
        using var device = Device.Open("cpu");
        Gen.Select(Gen.Int[1, 40], Gen.Int[1, 70], Gen.Int[1, 50])
            .Sample(
                (rows, inner, columns) =>
                {
                    var random = new HostRandom(rows * inner + columns);
                    Matrix left = Matrix.Build.Dense(rows, inner, (_, _) => random.Normal()),
                        right = Matrix.Build.Dense(inner, columns, (_, _) => random.Normal());
                    using var workspace = new Workspace(device);
                    int stride = Layout.PadToLanes(columns);
                    var kernel = new MultiplyMatrices(
                        workspace.Upload<float>(left.Transpose().ToPaddedColumns(inner)),
                        inner,
                        workspace.Upload<float>(right.Transpose().ToPaddedColumns(stride)),
                        workspace.Allocate<float>(rows * stride),
                        rows,
                        inner,
                        stride
                    );
                    device.Launch(kernel.Items, kernel);
                    Close.Within(
                        (left * right).Transpose().ToPaddedColumns(stride).Select(value => (double)value),
                        workspace.Download(kernel.Product, rows * stride).Select(value => (double)value),
                        2e-5
                    );
                },
                seed: "0000000000a1",
                threads: 1
            );
    }

    [Fact]
    public void NearestPointsMatchBruteForce() =>
        Gen.Select(Gen.Int[1, 400], Gen.Double[0, 1])
            .Sample(
                (count, flatness) =>
                {
                    var random = new HostRandom(count);
                    Point3[] points =
                    [
                        .. Enumerable
                            .Range(0, count)
                            .Select(_ => new Point3(random.Normal(), random.Normal(), flatness * random.Normal())),
                    ];
                    var (target, nearest) = (
                        random.Direction() * (4 * random.NextDouble()),
                        new int[Math.Min(count, 9)]
                    );
                    new PointIndex(points).Find(target, nearest);
                    Assert.Equal(
                        Enumerable.Range(0, count).OrderBy(i => points[i].DistanceTo(target)).Take(nearest.Length),
                        nearest
                    );
                },
                seed: "0000000000a1",
                threads: 1
            );
}
