using EegGpu.Numerics;

namespace EegGpu.Groups;

/// <summary>The grand averages of one quantity, and its test.</summary>
internal sealed class MeasureStatistics
{
    private readonly MeasureTable table;
    private readonly GroupOptions options;

    // The indices of the times that are tested and summarized.
    private readonly int[] window;

    public MeasureStatistics(MeasureTable table, GroupOptions options)
    {
        (this.table, this.options) = (table, options);
        double from = options.From ?? (table.Times[^1] > 0 ? 0 : double.MinValue);
        double slack = table.Times.Length > 1 ? 1e-3 * (table.Times[1] - table.Times[0]) : 0;
        bool IsInside(double time) => double.IsNaN(time) || (time + slack >= from && !(time - slack > options.To));
        window = [.. Enumerable.Range(0, table.Times.Length).Where(time => IsInside(table.Times[time]))];
        if (window.Length == 0)
            throw new InputException(
                $"`From` and `To` hold none of the results' times, which run from {table.Times[0]:0.###} to "
                    + $"{table.Times[^1]:0.###} s. `From` is 0 unless you give it."
            );
        Comparison = new Comparison(table, options);
    }

    public Comparison Comparison { get; }

    public bool IsTested => Comparison.CanBeTested;

    /// <summary>Says who is missing from the test, or why there is none.</summary>
    public string? Shortfall(GroupSubject[] subjects)
    {
        string name = table.Quantity.Name;
        if (options.Event is null)
            return null;
        if (!IsTested && options.Minus is null && !table.Quantity.IsSigned)
            return $"{name} was not tested, since it is above zero in any data. Analyse two conditions, with `Minus`.";
        if (!IsTested)
            return $"{name} was not tested, since under two subjects have it for {Comparison.Name}. Its conditions are "
                + $"{Wording.List(table.Conditions.Select(condition => $"'{condition}'"))}. "
                + "Run its analysis with that `Event` and `Minus`.";
        var lacking = Enumerable.Range(0, subjects.Length).Except(Comparison.Subjects).Where(table.HoldsAny);
        return lacking.Any()
            ? $"These subjects have no {name} for {Comparison.Name}, and are left out of its test: "
                + $"{Wording.List(lacking.Select(subject => subjects[subject].Name))}."
            : null;
    }

    /// <param name="families">How many measures are tested. Each gets an equal share of the level.</param>
    /// <param name="threads">For the permutations.</param>
    /// <param name="cancellation">Stops them.</param>
    public GroupMeasure Describe(int families, HostThreads threads, CancellationToken cancellation)
    {
        int[] shape = [table.Conditions.Length, table.Items.Length, table.Times.Length];
        var (means, margins) = (new List<double>(), new List<double>());
        for (int condition = 0; condition < shape[0]; condition++)
        for (int item = 0; item < shape[1]; item++)
            Average(subject => table.Curve(subject, condition, item), means, margins);
        var (subjectMeans, peaks, peakTimes) = Summarize();
        return new GroupMeasure
        {
            Name = table.Quantity.Name,
            Unit = table.Quantity.Unit,
            Items = table.Items,
            Conditions = table.Conditions,
            Times = table.Times,
            Positions = table.Quantity == Quantity.Voltage ? [.. table.Positions()] : [],
            Means = new([.. means], shape),
            Margins = new([.. margins], shape),
            SubjectMeans = subjectMeans,
            SubjectPeaks = peaks,
            SubjectPeakTimes = peakTimes,
            Test = IsTested ? Test(families, threads, cancellation) : null,
        };
    }

    /// <summary>Appends the mean and its margin at each time, and returns how many subjects had a curve.</summary>
    private int Average(Func<int, double[]?> curveOf, List<double> means, List<double> margins)
    {
        double[][] curves = [.. Enumerable.Range(0, table.Subjects).Select(curveOf).OfType<double[]>()];
        int count = curves.Length;
        double critical = Estimate.Critical(count);
        for (int time = 0; time < table.Times.Length; time++)
        {
            double mean = curves.Sum(curve => curve[time]) / count;
            double variance = curves.Sum(curve => (curve[time] - mean) * (curve[time] - mean)) / (count - 1);
            means.Add(mean);
            margins.Add(critical * Math.Sqrt(variance / count));
        }

        return count;
    }

    private (NdArray<double> Means, NdArray<double> Peaks, NdArray<double> PeakTimes) Summarize()
    {
        int[] shape = [table.Subjects, table.Conditions.Length, table.Items.Length];
        int count = shape[0] * shape[1] * shape[2];
        var (means, peaks, peakTimes) = (new double[count], new double[count], new double[count]);
        for (int subject = 0; subject < shape[0]; subject++)
        for (int condition = 0; condition < shape[1]; condition++)
        for (int item = 0; item < shape[2]; item++)
        {
            double[]? curve = table.Curve(subject, condition, item);
            int at = (subject * shape[1] + condition) * shape[2] + item;
            int peak = curve is null ? 0 : window.MaxBy(time => Math.Abs(curve[time]));
            means[at] = curve is null ? double.NaN : window.Average(time => curve[time]);
            peaks[at] = curve?[peak] ?? double.NaN;
            peakTimes[at] = curve is null ? double.NaN : table.Times[peak];
        }

        return (new(means, shape), new(peaks, shape), new(peakTimes, shape));
    }

    /// <summary>Some of [item, time in the window], with zero for what a tested subject lacks.</summary>
    private void ReadFeatures(int unit, int first, Span<double> features)
    {
        double[]? curve = null;
        for (int at = 0; at < features.Length; at++)
        {
            var (item, place) = Math.DivRem(first + at, window.Length);
            if (at == 0 || place == 0)
                curve = Comparison.Curve(Comparison.Subjects[unit], item);
            double value = curve?[window[place]] ?? 0;
            features[at] = double.IsFinite(value) ? value : 0;
        }
    }

    private GroupTest Test(int families, HostThreads threads, CancellationToken cancellation)
    {
        int[] shape = [table.Items.Length, table.Times.Length];
        var (means, margins) = (new List<double>(), new List<double>());
        int[] counts =
        [
            .. table.Items.Select((_, item) => Average(subject => Comparison.Curve(subject, item), means, margins)),
        ];
        var test = DifferenceTest.Paired(Comparison.Subjects.Length, table.Items.Length * window.Length, ReadFeatures);
        double[] inWindow = test.PValues(options.Surrogates, options.Seed, threads, cancellation);
        double[] pValues = [.. means.Select(_ => double.NaN)];
        foreach (var (feature, pValue) in inWindow.Index())
            pValues[feature / window.Length * shape[1] + window[feature % window.Length]] = Math.Min(
                1,
                families * pValue
            );
        return new GroupTest
        {
            Name = Comparison.Name,
            Subjects = counts,
            Means = new([.. means], shape),
            Margins = new([.. margins], shape),
            PValues = new(pValues, shape),
        };
    }
}
