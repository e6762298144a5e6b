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
        List<Contribution> given = [];
        foreach (var result in results)
        {
            cancellation.ThrowIfCancellationRequested();
            using var opened = (result as RecordingResult)?.Recording;
            given.Add(new Contribution(result, given.Count, shelf));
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
        WarnOfWeaknesses(given, subjects, options, families, warnings);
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
        if (
            !given.Exists(result =>
                result.Command != "map" && result.Observations.Exists(one => one.Quantity == Quantity.Voltage)
            )
        )
            return;
        foreach (var map in given.Where(result => result.Command == "map"))
            map.Observations.Clear();
    }

    private static GroupOptions WithConditions(GroupOptions options, List<Contribution> given, List<string> warnings)
    {
        string[] held = [.. given.SelectMany(result => result.Observations).Select(one => one.Condition).Distinct()];
        string[] simple =
        [
            .. held.Where(name => !held.Any(other => name.StartsWith($"{other} minus ", StringComparison.Ordinal))),
        ];
        string? first = options.Event
            ?? (simple.Length is 1 or 2 ? simple.FirstOrDefault(name => name != options.Minus) : null);
        string? second = options.Minus ?? (options.Event is null && simple is [_, var other] ? other : null);
        bool isHeldWhole = held.Contains($"{first} minus {second}");
        if (
            !isHeldWhole
            && new[] { first, second }.FirstOrDefault(name => name is not null && !held.Contains(name)) is { } unknown
        )
            throw new InputException(
                $"No result has the condition '{unknown}'. They have "
                    + $"{(held.Length == 0 ? "none" : Wording.List(held))}. Name one of those, or run 'localize' "
                    + "again with `Conditions`."
            );
        if (first is null && held.Length > 0)
            warnings.Add(
                $"Nothing was tested, since the results have the conditions {Wording.List(held)}. Choose with "
                    + "`Event` and `Minus`."
            );
        return options with { Event = first, Minus = second };
    }

    private static void WarnOfWeaknesses(
        List<Contribution> given,
        GroupSubject[] subjects,
        GroupOptions options,
        int families,
        List<string> warnings
    )
    {
        // The lowest p that flipping signs can give.
        double lowest = families * Math.Max(Math.Pow(2, 1 - subjects.Length), 1.0 / (options.Surrogates + 1));
        if (lowest > GroupEffect.Level)
            warnings.Add(
                $"With {subjects.Length} subjects and {Wording.Count(families, "measure")}, p cannot fall under "
                    + $"{Math.Min(1, lowest):G2}, so no effect can be significant."
            );
        if (given.Find(result => result.FoundIn is not null) is { } lopsided && options.Minus is not null)
            warnings.Add(
                $"The sources were found in {lopsided.FoundIn} alone, which favours that condition. Give 'localize' "
                    + "both, as one `Event` or with `Minus`."
            );
        foreach (string condition in new[] { options.Event, options.Minus }.OfType<string>())
        {
            bool Holds(Observation one) => one.Condition == condition && one.Quantity != Quantity.PowerChange;
            var having = given
                .Where(result => result.Observations.Exists(Holds))
                .Select(result => result.Subject)
                .ToHashSet();
            string[] lacking =
            [
                .. subjects.Where((_, index) => !having.Contains(index)).Select(subject => subject.Name),
            ];
            if (having.Count > 0 && lacking.Length > 0)
                warnings.Add(
                    $"These subjects have no {condition}, and are left out of the test: {Wording.List(lacking)}."
                );
        }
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
