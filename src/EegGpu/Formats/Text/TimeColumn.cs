using System.Globalization;
using EegGpu.Recordings;

namespace EegGpu.Formats.Text;

/// <summary>Finds the rate and the gaps of a table from its time column, a value at a time.</summary>
internal sealed class TimeColumn(CsvColumn column)
{
    // A step this many times the mean so far is a pause. Wireless headsets stamp packets of samples alike, which is not one.
    private const double Pause = 30,
        SlowestEeg = 16;

    // Where every step so far was even, a much shorter one is a pause too.
    private const double Dropout = 3.5,
        Even = 1.3;

    private readonly List<(long Sample, double Time)> jumps = [];
    private double first,
        previous,
        paused,
        worstStep;
    private long count;
    private bool isClock;
    private string? flaw;

    /// <summary>Why the column does not settle the rate.</summary>
    public string Problem =>
        flaw
        ?? (
            count < 2 || !(Step > 0)
                ? "its times do not advance"
                : Invariant($"it steps by {Step:G4}, in a unit that it does not name")
        );

    private double Step => (previous - first - paused) / (count - 1 - jumps.Count);

    public void Add(string cell)
    {
        double? number = TextFile.Number(cell);
        double time = number ?? Clock(cell);
        isClock |= number is null;
        flaw ??=
            !double.IsFinite(time) ? $"sample {count + 1} has the time '{cell}'"
            : count > 0 && time < previous ? $"time runs backward at sample {count + 1}"
            : null;
        if (
            count > 2
            && previous > first
            && time - previous > (count > 16 && worstStep < Even * Step ? Dropout : Pause) * Step
        )
        {
            jumps.Add((count, time));
            paused += time - previous;
        }
        else if (count > 0)
        {
            worstStep = Math.Max(worstStep, time - previous);
        }

        (first, previous) = (count++ == 0 ? time : first, time);
    }

    /// <summary>Null if the column does not settle the rate and none is given.</summary>
    public (double Rate, double Start, Resumption[] Gaps)? Resolve(double? givenRate, ICollection<string> warnings)
    {
        if (flaw is not null && givenRate is not null)
            warnings.Add(
                $"The column '{column.Label}' was not used, since {flaw}. The samples were taken as one even stretch from 0 s, which is wrong if they are separate trials."
            );
        if (flaw is not null || count < 2 || !(Step > 0) || SecondsPerUnit(givenRate) is not { } seconds)
            return givenRate is { } only ? (only, 0, []) : null;

        // Times are printed to a few digits, so a rate that is whole to within their rounding is taken as whole.
        double rate = 1 / (Step * seconds),
            rounding = Math.Max(worstStep - Step, 1e-9 * Step) / (Step * (count - 1)) * 2;
        rate = Math.Abs(Math.Round(rate) / rate - 1) <= Math.Max(rounding, 1e-6) ? Math.Round(rate) : rate;
        if (Math.Abs((givenRate ?? rate) / rate - 1) > 0.01)
            warnings.Add(
                Invariant(
                    $"The column '{column.Label}' suggests {rate:0.###} Hz, but the given {givenRate} Hz was used."
                )
            );
        else if (worstStep > 1.6 * Step)
            warnings.Add(
                Invariant(
                    $"The times in '{column.Label}' are uneven, with steps up to {worstStep / Step:0.#} times the mean. The samples were taken as even, at {givenRate ?? rate:0.###} Hz."
                )
            );

        // A date or a computer's clock says nothing of where time zero is.
        double start = isClock || Math.Abs(first * seconds) > 1e5 ? 0 : first * seconds;
        return (
            givenRate ?? rate,
            start,
            [.. jumps.Select(jump => new Resumption(jump.Sample, start + (jump.Time - first) * seconds))]
        );
    }

    private static double Clock(string cell) =>
        DateTimeOffset.TryParse(
            cell.Replace(',', '.'),
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var moment
        )
            ? (moment - new DateTimeOffset(2020, 1, 1, 0, 0, 0, default)).TotalSeconds
            : double.NaN;

    private double? SecondsPerUnit(double? givenRate) =>
        (column.Unit == "" ? column.Label : column.Unit).ToLowerInvariant() switch
        {
            _ when isClock => 1,
            "s" or "sec" or "secs" or "seconds" => 1,
            "ms" or "msec" or "milliseconds" => 1e-3,
            "us" or "µs" => 1e-6,
            _ when givenRate is { } rate => new[] { 1, 1e-3, 1e-6 }
                .Select(unit => (double?)unit)
                .FirstOrDefault(unit => Math.Abs(Step * unit!.Value * rate - 1) < 0.2),

            // Only one unit gives a rate that EEG is recorded at. A step of exactly 1 may just as well count samples.
            _ when Step <= 1 / SlowestEeg => 1,
            _ when Step <= 1000 / SlowestEeg && Step != 1 => 1e-3,
            _ => null,
        };
}
