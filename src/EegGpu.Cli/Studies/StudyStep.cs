namespace EegGpu.Cli.Studies;

/// <summary>A command of a study, with each set of options that it runs with.</summary>
internal sealed record StudyStep(string Command, Variant[] Variants);

/// <summary>One point of a step's sweep.</summary>
/// <param name="Arguments">Its options.</param>
/// <param name="Swept">Those that vary, as key=value.</param>
/// <param name="Files">The files that its options read.</param>
/// <param name="Beside">
/// Options that name a further output, as name=value; the value goes after the result's own name.
/// </param>
internal sealed record Variant(string[] Arguments, string[] Swept, string[] Files, string[] Beside)
{
    public static Variant Empty { get; } = new(Arguments: [], Swept: [], Files: [], Beside: []);

    /// <summary>The options of both.</summary>
    public Variant And(Variant other) =>
        new(
            [.. Arguments, .. other.Arguments],
            [.. Swept, .. other.Swept],
            [.. Files, .. other.Files],
            [.. Beside, .. other.Beside]
        );
}
