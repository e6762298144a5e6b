using EegGpu.Formats.Hdf5;
using EegGpu.Simulation;

namespace EegGpu.Tests.Flow;

public sealed class SpeedTests : Scratch
{
    [Theory]
    [InlineData(0.5, 200)]
    [InlineData(2, 50)]
    [InlineData(5, 285)]
    [InlineData(10, 130)]
    public void ATrackHasThePatchsSpeedAndDirection(double speed, double degrees)
    {
        string input = Save(new TravellingPatch(speed, degrees).Record(rate: 250));
        var track = Assert.Single(
            Run("flow", input, "-o", In("flow.h5"), "--json").Succeeded().Json["tracks"]!.AsArray()
        )!;
        Assert.Equal(speed, (double)track["speed"]!, 0.15 * speed);
        Assert.Equal(degrees, (double)track["direction"]!, 5.0);
        Assert.Equal(speed, Assert.Single(Numbers(In("flow.h5"), "flow/tracks/speed")), 0.15 * speed);
    }

    [Theory]
    [InlineData(0.5, 200)]
    [InlineData(2, 50)]
    [InlineData(10, 130)]
    public void CoarseToFineVectorsHaveTheTrueLengthAndHaveConverged(double speed, double degrees)
    {
        const double Rate = 500;
        const int Cells = 44;
        var patch = new TravellingPatch(speed, degrees);
        string input = Save(patch.Record(Rate));
        var (right, forward) = AlongThePath();
        Assert.Equal(speed, double.Hypot(right, forward), 0.15 * speed);
        Assert.Equal(0, Math.IEEERemainder(double.RadiansToDegrees(Math.Atan2(right, forward)) - degrees, 360), 5.0);

        var longer = AlongThePath("--iterations", 160);
        Close.Within([longer.Right, longer.Forward], [right, forward], 0.02 * speed);

        // In metres a second: the mean vector at the patch's centre, over the middle half of its path.
        (double Right, double Forward) AlongThePath(params object[] options)
        {
            Run(["flow", input, "--method", "coarse-to-fine", .. options, "-o", In("flow.h5"), "--overwrite"])
                .Succeeded();
            using var file = new Hdf5Input(In("flow.h5"));
            double edgeAngle = file.Number("maps", "edge_angle")!.Value;
            double[][] pairs = [.. file.Numbers("flow/vectors").Chunk(2 * Cells * Cells)];
            double Component(int pair, int axis)
            {
                double radii = patch.AngleAt((pair + 0.5) / Rate) / edgeAngle;
                int row = (int)((1 - radii * double.CosPi(degrees / 180)) * Cells / 2);
                int column = (int)((1 + radii * double.SinPi(degrees / 180)) * Cells / 2);
                return pairs[pair][2 * (row * Cells + column) + axis];
            }

            var middle = Enumerable.Range(pairs.Length / 4, pairs.Length / 2);
            double scale = edgeAngle * TravellingPatch.HeadRadius / (file.Number("maps", "size")!.Value / 2) * Rate;
            return (
                scale * middle.Average(pair => Component(pair, 0)),
                scale * middle.Average(pair => Component(pair, 1))
            );
        }
    }

    [Theory]
    [InlineData("negative")]
    [InlineData("both")]
    public void ATroughIsFollowed(string polarity)
    {
        string input = Save(new TravellingPatch(Speed: 1, Degrees: 0).Record(rate: 250, volts: -2e-5));
        var tracks = Run("flow", input, "--polarity", polarity, "--json").Succeeded().Json["tracks"]!.AsArray();
        var track = Assert.Single(tracks, one => (string)one!["polarity"]! == "negative")!;
        Assert.Equal("occipital parietal motor frontal", string.Join(' ', track["lobes"]!.AsArray()));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AStandingDipoleHardlyMoves(int seed)
    {
        var cap = new SimulatedCap(64);
        var gains = cap.Head.GainsAt([new Point3(0, -0.04, 0.08)]);
        double[] map = [.. Enumerable.Range(0, 64).Select(channel => 0.3 * gains[channel, 1] + gains[channel, 2])];
        double noise = 0.05 * Math.Sqrt(map.Average(gain => gain * gain) / 2);
        var random = new HostRandom(seed);
        var second = new Recording(new double[64, 250], cap.Channels, 250).Change(
            (channel, time, _) => 5e-8 * (map[channel] * double.SinPi(time / 12.5) + noise * random.Normal())
        );

        Run("flow", Save(second), "-o", In("flow.h5")).Succeeded();

        Assert.InRange(Numbers(In("flow.h5"), "flow/moves").Sum(), 0, 3);
    }
}
