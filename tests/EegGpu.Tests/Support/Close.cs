namespace EegGpu.Tests.Support;

internal static class Close
{
    public static void Within(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        Assert.Equal(expected.Count(), actual.Count());
        Assert.InRange(
            expected.Zip(actual, (a, b) => double.IsNaN(a - b) ? double.PositiveInfinity : Math.Abs(a - b)).Max(),
            0,
            tolerance
        );
    }

    /// <summary>The root-mean-square difference over the root-mean-square of what is expected.</summary>
    public static double RelativeError(IEnumerable<double> expected, IEnumerable<double> actual)
    {
        Assert.Equal(expected.Count(), actual.Count());
        return Math.Sqrt(
            expected.Zip(actual, (a, b) => (a - b) * (a - b)).Sum() / expected.Sum(value => value * value)
        );
    }
}

internal static class RecordingEdits
{
    /// <summary>A copy with its samples changed.</summary>
    public static Recording Change(this Recording recording, Action<double[,]> change)
    {
        var volts = recording.Read(0, (int)recording.SampleCount);
        change(volts);
        return recording with { Source = new MemorySamples(volts.Flatten(), volts.GetLength(0), volts.GetLength(1)) };
    }

    public static Recording Change(this Recording recording, Func<int, int, double, double> value) =>
        recording.Change(volts =>
        {
            for (int channel = 0; channel < volts.GetLength(0); channel++)
            for (int time = 0; time < volts.GetLength(1); time++)
                volts[channel, time] = value(channel, time, volts[channel, time]);
        });

    public static double[] All(this Recording recording) =>
        [
            .. Enumerable
                .Range(0, recording.EpochCount)
                .SelectMany(epoch => recording.Read(0, (int)recording.SampleCount, epoch).Flatten()),
        ];
}
