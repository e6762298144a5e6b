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
/// Finds the rate and the gaps of a table from its time column, a value at a time. Times are in the column's own unit
/// until <see cref="Resolve"/> settles it.
/// </summary>
internal sealed class TimeColumn(CsvColumn column)
{
    // A step this many times the mean so far is a pause. Wireless headsets stamp packets of samples alike, which is not
    // one.
    private const double PauseSteps = 30;

    // Where every step so far was even, that is, under EvenSteps times the mean, a much shorter one is a pause too.
    private const double DropoutSteps = 3.5;
    private const double EvenSteps = 1.3;

    // The samples that must have passed before the mean step, and then its evenness, is trusted. Choices.
    private const int SamplesForMean = 2;
    private const int SamplesForEvenness = 16;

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

    private static readonly double[] TimeUnits = [1, 1e-3, 1e-6];

    // Dates are counted from here. Any day would do, but a recent one keeps more digits for the fractions of a second.
    private static readonly DateTimeOffset ClockOrigin = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);

    // The first sample after each pause.
    private readonly List<(long Sample, double Time)> jumps = [];
    private double first;
    private double previous;
    private double paused;
    private double longestStep;
    private long count;
    private bool isClock;

    // The first thing seen that makes the column useless.
    private string? flaw;

    public string Label => column.Label;

    /// <summary>Why the column does not settle the rate.</summary>
    public string Problem
    {
        get
        {
            if (flaw is not null)
                return flaw;
            return Advances
                ? Invariant($"it steps by {Step:G4}, in a unit that it does not name")
                : "its times do not advance";
        }
    }

    /// <summary>The mean step so far, without the pauses.</summary>
    private double Step => (previous - first - paused) / (count - 1 - jumps.Count);

    private bool Advances => count >= 2 && Step > 0;

    public void Add(string cell)
    {
        double? number = TextFile.Number(cell);
        double time = number ?? ClockSeconds(cell);
        isClock |= number is null;
        flaw ??= FlawOf(time, cell);
        if (count == 0)
        {
            first = time;
        }
        else if (IsPause(time - previous))
        {
            jumps.Add((count, time));
            paused += time - previous;
        }
        else
        {
            longestStep = Math.Max(longestStep, time - previous);
        }

        previous = time;
        count++;
    }

    /// <summary>Null if the column does not settle the rate and none is given.</summary>
    public TableTiming? Resolve(double? givenRate, ICollection<string> warnings)
    {
        if (flaw is not null && givenRate is not null)
            warnings.Add(
                $"The column '{Label}' was not used, since {flaw}. The samples were taken as one even stretch "
                    + "from 0 s, which is wrong if they are separate trials."
            );
        if (flaw is not null || !Advances || SecondsPerUnit(givenRate) is not { } seconds)
            return givenRate is null ? null : TableTiming.Even(givenRate.Value);

        double measuredRate = MeasuredRate(seconds);
        double rate = givenRate ?? measuredRate;
        WarnOfDoubts(rate, measuredRate, warnings);

        // A date or a computer's clock says nothing of where time zero is.
        double start = isClock || Math.Abs(first * seconds) > LatestStart ? 0 : first * seconds;
        var resumptions = jumps.Select(jump => new Resumption(jump.Sample, start + (jump.Time - first) * seconds));
        return new TableTiming(rate, start, [.. resumptions]);
    }

    /// <summary>NaN unless the cell is a date or a time of day.</summary>
    private static double ClockSeconds(string cell)
    {
        string text = cell.Replace(',', '.');
        if (DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment))
            return (moment - ClockOrigin).TotalSeconds;
        return double.NaN;
    }

    private string? FlawOf(double time, string cell)
    {
        if (!double.IsFinite(time))
            return $"sample {count + 1} has the time '{cell}'";
        if (count > 0 && time < previous)
            return $"time runs backward at sample {count + 1}";
        return null;
    }

    private bool IsPause(double step)
    {
        bool hasMean = count > SamplesForMean && previous > first;
        if (!hasMean)
            return false;
        bool wasEven = count > SamplesForEvenness && longestStep < EvenSteps * Step;
        return step > (wasEven ? DropoutSteps : PauseSteps) * Step;
    }

    /// <summary>Times are printed to a few digits. A rate that is whole to within their rounding is made so.</summary>
    private double MeasuredRate(double secondsPerUnit)
    {
        double rate = 1 / (Step * secondsPerUnit);

        // The first time and the last may each be off by as much as a step is.
        double stepError = Math.Max(longestStep - Step, LeastStepError * Step);
        double rateError = stepError / (Step * (count - 1)) * 2;
        double whole = Math.Round(rate);
        return Math.Abs(whole / rate - 1) <= Math.Max(rateError, LeastRateError) ? whole : rate;
    }

    private void WarnOfDoubts(double rate, double measuredRate, ICollection<string> warnings)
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

    private double? SecondsPerUnit(double? givenRate)
    {
        if (isClock)
            return 1;
        string name = column.Unit == "" ? column.Label : column.Unit;
        return name.ToLowerInvariant() switch
        {
            "s" or "sec" or "secs" or "seconds" => 1,
            "ms" or "msec" or "milliseconds" => 1e-3,
            "us" or "µs" => 1e-6,
            _ => givenRate is { } rate ? UnitThatGives(rate) : PlausibleUnit(),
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
        if (Step <= 1 / SlowestEeg)
            return 1;
        if (Step <= 1000 / SlowestEeg && Step != 1)
            return 1e-3;
        return null;
    }
}
