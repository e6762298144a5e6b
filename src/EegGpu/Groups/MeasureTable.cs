using System.Buffers;

namespace EegGpu.Groups;

/// <summary>One quantity's curves by subject, condition and item, cut to the times that all results have.</summary>
internal sealed class MeasureTable
{
    private static readonly StringComparer Labels = StringComparer.OrdinalIgnoreCase;

    // Each observation comes with its row of each item, or -1.
    private readonly ILookup<(int Subject, int Condition), (Observation Observation, int[] Rows)> cells;
    private readonly long first;

    // Most results have the same signals, and so the same rows.
    private readonly Dictionary<string, int[]> knownRows = [];

    public MeasureTable(Quantity quantity, List<Contribution> results, int subjects, List<string> warnings)
    {
        (Quantity, Subjects) = (quantity, subjects);
        IEnumerable<Observation> Own(Contribution result) => result.Observations.Where(one => one.Quantity == quantity);
        Contribution[] having = [.. results.Where(result => Own(result).Any())];
        RequireAlike(having, Own, warnings);
        var all = having.SelectMany(Own);
        first = all.Max(one => one.Axis.First);
        long length = all.Min(one => one.Axis.First + one.Axis.Count) - first;
        if (length < 1)
            throw new InputException(
                $"{having.MaxBy(result => Own(result).Max(one => one.Axis.First))!.Name} begins after another "
                    + "result ends. Make them all with the same `Event`, `From` and `To`."
            );
        if (all.Any(one => one.Axis.Count > length + 1))
            warnings.Add(
                $"The results span different times, so {quantity.Name} is cut to those that all of them have."
            );
        double rate = all.First().Axis.Rate;
        Times = [.. Enumerable.Range(0, (int)length).Select(time => (first + time) / rate)];
        Conditions = [.. all.Select(one => one.Condition).Distinct()];

        // An electrode that few subjects have is left out; a source has been chosen already.
        int fewest = quantity == Quantity.Voltage ? (having.Length + 1) / 2 : 1;
        var counts = having
            .SelectMany(result => Own(result).SelectMany(one => one.Items).Distinct(Labels))
            .CountBy(item => item, Labels);
        var items = counts.Where(count => count.Key != "" && count.Value >= fewest).Select(count => count.Key);
        bool areSources = having[0].Sources.Contains(all.First().Signals[0]);
        Items = [.. areSources ? items.OrderBy(item => item.Length).ThenBy(item => item, Labels) : items];
        cells = having
            .SelectMany(Own, (result, one) => (result.Subject, Observation: one))
            .ToLookup(
                one => (one.Subject, Array.IndexOf(Conditions, one.Observation.Condition)),
                one => (one.Observation, RowsIn(one.Observation))
            );
    }

    public Quantity Quantity { get; }
    public int Subjects { get; }
    public string[] Conditions { get; }
    public string[] Items { get; }
    public double[] Times { get; }

    public bool Holds(int subject, int condition) => cells.Contains((subject, condition));

    public bool HoldsAny(int subject) => Conditions.Where((_, condition) => Holds(subject, condition)).Any();

    /// <summary>Each electrode's mean place in the head frame, or NaN.</summary>
    public IEnumerable<Point3> Positions()
    {
        var places = cells
            .SelectMany(cell => cell.First().Observation.Signals)
            .ToLookup(signal => signal.Label, signal => signal.Position, Labels);
        return Items.Select(item =>
            places[item].OfType<Point3>().ToArray() is { Length: > 0 } known ? Point3.Mean(known) : Point3.Unknown
        );
    }

    /// <summary>The mean of a subject's results, such as runs or sessions; null if it has none.</summary>
    public double[]? Curve(int subject, int condition, int item)
    {
        double[]? curve = null;
        int repeats = 0;
        float[] values = ArrayPool<float>.Shared.Rent(Times.Length);
        foreach (var (observation, rows) in cells[(subject, condition)])
        {
            if (rows[item] < 0)
                continue;
            int start = rows[item] * observation.Axis.Count + (int)(first - observation.Axis.First);
            observation.Read(start, values.AsSpan(0, Times.Length));
            int sign = observation.SignOf(rows[item]);
            curve ??= new double[Times.Length];
            repeats++;
            for (int time = 0; time < curve.Length; time++)
                curve[time] += (sign * values[time] - curve[time]) / repeats;
        }

        ArrayPool<float>.Shared.Return(values);
        return curve;
    }

    private int[] RowsIn(Observation observation)
    {
        string signals = string.Join('\0', observation.Signals.Select(signal => signal.Label));
        if (knownRows.TryGetValue(signals, out int[]? known))
            return known;
        var rows = observation.Items.Index().ToLookup(row => row.Item, row => row.Index, Labels);
        return knownRows[signals] = [.. Items.Select(item => rows[item].FirstOrDefault(-1))];
    }

    private void RequireAlike(
        Contribution[] having,
        Func<Contribution, IEnumerable<Observation>> own,
        List<string> warnings
    )
    {
        var model = having[0];
        double rate = own(model).First().Axis.Rate;
        HashSet<string> Electrodes(Contribution result) =>
            own(result)
                .SelectMany(one => one.Signals)
                .Except(result.Sources)
                .Select(signal => signal.Label)
                .ToHashSet(Labels);
        var electrodes = Electrodes(model);
        foreach (var result in having.Skip(1))
        {
            double other = own(result).First().Axis.Rate;
            if (!other.Equals(rate))
                throw new InputException(
                    $"{result.Name} has {other:0.###} samples a second, and {model.Name} has {rate:0.###}. "
                        + "Bring the recordings to one rate with 'clean --resample', and analyse them alike."
                );
            foreach (var (key, value) in result.Options)
            {
                if (model.Options.TryGetValue(key, out string? expected) && value != expected)
                    throw new InputException(
                        $"{result.Name} has the {key} {value ?? "none"}, and {model.Name} has {expected ?? "none"}, so "
                            + $"their {Quantity.Name} cannot be compared. Analyse them alike."
                    );
            }

            var labels = Electrodes(result);
            int shared = labels.Count(electrodes.Contains);
            if (2 * shared >= Math.Min(labels.Count, electrodes.Count))
                continue;
            string problem = $"{result.Name} shares only {Wording.Count(shared, "channel name")} with {model.Name}";
            if (Quantity != Quantity.Voltage || result.Command != "localize")
                throw new InputException($"{problem}. Leave it out, or compare sources in place of electrodes.");
            warnings.Add($"{problem}, so its voltages are averaged only where enough results have that name.");
        }
    }
}
