namespace EegGpu.Formats.Text;

/// <summary>Watches a column's values go by, to tell a device's housekeeping from a signal.</summary>
internal sealed class ColumnSurvey
{
    // All are choices. With fewer rows nothing is judged.
    private const int FewestRows = 64;

    // A counter takes one whole step at this share of the rows. It also wraps, and skips what was lost.
    private const double CountingShare = 0.9;

    // A signal has more levels than this, and changes at more than this share of the rows.
    private const int MostStates = 8;
    private const double LeastChangingShare = 0.02;

    // Seconds or less since 1970, which no signal reaches in any unit.
    private const double EarliestClock = 1e9;

    private readonly HashSet<double> states = [];
    private long rows;
    private long values;
    private long changes;
    private long falls;
    private long singleSteps;
    private long doubleSteps;
    private long longSteps;
    private double previous = double.NaN;

    /// <summary>How often a counter went forward by more than its step.</summary>
    public long Skips => IsCounter ? longSteps + (singleSteps > doubleSteps ? doubleSteps : 0) : 0;

    public bool IsEmpty => values == 0;

    public bool IsConstant => rows >= FewestRows && changes == 0;

    /// <summary>What the values show the column to be; null if it may be a signal.</summary>
    public string? Finding =>
        this switch
        {
            { rows: < FewestRows } => null,
            _ when 2 * values < rows => "mostly empty",
            { IsConstant: true } => "constant",
            { IsCounter: true } => "a counter",
            { previous: > EarliestClock } => "a clock",
            { falls: 0 } => "only rising",
            _ when states.Count <= MostStates || changes < LeastChangingShare * values => "a few states",
            _ => null,
        };

    private bool IsCounter => rows >= FewestRows && Math.Max(singleSteps, doubleSteps) > CountingShare * rows;

    public void Add(double value)
    {
        rows++;
        if (double.IsNaN(value))
            return;
        values++;
        if (states.Count <= MostStates)
            states.Add(value);
        double step = values == 1 ? 0 : value - previous;
        changes += step != 0 ? 1 : 0;
        falls += step < 0 ? 1 : 0;
        singleSteps += step == 1 ? 1 : 0;
        doubleSteps += step == 2 ? 1 : 0;
        longSteps += step > 2 ? 1 : 0;
        previous = value;
    }
}
