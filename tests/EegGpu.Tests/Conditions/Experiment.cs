using EegGpu.Tests.Cleaning;

namespace EegGpu.Tests.Conditions;

/// <summary>
/// A trial each second, of condition A or B, in a background of twelve brain sources and sensor noise.
/// </summary>
internal sealed class Experiment
{
    public const int Rate = 100;

    private readonly double[,] volts;
    private readonly HostRandom random;
    private readonly string[] labels;

    /// <param name="seed">Of the background.</param>
    /// <param name="trials">In all.</param>
    /// <param name="oneIn">One trial in so many is an A.</param>
    public Experiment(int seed, int trials = 40, int oneIn = 2)
    {
        random = new HostRandom(seed);
        labels = [.. Enumerable.Range(0, trials).Select(trial => trial % oneIn == 0 ? "A" : "B")];
        volts = new double[SimulatedEeg.Channels, (trials + 2) * Rate];
        for (int source = 0; source < 12; source++)
            Mix(new Point3(0, 0, 0.04) + random.Direction() * 0.05, first: 0, volts.GetLength(1), _ =>
                1e-6 * random.Normal()
            );
    }

    public static Point3 Left { get; } = new(-0.04, 0.01, 0.085);
    public static Point3 Right { get; } = new(0.04, -0.03, 0.075);

    /// <summary>A bump at 200 ms, whose peak at the nearest electrode is so many volts.</summary>
    public Experiment Evoke(string conditions, Point3 place, double peak) =>
        InTrials(conditions, place, () => time => peak * Math.Exp(-Math.Pow((time - 20) / 5.0, 2)));

    /// <summary>Half a second at 20 Hz, in another phase each time, so that the average loses it.</summary>
    public Experiment Induce(string conditions, Point3 place, double amplitude) => InTrials(conditions, place, () =>
        {
            double phase = random.NextDouble();
            return time => amplitude * double.SinPi(2 * (20.0 * time / Rate + phase));
        });

    public Recording Record()
    {
        var clean = new Recording(volts, SimulatedEeg.Cap.Channels, Rate)
        {
            Events = [.. labels.Select((label, trial) => new RecordingEvent(trial + 1, label))],
        };
        return clean.Change((_, _, value) => value + 5e-7 * random.Normal());
    }

    private Experiment InTrials(string conditions, Point3 place, Func<Func<int, double>> newCourse)
    {
        foreach (
            var (trial, _) in labels.Index().Where(trial => conditions.Contains(trial.Item, StringComparison.Ordinal))
        )
            Mix(place, (trial + 1) * Rate, Rate / 2, newCourse());
        return this;
    }

    private void Mix(Point3 place, int first, int length, Func<int, double> course)
    {
        double[] map = SimulatedEeg.MapOf(place);
        for (int time = 0; time < length; time++)
        {
            double value = course(time);
            for (int channel = 0; channel < map.Length; channel++)
                volts[channel, first + time] += map[channel] * value;
        }
    }
}
