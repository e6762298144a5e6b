using System.Globalization;
using EegGpu.Recordings;

namespace EegGpu.Formats.Text;

/// <summary>A table's rate in hertz, its first sample's time in seconds, and where it goes on after a gap.</summary>
internal sealed record TableTiming(double Rate, double Start, Resumption[] Resumptions)
{
    /// <summary>One stretch from 0 s.</summary>
    public static TableTiming Even(double rate) => new(rate, Start: 0, Resumptions: []);
}

/// <summary>
/// Finds the rate and the gaps of a table from its time column. Times are in the column's own unit until
/// <see cref="Resolve"/> settles it.
/// </summary>
internal sealed class TimeColumn(CsvColumn column)
{
    // A computer's stamps may step back by this many samples, as packets are timed anew. A choice.
    private const double MostJitterSteps = 30;

    // A step of this many times the mean is worth a warning. A choice.
    private const double UnevenSteps = 1.6;

    // Hertz. It tells seconds from milliseconds where the column names no unit.
    private const double SlowestEeg = 16;

    // Relative: how near a given rate must be to the column's to pass without a warning, and to pick the column's unit.
    private const double RateTolerance = 0.01;
    private const double UnitTolerance = 0.2;

    // Relative: the least error allowed for in a step, and in the rate, even where the times look exact.
    private const double LeastStepError = 1e-9;
    private const double LeastRateError = 1e-6;

    // Seconds, a little over a day. A first time beyond it is taken as a computer's clock.
    private const double LatestStart = 1e5;

    // Seconds since 1970: from 2001 to 2096.
    private const double EarliestUnixTime = 1e9;
    private const double LatestUnixTime = 4e9;

    private const double SecondsPerDay = 86_400;

    // A spreadsheet and MATLAB count dates in days. This is the year 1982 in the first, and far less than now in both.
    private const double EarliestDay = 30_000;

    private static readonly double[] TimeUnits = [1, 1e-3, 1e-6, 1e-9];

    // Dates are counted from here. Any day would do, but a recent one keeps more digits for the fractions of a second.
    private static readonly DateTimeOffset ClockOrigin = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private SampleTimes? times;
    private long count;
    private bool isClock;
    private double first;
    private double previous;

    // The first thing seen that makes the column useless.
    private string? flaw;

    public string Label => column.Label;

    /// <summary>Why the column does not settle the rate.</summary>
    public string Problem =>
        flaw
        ?? (
            Step > 0 ? Invariant($"it steps by {Step:G4}, in a unit that it does not name") : "its times do not advance"
        );

    private double Step => times?.Step ?? 0;

    /// <summary>The time in the next sample's cell.</summary>
    public double Parse(string cell)
    {
        double? number = TextFile.Number(cell);
        double time = number ?? ClockSeconds(cell);
        isClock |= number is null;
        if (number is null && count > 0 && IsTimeOfDay(cell))
            time += SecondsPerDay * Math.Round((previous - time) / SecondsPerDay);
        first = count == 0 ? time : first;
        previous = time;
        count++;
        if (!double.IsFinite(time))
            flaw ??= $"sample {count} has the time '{cell}'";
        return time;
    }

    /// <summary>Null if the column does not settle the rate and none is given.</summary>
    /// <param name="source">Holds what <see cref="Parse"/> returned.</param>
    /// <param name="row">Its channel there.</param>
    /// <param name="givenRate">Hertz, from the user or the title.</param>
    /// <param name="warnings">Gets what is doubtful.</param>
    public TableTiming? Resolve(SampleSource source, int row, double? givenRate, ICollection<string> warnings)
    {
        double likelyUnit = NamedUnit() ?? UnixUnit() ?? 1;
        times = flaw is null && count >= 2 ? new SampleTimes(source, row, count, likelyUnit) : null;
        double mostBackward = isClock || times?[0] > LatestStart ? MostJitterSteps * Math.Max(0, Step) : 0;
        if (times?.Backward.Step < -mostBackward)
            flaw = $"time runs backward at sample {times.Backward.Sample + 1}";
        if (flaw is not null && givenRate is not null)
            warnings.Add(
                $"The column '{Label}' was not used, since {flaw}. The samples were taken as one even stretch "
                    + "from 0 s, which is wrong if they are separate trials."
            );
        if (times is null || flaw is not null || !(Step > 0) || SecondsPerUnit(givenRate) is not { } seconds)
            return givenRate is null ? null : TableTiming.Even(givenRate.Value);

        double measuredRate = MeasuredRate(times, seconds);
        double rate = givenRate ?? measuredRate;
        WarnOfDoubts(rate, measuredRate, times.LongestStep, warnings);

        // A date or a computer's clock says nothing of where time zero is.
        double start = isClock || Math.Abs(times[0] * seconds) > LatestStart ? 0 : times[0] * seconds;
        var resumptions = times.Pauses.Select(at => new Resumption(at, start + (times[at] - times[0]) * seconds));
        return new TableTiming(rate, start, [.. resumptions]);
    }

