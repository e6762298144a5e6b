using CsCheck;
using EegGpu.Flow;
using EegGpu.Maps;

namespace EegGpu.Tests.Flow;

public sealed class MotionTests : Scratch
{
    [Fact]
    public void BlockMatchingRecoversWholePixelShifts() =>
        Gen.Select(Gen.Int[3, 11], Gen.Int[1, 7], Gen.Int[0, 1000], Gen.Int[70, 140])
            .Sample(
                (block, range, seed, size) =>
                {
                    var random = new Random(seed);
                    var (right, down) = (random.Next(-range, range + 1), random.Next(-range, range + 1));
                    float[] texture = [.. Enumerable.Range(0, 200 * 200).Select(_ => (float)random.Next(255))];
                    var (cells, sample) = Estimate(
                        size,
                        new()
                        {
                            Method = MotionMethod.Block,
                            Block = block,
                            Range = range,
                        },
                        (row, column) => texture[(row + 20) * 200 + column + 20],
                        right,
                        down
                    );
                    Assert.All(Inner(cells), cell =>
                        Assert.Equal((right, down), (sample.Right[cell], sample.Down[cell]))
                    );
                },
                seed: "0000000000aa",
                iter: 30,
                threads: 1
            );

    [Fact]
    public void ATieGoesToTheShorterVectorAndTheMedianRemovesALoneOne()
    {
        var (cells, stripes) = Estimate(
            64,
            new() { Method = MotionMethod.Block },
            (_, column) => (column + 30) % 3 * 50,
            2,
            3
        );
        Assert.All(Inner(cells), cell => Assert.Equal((-1f, 0f), (stripes.Right[cell], stripes.Down[cell])));
        var (_, dot) = Estimate(
            64,
            new() { Method = MotionMethod.Block, Range = 1 },
            (row, column) => row == 28 && column == 28 ? 100 : 0,
            1,
            0
        );
        Assert.All(dot.Right, right => Assert.Equal(0, right));
    }

    [Fact]
    public void HornSchunckConvergesToASubPixelShift()
    {
        var (cells, sample) = Estimate(96, new() { Iterations = 500 }, Waves, 0.3, -0.45);
        Close.Within(
            Inner(cells).SelectMany(_ => new[] { 0.3, -0.45 }),
            Inner(cells).SelectMany(cell => new double[] { sample.Right[cell], sample.Down[cell] }),
            0.01
        );
    }

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(20)]
    public void HornSchunckAndItsPsnrMatchFloat64(int iterations)
    {
        var (_, sample) = Estimate(
            50,
            new()
            {
                Iterations = iterations,
                Block = 1,
                Alpha = 3,
            },
            Waves,
            0.7,
            0.2
        );
        Write("found.json", System.Text.Json.JsonSerializer.Serialize(sample));
        Python(
            """
            from scipy.ndimage import gaussian_filter, correlate, map_coordinates
            rows, columns = np.mgrid[-6:56, -6:56].astype(float)
            waves = lambda r, c: 60 * np.sin(c / 4 + r / 9) + 50 * np.cos(r / 5 - c / 11)
            first, second = waves(rows, columns), waves(rows - 0.2, columns - 0.7)
            a, b = (gaussian_filter(frame, 1, truncate=3) for frame in (first, second))
            cube = lambda frame, taps: correlate(frame, np.array(taps) / 4, origin=-1)
            x, y, t = cube(a + b, [[-1, 1], [-1, 1]]), cube(a + b, [[-1, -1], [1, 1]]), cube(b - a, [[1, 1], [1, 1]])
            scalp = np.hypot(rows - 24.5, columns - 24.5) <= 25
            u = v = 0 * x
            for _ in range(int(args[0])):
                u, v = (correlate(part, np.array([[1, 2, 1], [2, 0, 2], [1, 2, 1]]) / 12) for part in (u, v))
                push = (x * u + y * v + t) / (9 + x * x + y * y)
                u, v = (u - x * push) * scalp, (v - y * push) * scalp
            found = json.load(open('found.json'))
            assert_allclose([found['Right'], found['Down']], [u[6:-6, 6:-6].ravel(), v[6:-6, 6:-6].ravel()], atol=1e-4)
            error = map_coordinates(second, [(rows + v).clip(0, 49) + 6, (columns + u).clip(0, 49) + 6], order=1) - first
            assert_allclose(found['Psnr'], 10 * np.log10(255 ** 2 / np.mean(error[scalp] ** 2)), atol=0.01)
            """,
            iterations
        );
    }

    private static float Waves(double row, double column) =>
        (float)(60 * Math.Sin(column / 4 + row / 9) + 50 * Math.Cos(row / 5 - column / 11));

    private static IEnumerable<int> Inner(CellGrid cells) =>
        Enumerable.Range(0, cells.Count).Where(cell => cells.Point(cell).Radius < 0.4);

    private static (CellGrid, MotionSample) Estimate(
        int size,
        FlowOptions options,
        Func<int, int, float> picture,
        int right,
        int down
    ) => Estimate(size, options, (row, column) => picture((int)row, (int)column), right, (double)down);

    private static (CellGrid, MotionSample) Estimate(
        int size,
        FlowOptions options,
        Func<double, double, float> picture,
        double right,
        double down
    )
    {
        using var device = Device.Open("cpu");
        using var workspace = new Workspace(device);
        var cells = new CellGrid(new FrameLayout(size), options.Block);
        var frames = Enumerable
            .Range(0, 2)
            .Select(step =>
                workspace
                    .Upload<float>(cells.Frame.Fill((row, column) => picture(row - step * down, column - step * right)))
                    .Skip(cells.Frame.Origin)
            );
        return (cells, new MotionPipeline(workspace, cells, options).Pairs(frames).Single());
    }
}
