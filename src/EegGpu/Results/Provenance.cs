using System.Reflection;
using System.Text.Json.Nodes;
using EegGpu.Recordings;

namespace EegGpu.Results;

/// <summary>How a result came to be: enough to repeat it, and to tell whether its inputs have changed.</summary>
public sealed class Provenance
{
    /// <summary>The key of what was done to the input in memory, between reading it and this analysis.</summary>
    internal const string EarlierStepsKey = "earlier_steps";

    private readonly Lazy<string> inputSha256;

    /// <summary>As a file stores it.</summary>
    internal Provenance(
        string command,
        string device,
        JsonObject options,
        IReadOnlyList<UsedFile> files,
        string inputSha256
    )
        : this(command, device, options, files, new Lazy<string>(inputSha256)) { }

    private Provenance(
        string command,
        string device,
        JsonObject options,
        IReadOnlyList<UsedFile> files,
        Lazy<string> inputSha256
    )
    {
        Command = command;
        Device = device;
        Json = options;
        Files = [.. files];
        this.inputSha256 = inputSha256;
    }

    /// <summary>The version of this library.</summary>
    public static string CurrentVersion { get; } =
        typeof(Provenance).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>The command that makes such a result, such as <c>localize</c>.</summary>
    public string Command { get; }

    /// <summary>The command as it was typed; empty for a call of the library.</summary>
    public string CommandLine { get; internal init; } = "";

    /// <summary>The version that made the result.</summary>
    public string SoftwareVersion { get; internal init; } = CurrentVersion;

    /// <summary>The device's name.</summary>
    public string Device { get; }

    /// <summary>Every option with its default resolved, and how the input was read, as one JSON object.</summary>
    public string Options => Json.Text();

    /// <summary>Every file that was read; empty for a stored result that does not list them.</summary>
    public IReadOnlyList<UsedFile> Files { get; }

    /// <summary>
    /// The SHA-256 of the main input's files end to end, without sidecars; empty if there was no file.
    /// </summary>
    public string InputSha256 => inputSha256.Value;

    /// <summary>The two conditions of a contrast, of which the second was subtracted; null if it is none.</summary>
    public (string First, string Second)? Contrast =>
        (Json["minus"] ?? Json["minus_condition"]) is { } second ? (ConditionName ?? "", second.ToString()) : null;

    /// <summary>The event or the stored average that was analysed; null if none was named.</summary>
    internal string? ConditionName => (Json["event"] ?? Json["condition"])?.ToString();

    internal JsonObject Json { get; }

    /// <summary>For an analysis that is running now.</summary>
    internal static Provenance Of(string command, JsonObject options, Origin input, string device = "cpu")
    {
        var all = Origin.Join(options, input.Reading);
        if (input.Steps.Count > 0)
            all[EarlierStepsKey] = new JsonArray([.. input.Steps.Select(Describe)]);
        return new Provenance(command, device, all, input.Files, new Lazy<string>(() => MainHash(input.Files)));
    }

    /// <summary>For a recording that is saved as it is: its last step is what made it.</summary>
    internal static Provenance Of(Origin origin, string device = "cpu")
    {
        if (origin.Steps is not [.., var last])
            return Of("convert", Settings.ToJson(new Selection()), origin, device);
        return Of(last.Command, last.Options, origin with { Steps = [.. origin.Steps.SkipLast(1)] }, device);
    }

    /// <summary>
    /// What tells a recording from this result's input, as the end of a sentence; null if nothing does. Only files and
    /// steps can be compared, so any two recordings that were built from arrays count as the same.
    /// </summary>
    internal string? DifferenceFrom(Origin recording)
    {
        var now = Of(Command, [], recording);
        if (!JsonNode.DeepEquals(now.Json[EarlierStepsKey], Json[EarlierStepsKey]))
            return "went through other steps in memory";

        bool listsFiles = Files.Count > 0;
        bool hasSameTables = !listsFiles || SidecarHashes().SequenceEqual(now.SidecarHashes());
        if (now.InputSha256 == InputSha256 && hasSameTables)
            return null;

        var unknown = now.Files.Where(file => listsFiles && Files.All(known => known.Sha256 != file.Sha256));
        string[] names = [.. unknown.Select(file => Path.GetFileName(file.Path))];
        if (names.Length > 0)
            return $"has changed (in {Wording.List(names)})";
        return hasSameTables ? "has changed" : "has lost a BIDS table";
    }

    private static JsonObject Describe(Step step) =>
        Origin.Join(new JsonObject { ["command"] = step.Command }, step.Options);

    private static string MainHash(IReadOnlyList<UsedFile> files)
    {
        UsedFile[] main =
        [
            .. files.Where(file => file.Role is FileRole.Recording or FileRole.Result or FileRole.Weights),
        ];
        return main switch
        {
            [] => "",
            [var only] => only.Sha256,
            _ => UsedFile.HashIfUnchanged(main),
        };
    }

    private IEnumerable<string> SidecarHashes() =>
        Files.Where(file => file.Role == FileRole.Sidecar).Select(file => file.Sha256);
}
