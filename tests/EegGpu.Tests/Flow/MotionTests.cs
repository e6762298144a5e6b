using CsCheck;
using EegGpu.Flow;
using EegGpu.Kernels;
using EegGpu.Maps;

namespace EegGpu.Tests.Flow;

public sealed class MotionTests : Scratch
{
    [Fact]
    public void BlockMatchingRecoversWholePixelShifts()
    {
        var cases = Gen.Select(Gen.Int[3, 11], Gen.Int[1, 7], Gen.Int[0, 1000], Gen.Int[70, 140]);
        cases.Sample(Check, seed: "0000000000aa", iter: 30, threads: 1);

        static void Check(int block, int range, int seed, int size)
        {
            var random = new Random(seed);
            int right = random.Next(-range, range + 1);
            int down = random.Next(-range, range + 1);
            float[] texture = [.. Enumerable.Range(0, 200 * 200).Select(_ => (float)random.Next(255))];
            float Texture(double row, double column) => texture[((int)row + 20) * 200 + (int)column + 20];

            var options = new FlowOptions
            {
                Method = MotionMethod.Block,
                Block = block,
                Range = range,
            };
            var (cells, sample) = Estimate(size, options, Texture, right, down);
            Assert.All(Inner(cells), cell => Assert.Equal((right, down), (sample.Right[cell], sample.Down[cell])));
        }
    }

    [Fact]
    public void ATieGoesToTheShorterVectorAndTheMedianRemovesALoneOne()
    {
        var options = new FlowOptions { Method = MotionMethod.Block };
        var (cells, stripes) = Estimate(size: 64, options, Stripes, right: 2, down: 3);
        Assert.All(Inner(cells), cell => Assert.Equal((-1f, 0f), (stripes.Right[cell], stripes.Down[cell])));

        var (_, dot) = Estimate(size: 64, options with { Range = 1 }, Dot, right: 1, down: 0);
        Assert.All(dot.Right, right => Assert.Equal(0, right));

        static float Stripes(double row, double column) => ((int)column + 30) % 3 * 50;
        static float Dot(double row, double column) => row == 28 && column == 28 ? 100 : 0;
    }

    [Fact]
    public void HornSchunckConvergesToASubPixelShift()
    {
        var (cells, sample) = Estimate(size: 96, new() { Iterations = 500 }, Waves, right: 0.3, down: -0.45);
        var expected = Inner(cells).SelectMany(_ => new[] { 0.3, -0.45 });
        var found = Inner(cells).SelectMany(cell => new double[] { sample.Right[cell], sample.Down[cell] });
        Close.Within(expected, found, 0.01);
    }

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(20)]
    public void HornSchunckAndItsPsnrMatchFloat64(int iterations)
    {
        var options = new FlowOptions
        {
            Iterations = iterations,
            Block = 1,
            Alpha = 3,
        };
        var (_, sample) = Estimate(size: 50, options, Waves, right: 0.7, down: 0.2);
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
            targets = [(rows + v).clip(0, 49) + 6, (columns + u).clip(0, 49) + 6]
            error = map_coordinates(second, targets, order=1) - first
            assert_allclose(found['Psnr'], 10 * np.log10(255 ** 2 / np.mean(error[scalp] ** 2)), atol=0.01)
            """,
            iterations
        );
    }

    [Fact]
    public void TheRowsThroughTheCellsGiveTheSameVectorsAndNearlyThePsnr()
    {
        Gen.Select(Gen.Int[1, 9], Gen.Int[90, 400]).Sample(Check, seed: "0000000000aa", iter: 30, threads: 1);

        static void Check(int block, int size)
        {
            var options = new FlowOptions { Block = block };
            var (_, whole) = Estimate(size, options, Waves, right: 0.7, down: 0.2);
            var (_, some) = Estimate(size, options, Waves, right: 0.7, down: 0.2, isPsnrAveraged: true);
            Assert.Equal([.. whole.Right, .. whole.Down], (float[])[.. some.Right, .. some.Down]);
            Assert.InRange(some.Psnr - whole.Psnr, -0.5, 0.5);
        }
    }

    private static float Waves(double row, double column) =>
        (float)(60 * Math.Sin(column / 4 + row / 9) + 50 * Math.Cos(row / 5 - column / 11));

    private static IEnumerable<int> Inner(CellGrid cells) =>
        Enumerable.Range(0, cells.Count).Where(cell => cells.Point(cell).Radius < 0.4);

    /// <summary>The motion from a picture, given by row and column, to a copy that is shifted by some pixels.</summary>
    private static (CellGrid Cells, MotionSample Sample) Estimate(
        int size,
        FlowOptions options,
        Func<double, double, float> picture,
        double right,
        double down,
        bool isPsnrAveraged = false
    )
    {
        using var device = Device.Open("cpu");
        using var workspace = new Workspace(device);
        var layout = new FrameLayout(size);
        var cells = new CellGrid(layout, options.Block);
        var pipeline = new MotionPipeline(workspace, cells, options);
        return (cells, pipeline.Pairs([Frame(step: 0), Frame(step: 1)], isPsnrAveraged).Single());

        Buffer<float> Frame(int step)
        {
            float[] levels = layout.Fill((row, column) => picture(row - step * down, column - step * right));
            return workspace.Upload<float>(levels).Skip(layout.Origin);
        }
    }
}