    /// <summary>
    /// With no date it begins again at midnight, so it is put on the day that is nearest the last time.
    /// </summary>
    private static bool IsTimeOfDay(string cell) => cell.IndexOf(':') is 1 or 2;

    /// <summary>NaN unless the cell is a date or a time of day.</summary>
    private static double ClockSeconds(string cell)
    {
        string text = cell.Replace(',', '.');
        if (DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment))
            return (moment - ClockOrigin).TotalSeconds;
        return double.NaN;
    }

    /// <summary>Times are printed to a few digits. A rate that is whole to within their rounding is made so.</summary>
    private double MeasuredRate(SampleTimes stamps, double secondsPerUnit)
    {
        double rate = 1 / (Step * secondsPerUnit);

        // The first time and the last may each be off by as much as a step is.
        double stepError = Math.Max(stamps.LongestStep - Step, LeastStepError * Step);
        double rateError = stepError / stamps.Span * 2;
        double whole = Math.Round(rate);
        return Math.Abs(whole / rate - 1) <= Math.Max(rateError, LeastRateError) ? whole : rate;
    }

    private void WarnOfDoubts(double rate, double measuredRate, double longestStep, ICollection<string> warnings)
    {
        if (Math.Abs(rate / measuredRate - 1) > RateTolerance)
            warnings.Add(
                Invariant($"The column '{Label}' suggests {measuredRate:0.###} Hz, but the given {rate} Hz was used.")
            );
        else if (longestStep > UnevenSteps * Step)
            warnings.Add(
                Invariant($"The times in '{Label}' are uneven, with steps up to {longestStep / Step:0.#} times ")
                    + Invariant($"the mean. The samples were taken as even, at {rate:0.###} Hz.")
            );
    }

    private double? SecondsPerUnit(double? givenRate) =>
        NamedUnit() ?? DayUnit() ?? (givenRate is { } rate ? UnitThatGives(rate) : PlausibleUnit());

    /// <summary>The unit in which the first time is a date of our own age, counted from 1970.</summary>
    private double? UnixUnit() =>
        TimeUnits
            .Where(unit => first * unit is >= EarliestUnixTime and < LatestUnixTime)
            .Cast<double?>()
            .FirstOrDefault();

    /// <summary>Taken as seconds, such steps would be those of a rate of megahertz.</summary>
    private double? DayUnit() => first >= EarliestDay && Step * SecondsPerDay <= 1 / SlowestEeg ? SecondsPerDay : null;

    private double? NamedUnit()
    {
        if (isClock)
            return 1;
        string name = column.Unit == "" ? column.Label : column.Unit;
        return name.ToLowerInvariant() switch
        {
            "s" or "sec" or "secs" or "seconds" => 1,
            "ms" or "msec" or "milliseconds" => 1e-3,
            "us" or "µs" => 1e-6,
            _ => null,
        };
    }

    private double? UnitThatGives(double rate)
    {
        foreach (double unit in TimeUnits)
        {
            if (Math.Abs(Step * unit * rate - 1) < UnitTolerance)
                return unit;
        }

        return null;
    }

    /// <summary>
    /// Only one unit gives a rate that EEG is recorded at. A step of exactly 1 may just as well count samples.
    /// </summary>
    private double? PlausibleUnit()
    {
        if (UnixUnit() is { } unit && Step * unit <= 1 / SlowestEeg && Math.Abs(Step - 1) > LeastStepError)
            return unit;
        if (Step <= 1 / SlowestEeg)
            return 1;
        if (Step <= 1000 / SlowestEeg && Math.Abs(Step - 1) > LeastStepError)
            return 1e-3;
        return null;
    }
}
