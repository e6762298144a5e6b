using EegGpu.Cli.Options;

namespace EegGpu.Cli.Studies;

/// <summary>Spells out a step's sweep, and checks it against its command's own parser.</summary>
internal sealed class StepReader
{
    // Of a larger sweep, about half this many variants are checked whole, and one more for each value.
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
        "group",
        "report",
    ];

    private static readonly string[] ReservedOptions =
    [
        "output",
        "overwrite",
        "resume",
        "json",
        "quiet",
        "average",
        "absent",
    ];
    private static readonly string[] OptionsThatRead =
    [
        "electrodes",
        "head",
        "noise",
        "recording",
        "weights",
        "trans",
        "subject",
        "atlas",
        "atlas-table",
        "template",
    ];
    private static readonly string[] OptionsThatWrite = ["csv", "graphml", "mesh", "movie", "figures", "nifti", "dip"];

    private readonly StudyFile study;
    private readonly StepTable table;
    private readonly StudyInput input;
    private readonly string command;
    private readonly Dictionary<string, Option> optionsByKey;

    private StepReader(StudyFile study, StepTable table, string command, StudyInput input)
    {
        this.input = input;
        this.study = study;
        this.table = table;
        this.command = command;
        var options = CommandLine.Root().Subcommands.First(known => known.Name == command).Options;
        optionsByKey = options.Where(option => !ReservedOptions.Contains(KeyOf(option))).ToDictionary(KeyOf);
    }

    /// <summary>Whether a step names a file of each input's own, and so must be read for each.</summary>
    public static bool DependsOnInput(StepTable table) =>
        table.Settings.Any(setting =>
            OptionsThatRead.Contains(setting.Key) && setting.Values.Any(StudyInput.HasPlaceholder)
        );

    public static StudyStep Read(StudyFile study, StepTable table, StudyInput input)
    {
        var commandSetting = table.Settings.Find(setting => setting.Key == "command");
        if (commandSetting is not { Values: [var command] })
            throw study.Mistake(table.Line, "a step needs one command, such as command = \"localize\".");
        study.RequireKnown(command, commandSetting.Line, Commands, kind: "command");

        var reader = new StepReader(study, table, command, input);
        Variant[] variants = [Variant.Empty];
        foreach (var setting in table.Settings.Where(setting => setting != commandSetting))
            variants = reader.Multiply(variants, setting);
        foreach (var setting in reader.FromEnvironment())
            variants = reader.Multiply(variants, setting);
        reader.CheckWhole(variants);
        return new StudyStep(command, variants);
    }

    private static string KeyOf(Option option) => option.Name["--".Length..];

    /// <summary>Anatomy that is named once for all runs becomes a setting, so that a change outdates results.</summary>
    private IEnumerable<Setting> FromEnvironment()
    {
        var unset = AnatomyArguments
            .StandingOptions.Where(optionsByKey.ContainsKey)
            .Except(table.Settings.Select(setting => setting.Key));
        foreach (string key in unset)
        {
            if (AnatomyArguments.Named(given: null, key) is { } path)
                yield return new Setting(key, [Path.GetFullPath(path)], table.Line, IsSwept: false);
        }
    }

    /// <summary>The file or the subject that a setting names; null if it names none.</summary>
    private string? FileOf(Setting setting, string value)
    {
        if (!OptionsThatRead.Contains(setting.Key))
            return null;
        value = input.Fill(value);
        string path = study.Resolve(value);
        bool takesFolder = setting.Key is "head" or "subject";
        if (StudyInputs.IsRecording(path) || (takesFolder && Directory.Exists(path)))
            return path;
        if (AnatomyArguments.TurnsOff(setting.Key, value))
            return null;
        return (takesFolder ? AnatomyArguments.InSubjectsFolder(value) : null)
            ?? throw study.Mistake(setting.Line, $"there is no file {path}. Give its path from the study file.");
    }

    /// <summary>Each of the variants so far with each point of one more setting.</summary>
    private Variant[] Multiply(Variant[] variants, Setting setting)
    {
        study.RequireKnown(setting.Key, setting.Line, [.. optionsByKey.Keys], kind: $"{command} option");
        bool isRepeated = table.Settings.Count(other => other.Key == setting.Key) > 1;
        long runs = (long)variants.Length * setting.Values.Length;
        if (setting.Values.Length == 0 || isRepeated || runs > StudyPlan.MostJobs)
            throw study.Mistake(
                setting.Line,
                $"'{setting.Key}' is empty, is given twice, or makes more than {StudyPlan.MostJobs:N0} runs. "
                    + "Give it once, with fewer values."
            );

        var points = PointsOf(setting);
        return [.. variants.SelectMany(variant => points.Select(variant.And))];
    }

    private Variant[] PointsOf(Setting setting)
    {
        // A list for an option that takes one value can only mean a sweep.
        bool takesList = optionsByKey[setting.Key].Arity.MaximumNumberOfValues > 1;
        bool sweeps = setting.IsSwept || (setting.Values.Length > 1 && !takesList);
        if (!sweeps)
            return [Point(setting, string.Join(',', setting.Values))];

        Variant SweptPoint(string value) => Point(setting, value) with { Swept = [$"{setting.Key}={value}"] };
        return [.. setting.Values.Distinct().Select(SweptPoint)];
    }

    /// <summary>The variant that has only this setting, with this value.</summary>
    private Variant Point(Setting setting, string value)
    {
        var option = optionsByKey[setting.Key];
        if (OptionsThatWrite.Contains(setting.Key))
            return Variant.Empty with { Beside = [$"{option.Name}={Path.GetFileName(value)}"] };

        string? file = FileOf(setting, value);
        string[] arguments = ArgumentsFor(option, setting, file ?? value);
        try
        {
            Parse(arguments);
        }
        catch (InputException mistake)
        {
            throw study.Mistake(setting.Line, mistake.Message);
        }

        return Variant.Empty with
        {
            Arguments = arguments,
            Files = file is null ? [] : [file],
        };
    }

    private string[] ArgumentsFor(Option option, Setting setting, string value)
    {
        bool isFlag = option.Arity.MaximumNumberOfValues == 0;
        if (isFlag)
            return value switch
            {
                "true" => [option.Name],
                "false" => [],
                _ => throw study.Mistake(setting.Line, $"'{setting.Key}' is '{value}'. Give true or false."),
            };

        bool isPair = option.Arity.MinimumNumberOfValues == 2;
        return isPair ? [option.Name, .. value.Split(',')] : [option.Name, value];
    }

    /// <summary>
    /// Some ranges depend on other options, so those are checked on whole variants: in a large sweep, on an even spread
    /// and on the first with each value.
    /// </summary>
    private void CheckWhole(Variant[] variants)
    {
        int stride = variants.Length / MostChecked * 2 + 1;
        HashSet<string> seen = [];
        for (int index = 0; index < variants.Length; index++)
        {
            int newValues = variants[index].Swept.Count(seen.Add);
            if (newValues == 0 && index % stride != 0)
                continue;
            try
            {
                var parsed = Parse(variants[index].Arguments);
                CommandLine.CommandOf(parsed).Check(parsed);
                ReadArguments.Among(variants[index].Arguments).Validate();
                DeviceArguments.CheckAmong(variants[index].Arguments);
            }
            catch (InputException mistake)
            {
                throw study.Mistake(LineToBlame(Flags.Respell(mistake.Message)), mistake.Message);
            }
        }
    }

    /// <summary>That of the first setting whose flag or value a message names, or else the step's own.</summary>
    private int LineToBlame(string message)
    {
        bool Mentions(string text) => message.Contains(text, StringComparison.Ordinal);
        bool IsNamed(Setting setting) =>
            Mentions($"--{setting.Key} ") || setting.Values.Any(value => Mentions($"'{value}'"));
        return table.Settings.Find(IsNamed)?.Line ?? table.Line;
    }

    /// <summary>With stand-ins for the input and the output, which are not opened.</summary>
    private ParseResult Parse(string[] arguments) =>
        CommandLine.Parse([command, "input", "-o", "output", .. arguments]);
}
