namespace EegGpu.Cli.Studies;

/// <summary>One point of a step's sweep.</summary>
/// <param name="Arguments">Its options.</param>
/// <param name="Swept">Those that vary, as key=value.</param>
/// <param name="Files">The files that its options read.</param>
/// <param name="Beside">Options that name a further output, as name=value; the value goes after the result's own name.</param>
internal sealed record Variant(string[] Arguments, string[] Swept, string[] Files, string[] Beside);

/// <summary>A step, checked against its command's own parser.</summary>
internal sealed record StudyStep(string Command, Variant[] Variants)
{
    private const int MostChecked = 200;

    private static readonly string[] Commands =
    [
        "convert",
        "clean",
        "localize",
        "resampling",
        "connectivity",
        "map",
        "flow",
        "surface",
        "classify",
        "report",
    ];
    private static readonly string[] Reserved = ["output", "overwrite", "resume", "json", "quiet", "average"],
        Read = ["electrodes", "head", "noise", "recording", "weights"];
    private static readonly string[] Written = ["csv", "graphml", "mesh", "movie", "figures"];

    public static StudyStep Of(StudyFile study, int line, List<Setting> settings)
    {
        var named = settings.Find(setting => setting.Key == "command");
        if (named is not { Values: [var name] })
            throw study.Mistake(line, "a step needs one command, such as command = \"localize\".");
        study.RequireKnown(name, named.Line, Commands, "command");
        var options = CommandLine
            .Root()
            .Subcommands.First(command => command.Name == name)
            .Options.Where(option => !Reserved.Contains(option.Name[2..]))
            .ToDictionary(option => option.Name[2..]);
        Variant[] variants = [new([], [], [], [])];
        foreach (var setting in settings.Where(setting => setting != named))
        {
            study.RequireKnown(setting.Key, setting.Line, [.. options.Keys], $"{name} option");
            var option = options[setting.Key];
            if (
                setting.Values.Length == 0
                || settings.Count(other => other.Key == setting.Key) > 1
                || (long)variants.Length * setting.Values.Length > StudyPlan.MostJobs
            )
                throw study.Mistake(
                    setting.Line,
                    $"'{setting.Key}' is empty, is given twice, or makes more than {StudyPlan.MostJobs:N0} runs. Give it once, with fewer values."
                );

            // A list for an option that takes one value can only mean a sweep.
            bool sweeps = setting.IsSwept || (setting.Values.Length > 1 && option.Arity.MaximumNumberOfValues <= 1);
            Variant[] points =
            [
                .. (sweeps ? setting.Values.Distinct() : [string.Join(',', setting.Values)]).Select(value =>
                    Point(study, name, option, setting, value, sweeps)
                ),
            ];
            variants =
            [
                .. variants.SelectMany(
                    _ => points,
                    (a, b) =>
                        new Variant(
                            [.. a.Arguments, .. b.Arguments],
                            [.. a.Swept, .. b.Swept],
                            [.. a.Files, .. b.Files],
                            [.. a.Beside, .. b.Beside]
                        )
                ),
            ];
        }

        // Some ranges depend on other options, so those are checked on whole variants, spread over a large sweep.
        foreach (var variant in variants.Where((_, i) => i % (variants.Length / MostChecked * 2 + 1) == 0))
            Check(
                study,
                message =>
                    settings
                        .Find(setting =>
                            message.Contains($"--{setting.Key} ", StringComparison.Ordinal)
                            || setting.Values.Any(value => message.Contains($"'{value}'", StringComparison.Ordinal))
                        )
                        ?.Line
                    ?? line,
                name,
                variant.Arguments,
                parseOnly: false
            );
        return new StudyStep(name, variants);
    }

    private static void Check(
        StudyFile study,
        Func<string, int> lineOf,
        string command,
        string[] arguments,
        bool parseOnly
    )
    {
        try
        {
            var parsed = CommandLine.Parse([command, "input", "-o", "output", .. arguments]);

            if (!parseOnly)
                CommandLine.CommandOf(parsed).Check(parsed);
        }
        catch (InputException mistake)
        {
            throw study.Mistake(lineOf(Flags.Respell(mistake.Message)), mistake.Message);
        }
    }

    private static Variant Point(
        StudyFile study,
        string command,
        Option option,
        Setting setting,
        string value,
        bool sweeps
    )
    {
        string[] swept = sweeps ? [$"{setting.Key}={value}"] : [],
            files = Read.Contains(setting.Key) ? [study.Resolve(value)] : [];
        if (Written.Contains(setting.Key))
            return new Variant([], swept, [], [$"{option.Name}={Path.GetFileName(value)}"]);
        if (!files.All(File.Exists))
            throw study.Mistake(setting.Line, $"there is no file {files[0]}. Give its path from the study file.");
        string[] arguments =
            option.Arity.MaximumNumberOfValues == 0
                ? value switch
                {
                    "true" => [option.Name],
                    "false" => [],
                    _ => throw study.Mistake(setting.Line, $"'{setting.Key}' is '{value}'. Give true or false."),
                }
            : option.Arity.MinimumNumberOfValues == 2 ? [option.Name, .. value.Split(',')]
            : [option.Name, files.FirstOrDefault(value)];
        Check(study, _ => setting.Line, command, arguments, parseOnly: true);
        return new Variant(arguments, swept, files, []);
    }
}
