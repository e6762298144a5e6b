using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Groups;
using EegGpu.Results;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class GroupCommand : CliCommand
{
    private const int ResultsPerCollection = 10;

    private static readonly GroupOptions Defaults = new();

    private readonly Argument<string[]> inputs = new("results")
    {
        Description = "The subjects' results of localize, connectivity, map or flow.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string?> condition;
    private readonly Option<string?> minus;
    private readonly Option<double?> from;
    private readonly Option<double?> to;
    private readonly Option<double?> radius;
    private readonly Option<int?> surrogates;
    private readonly Option<long?> seed;
    private readonly Option<string?> csv;

    // Only a study gives it, for each of its results that is not done.
    private readonly Option<string[]?> absent;

    public GroupCommand()
        : base("group", "Join the results of several subjects, and test what they share.", OutputUse.Optional)
    {
        Arguments.Add(inputs);
        condition = this.Text("--event", "LABEL", "The condition to test. [default: the first of one or two]");
        minus = this.Text(SelectionArguments.MinusFlag, "LABEL", "The condition to compare it with, in place of zero.");
        from = this.Number("--from", "S", "The first time that is tested. [default: 0]");
        to = this.Number("--to", "S", "The last. [default: the end]");
        radius = this.Number(
            "--radius",
            "MM",
            "How far a source may lie from the middle of a shared one.",
            Defaults.Radius * 1e3
        );
        surrogates = this.Count("--surrogates", "The permutations of the test.", Defaults.Surrogates);
        seed = DeviceArguments.SeedOption(this);
        csv = this.Text("--csv", "FILE", "Also write a row for each subject, condition, source and measure.");
        absent = this.Adding(new Option<string[]?>("--absent") { Hidden = true });
    }

    protected override void Check(Invocation call) => ReadOptions(call).Validate();

    protected override void Run(Invocation call)
    {
        string[] paths = call.Get(inputs)!;
        string? table = call.SideOutput(call.Get(csv));
        string[] missing = [.. paths.Where(path => !File.Exists(path))];
        if (missing.Length > 0)
            throw new InputException(
                $"There is no result {Wording.List(missing, most: 3)}. Analyse that subject first, or leave it out."
            );
        call.Outputs.Protect(paths);
        var group = call.WithProgress(progress =>
            GroupAnalyzer.Join(Read(paths, progress), ReadOptions(call), call.Cancellation)
        );
        if (call.Get(absent) is { } lacking)
            call.Summary.Warn([
                $"The group lacks these results of its study, which are not done: {Wording.List(lacking)}.",
            ]);
        call.NoteResult(group);
        GroupSummary.Describe(call.Summary, group);
        call.Save(group);
        call.SaveBeside(table, path => Export.Csv(path, group, call.Overwrite));
    }

    private static IEnumerable<Result> Read(string[] paths, IProgress<WorkProgress>? progress)
    {
        foreach (var (index, path) in paths.Index())
        {
            yield return ResultFile.Read(path);

            // The runtime would otherwise let the large arrays of dead results pile up.
            if ((index + 1) % ResultsPerCollection == 0)
                GC.Collect();
            progress?.Report(new WorkProgress("Reading", index + 1, paths.Length));
        }
    }

    private GroupOptions ReadOptions(Invocation call) =>
        new()
        {
            Event = call.Get(condition),
            Minus = call.Get(minus),
            From = call.Get(from),
            To = call.Get(to),
            Radius = call.Get(radius) / 1e3 ?? Defaults.Radius,
            Surrogates = call.Get(surrogates) ?? Defaults.Surrogates,
            Seed = call.Get(seed) ?? Defaults.Seed,
        };
}
