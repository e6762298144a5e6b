using EegGpu.Anatomy;
using EegGpu.Formats;
using EegGpu.HeadModels;
using EegGpu.Localization;

namespace EegGpu.Cli.Options;

/// <summary>The head model and its anatomy. Each can also be named once for all runs, in the environment.</summary>
internal sealed class AnatomyArguments(Command command)
{
    /// <summary>The options whose default is the environment's EEGGPU_ and their name.</summary>
    public static readonly string[] StandingOptions = ["head", "atlas", "template"];

    private readonly Option<string?> head = command.Text(
        "--head",
        "FILE|DIR",
        "A FreeSurfer subject, or a lead field: HDF5, or an MNE forward file. "
            + "[default: $EEGGPU_HEAD, else a sphere fitted to the electrodes]"
    );
    private readonly Option<string?> transform = TransformOption(command);
    private readonly Option<string?> subject = command.Text(
        "--subject",
        "DIR",
        "The FreeSurfer subject of a lead field that was made elsewhere. [default: a forward file's, in $SUBJECTS_DIR]"
    );
    private readonly Option<bool> greyMatter = command.Flag(
        "--grey-matter",
        "Allow sources only in the head's grey matter."
    );

    public static Option<string?> TransformOption(Command command) =>
        command.Text("--trans", "FILE", "MNE's transform between head and MRI. [default: the electrodes are fitted]");

    /// <summary>A bare name that is no path here is looked for among FreeSurfer's subjects.</summary>
    public static string FindSubject(string named) =>
        Path.Exists(named) || InSubjectsFolder(named) is not { } found ? named : found;

    /// <summary>Whether a value asks for none of what the environment names.</summary>
    public static bool TurnsOff(string option, string value) =>
        StandingOptions.Contains(option) && value == (option == "head" ? "sphere" : "none");

    /// <summary>The path that a standing option gives, or else the environment; null for none.</summary>
    public static string? Named(string? given, string option)
    {
        string variable = $"EEGGPU_{option.ToUpperInvariant()}";
        string? named = given ?? Environment.GetEnvironmentVariable(variable);
        if (named is null or "" || (TurnsOff(option, named) && !Path.Exists(named)))
            return null;
        string path = option == "head" ? FindSubject(named) : named;
        if (given is null && !Path.Exists(path))
            throw new InputException($"{variable} names {named}, which is not there. Correct it, or unset it.");
        return path;
    }

    public LocalizationOptions Apply(Invocation call, LocalizationOptions options)
    {
        string? named = Named(call.Get(head), "head");
        string? folder = call.Get(subject) is { } given ? FindSubject(given) : null;
        LeadField? leadField = null;
        if (named is not null && AnatomyFile.IsSubject(named))
        {
            if (folder is not null)
                throw new InputException("--head is a FreeSurfer subject already. Leave out --subject.");
            folder = named;
        }
        else if (named is not null)
        {
            leadField = RecordingFile.ReadHead(named);
            folder ??= leadField.NeedsSubject is { } name ? InSubjectsFolder(name) : null;
        }

        string? transformFile = call.Get(transform);
        if (transformFile is not null && folder is null)
            throw new InputException("--trans places a FreeSurfer subject. Give its folder with --head or --subject.");
        Subject? anatomy = folder is null ? null : AnatomyFile.ReadSubject(folder, transformFile);
        call.Outputs.Protect(new[] { named, transformFile }.OfType<string>());
        return options with { Head = leadField, Subject = anatomy, GreyMatter = call.Get(greyMatter) };
    }

    public static string? InSubjectsFolder(string name)
    {
        string? subjects = Environment.GetEnvironmentVariable("SUBJECTS_DIR");
        return subjects is not (null or "") && Path.Join(subjects, name) is var path && Directory.Exists(path)
            ? Path.GetFullPath(path)
            : null;
    }
}
