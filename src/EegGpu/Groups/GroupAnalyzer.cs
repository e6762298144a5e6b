using System.Text.Json.Nodes;
using EegGpu.Localization;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Groups;

/// <summary>Joins the results of several subjects, and tests what they have in common.</summary>
public static class GroupAnalyzer
{
    /// <summary>
    /// Takes results of localization, connectivity, maps and flow, in any mixture. Each is read once and then let go,
    /// so give a lazy sequence for a large group.
    /// </summary>
    /// <exception cref="InputException">
    /// There are under two subjects, or a result cannot be joined with the others.
    /// </exception>
    public static GroupResult Join(
        IEnumerable<Result> results,
        GroupOptions options,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        using var shelf = new Shelf();
        var spellings = new Spellings();
        List<Contribution> given = [];
        foreach (var result in results)
        {
            cancellation.ThrowIfCancellationRequested();
            using var opened = (result as RecordingResult)?.Recording;
            given.Add(new Contribution(result, given.Count, shelf, spellings));
        }

        List<string> warnings = [];
        var subjects = Roster.Assign(given, warnings);
        if (subjects.Length < 2)
            throw new InputException(
                "A group needs two subjects or more, and there "
                    + $"{(subjects is [var only] ? $"is only {only.Name}" : "are none")}. "
                    + "Give a result for each. To pool one subject's runs, give them all to the analysis itself."
            );
        KeepOneKindOfVoltage(given);
        options = WithConditions(options, given, warnings);
        var matcher = new SourceMatcher(given, subjects.Length, options.Radius, warnings);
        var sources = matcher.Match();

        var quantities = given.SelectMany(result => result.Observations).Select(one => one.Quantity).Distinct();
        var tables = quantities
            .OrderBy(quantity => quantity == Quantity.Voltage)
            .Select(quantity => new MeasureTable(quantity, given, subjects.Length, warnings));
        MeasureStatistics[] statistics =
        [
            .. tables.Where(table => table.Items.Length > 0).Select(table => new MeasureStatistics(table, options)),
        ];
        int families = statistics.Count(measure => measure.IsTested);
        warnings.AddRange(statistics.Select(measure => measure.Shortfall(subjects)).OfType<string>());
        WarnOfWeaknesses(given, statistics, options, warnings);
        return new GroupResult(new RunNotes(ProvenanceOf(given, options), warnings))
        {
            Options = options,
            Subjects = subjects,
            Sources = sources,
            Basis = matcher.IsMni
                ? given.Select(result => result.Basis).OfType<MniBasis>().DefaultIfEmpty(MniBasis.Electrodes).Min()
                : MniBasis.None,
            Measures = [.. statistics.Select(measure => measure.Describe(families, HostThreads.All, cancellation))],
        };
    }

    /// <summary>A map has the voltages of a localization again, and often at other times.</summary>
    private static void KeepOneKindOfVoltage(List<Contribution> given)
    {
        bool HasVoltages(Contribution result) => result.Observations.Exists(one => one.Quantity == Quantity.Voltage);
        var localized = given.Where(result => result.Command != "map" && HasVoltages(result));
        var subjects = localized.Select(result => result.Subject).ToHashSet();
        foreach (var map in given.Where(result => result.Command == "map" && subjects.Contains(result.Subject)))
            map.Observations.Clear();
    }

    private static GroupOptions WithConditions(GroupOptions options, List<Contribution> given, List<string> warnings)
    {
        string[] held = [.. given.SelectMany(result => result.Observations).Select(one => one.Condition).Distinct()];
        string[] named = [.. held.SelectMany(SidesOf).Distinct()];
        string all = held.Length == 0 ? "none" : Wording.List(held.Select(name => $"'{name}'"));
        var asked = new[] { options.Event, options.Minus }.OfType<string>();
        if (asked.Except([.. held, .. named]).FirstOrDefault() is { } unknown)
            throw new InputException(
                $"No result has the condition '{unknown}'. They have {all}. Name one of those, or analyse the "
                    + "subjects again with that `Event` and `Minus`."
            );

        // Trials that were pooled, as A,B, are no third condition beside A and B.
        string[] simple = [.. named.Where(name => !name.Contains(',') || name.Split(',').Except(named).Any())];
        string? first = options.Event
            ?? (simple.Length <= 2 ? simple.FirstOrDefault(name => name != options.Minus) : null);
        string? second = options.Minus ?? (options.Event is null && simple is [_, var other] ? other : null);
        if (held.Length == 0)
            warnings.Add("No result has a source, so there is nothing to join.");
        else if (first is null)
            warnings.Add(
                $"Nothing was tested, since the results have the conditions {all}. Choose with `Event` and `Minus`."
            );
        return options with { Event = first, Minus = second };

        static string[] SidesOf(string name) => Comparison.SidesOf(name) is var (one, other) ? [one, other] : [name];
    }

    private static void WarnOfWeaknesses(
        List<Contribution> given,
        MeasureStatistics[] statistics,
        GroupOptions options,
        List<string> warnings
    )
    {
        int[] tested = [.. statistics.Where(one => one.IsTested).Select(one => one.Comparison.Subjects.Length)];
        int subjects = tested.DefaultIfEmpty().Max();

        // The lowest p that flipping signs can give.
        double lowest = tested.Length * Math.Max(Math.Pow(2, 1 - subjects), 1.0 / (options.Surrogates + 1));
        if (lowest > GroupEffect.Level)
            warnings.Add(
                $"With {subjects} subjects and {Wording.Count(tested.Length, "measure")} in the test, p cannot fall "
                    + $"under {Math.Min(1, lowest):G2}, so no effect can be significant."
            );
        if (given.Find(result => result.FoundIn is not null) is { } lopsided && options.Minus is not null)
            warnings.Add(
                $"The sources were found in {lopsided.FoundIn} alone, which favours that condition. Give 'localize' "
                    + "both, as one `Event` or with `Minus`."
            );
    }

    private static Provenance ProvenanceOf(List<Contribution> given, GroupOptions options)
    {
        UsedFile[] files = [.. given.Select(result => result.File).OfType<UsedFile>()];
        var inputs = new JsonObject
        {
            ["inputs"] = new JsonArray([.. files.Select(file => JsonValue.Create(file.Path))]),
        };
        return Provenance.Of("group", Settings.ToJson(options), new Origin(files, inputs));
    }
}
