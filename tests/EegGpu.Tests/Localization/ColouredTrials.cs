using EegGpu.Simulation;

namespace EegGpu.Tests.Localization;

/// <summary>
/// Trials in a background like the brain's: slow, and made of dipoles itself, so that a model of white noise would
/// take it for sources. An event "go" comes every 0.6 s.
/// </summary>
internal static class ColouredTrials
{
    public const int Rate = 125;
    public const int Period = 75;

    public static readonly Point3 Place = new(0.03, -0.02, 0.085);

    public static readonly Selection Window = new()
    {
        Event = "go",
        From = -0.2,
        To = 0.38,
    };

    private const int Lead = 25;
    private const int BackgroundDipoles = 40;
    private const double Memory = 0.9;

    private static readonly SimulatedCap Cap = new(32);

    /// <summary>A peak of 40 nA m at so many seconds.</summary>
    public static double Peak(double time, double at) => 40e-9 * Math.Exp(-Math.Pow((time - at) / 0.025, 2) / 2);

    public static Point3 Steady(int trial, double time) => new Point3(0.6, 0, 0.8) * Peak(time, 0.15);

    /// <param name="trials">How many.</param>
    /// <param name="seed">Of the background.</param>
    /// <param name="moment">Of a dipole at <see cref="Place"/>, given the trial and the seconds from its event.</param>
    public static Recording Make(int trials, int seed, Func<int, double, Point3> moment) =>
        WithDipoles(trials, seed, (trial, time) => [(Place, moment(trial, time))]);

    /// <summary>The same with any dipoles, which may move.</summary>
    public static Recording WithDipoles(
        int trials,
        int seed,
        Func<int, double, (Point3 Place, Point3 Moment)[]> dipoles
    )
    {
        var random = new HostRandom(seed);
        int samples = trials * Period;
        var activity = Dense.Zeros(3 * BackgroundDipoles, samples);
        for (int time = 0; time < samples; time++)
        {
            for (int row = 0; row < activity.RowCount; row++)
                activity[row, time] = 3e-9 * random.Normal() + Memory * (time > 0 ? activity[row, time - 1] : 0);
        }

        Point3[] places =
        [
            .. Enumerable.Range(0, BackgroundDipoles).Select(_ => Cap.Head.Points[random.Next(Cap.Head.Points.Length)]),
        ];
        var volts = Cap.Head.GainsAt(places).Times(activity);
        Dictionary<Point3, Matrix> gains = [];
        for (int time = 0; time < samples; time++)
        {
            foreach (var (place, moment) in dipoles(time / Period, (double)(time % Period - Lead) / Rate))
            {
                if (!gains.TryGetValue(place, out var fields))
                    gains[place] = fields = Cap.Head.GainsAt([place]);
                for (int axis = 0; axis < 3; axis++)
                    Dense.AddScaled(volts.ColumnSpan(time), fields.ColumnSpan(axis), moment[axis]);
            }
        }

        var events = Enumerable
            .Range(0, trials)
            .Select(trial => new RecordingEvent((double)(trial * Period + Lead) / Rate, "go"));
        var recording = new Recording(volts.ToArray(), Cap.Channels, Rate) { Events = [.. events] };
        return recording.Change((_, _, value) => value + 5e-7 * random.Normal());
    }
}
