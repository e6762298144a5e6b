using EegGpu.Maps;
using EegGpu.Reports;
using EegGpu.Reports.Subjects;
using ScottPlot;

namespace EegGpu.Tests.Reports;

/// <summary>The geometry under the figures.</summary>
public sealed class DrawingTests
{
    [Fact]
    public void AResponseIsMappedAtThePeaksOfItsFieldPower()
    {
        // The highest bump lies before the event, and the lowest is a fourth.
        (double Time, double Volts)[] bumps = [(-0.1, 9e-6), (0.1, 3e-6), (0.2, 1e-6), (0.3, -5e-6), (0.4, 2e-6)];
        double[] times = [.. Enumerable.Range(-20, 71).Select(sample => sample / 100.0)];
        double Wave(int time) =>
            bumps.Sum(bump => bump.Volts * Math.Exp(-Math.Pow((times[time] - bump.Time) / 0.02, 2)));
        Evoked Against(double offset)
        {
            var volts = Draws.Grid(2, times.Length, (channel, time) => (channel == 0 ? 1 : -1) * Wave(time) + offset);
            return new Evoked(times, volts, [new Channel("A"), new Channel("B")]);
        }

        var evoked = Against(offset: 4e-6);
        Assert.Equal([0.1, 0.3, 0.4], evoked.Peaks.Select(peak => times[peak]));
        Assert.Equal(5e-6, evoked.FieldPower[evoked.Peaks[1]], tolerance: 1e-12);
        Assert.Equal("the recording's own reference", evoked.Reference);
        Assert.Equal("the average reference", Against(offset: 0).Reference);
        Assert.Contains("GFP (µV)", EvokedFigure.Of(evoked, "evoked", "It").Svg(), StringComparison.Ordinal);
    }

    [Fact]
    public void AContourLiesAtItsLevel()
    {
        const int Size = 20;
        static double Right(int column) => (2.0 * column + 1) / Size - 1;
        var slope = Draws.Grid(Size, Size, (row, column) => Right(column) - 2 * Right(row));
        Coordinates[] ends = [.. Contours.At(slope, level: 0.33).SelectMany(line => new[] { line.Start, line.End })];
        Assert.True(ends.Length > Size);
        Assert.All(ends, end => Assert.Equal(0.33, end.X + 2 * end.Y, tolerance: 1e-12));
    }

    [Fact]
    public void AnEllipseFollowsTheCovarianceInItsView()
    {
        double[,] covariance =
        {
            { 4, 0.5, -3 },
            { 0.5, 1, 0 },
            { -3, 0, 9 },
        };
        var ellipse = ErrorEllipse.Of((one, other) => covariance[one, other], Math.Sqrt(14), HeadView.Behind);

        // The squared Mahalanobis distance in x and z, against the 95% point of chi-squared.
        static double Distance(Coordinates at) => (9 * at.X * at.X + 6 * at.X * at.Y + 4 * at.Y * at.Y) / 27;
        Assert.NotEmpty(ellipse);
        Assert.All(ellipse, point => Assert.Equal(5.991, Distance(point), tolerance: 1e-3));
        Assert.Empty(ErrorEllipse.Of((_, _) => 0, uncertainty: double.NaN, HeadView.Behind));
    }

    [Fact]
    public void AnOutlineHoldsOnlyItsInside()
    {
        var triangle = new Outline([new(0, 0, 4, 0), new(0, 4, 0, 0), new(0, 4, 4, 0)]);
        Coordinates[] points = [new(1, 1), new(3, 3), new(-1, 1)];
        Assert.Equal([true, false, false], points.Select(triangle.Holds));
    }

    [Fact]
    public void SignalsAtOnePlaceAreDrawnApart()
    {
        var places = Spacing.Apart([new(0, 0), new(0, 0), new(0.01, 0), new(0.9, 0)], chosen: [0, 1, 2, 3], least: 0.2);
        Assert.All(places.Index(), one =>
            Assert.All(places.Skip(one.Index + 1), other => Assert.True(one.Item.DistanceTo(other) > 0.199))
        );
        Assert.Equal(new PlanePoint(0.9, 0), places[3]);
    }

    [Theory]
    [InlineData(double.NaN, "–")]
    [InlineData(-0.04, "0.0")]
    [InlineData(-0.06, "-0.1")]
    public void ANumberIsNeverNaNOrMinusZero(double value, string text) => Assert.Equal(text, Phrases.Number(value));
}
