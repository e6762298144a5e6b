using EegGpu.Formats;
using EegGpu.Localization;

namespace EegGpu.Cli.Options;

/// <summary>The head, the noise and the filter's model, which <c>localize</c> and <c>resampling</c> share.</summary>
internal sealed class LocalizationArguments(Command command)
{
    private static readonly LocalizationOptions Defaults = new();

    private readonly SelectionArguments selection = new(command);
    private readonly Option<string?> head = command.Text(
        "--head",
        "FILE",
        "A lead field: HDF5, or an MNE forward file. [default: a sphere fitted to the electrodes]"
    );
    private readonly Option<string?> noise = command.Text(
        "--noise",
        "FILE",
        "A noise covariance, or a recording of noise. [default: the recording's covariance, else its baseline]"
    );
    private readonly Option<int?> maxDipoles = command.Count(
        "--max-dipoles",
        "The most dipoles at one time, and the most sources.",
        Defaults.MaxDipoles
    );
    private readonly Option<double?> essThreshold = command.Number(
        "--ess-threshold",
        "SHARE",
        "Resample only when the effective sample size is below this share.",
        Defaults.EssThreshold
    );
    private readonly Option<BirthProposal?> births = command.Choice<BirthProposal>(
        "--births",
        "Where new dipoles are proposed.",
        Defaults.Births
    );
    private readonly Option<double?> birthProbability = command.Number(
        "--birth-probability",
        "P",
        "The chance of a birth at each sample.",
        Defaults.BirthProbability
    );
    private readonly Option<double?> deathProbability = command.Number(
        "--death-probability",
        "P",
        "The chance of a death at each sample.",
        Defaults.DeathProbability
    );
    private readonly Option<double?> moveProbability = command.Number(
        "--move-probability",
        "P",
        "The chance that a dipole steps to a neighbouring point. [default: from the rate]"
    );
    private readonly Option<double?> birthMoment = command.Number(
        "--birth-moment",
        "A·m",
        "The spread of a new dipole's moment. [default: from the data]"
    );
    private readonly Option<double?> momentStep = command.Number(
        "--moment-step",
        "A·m",
        "The spread of a moment's change in one sample. [default: from the data]"
    );
    private readonly Option<double?> strengthStep = command.Number(
        "--strength-step",
        "A·m",
        "The spread of a further change along the moment. [default: from the data]"
    );
    private readonly Option<double?> gridSpacing = command.Number(
        "--grid-spacing",
        "M",
        "The spacing of the sphere's grid.",
        Defaults.GridSpacing
    );
    private readonly Option<Clustering?> clustering = command.Choice<Clustering>(
        "--clustering",
        "How the filter's peaks become sources.",
        Defaults.Clustering
    );

    public LocalizationOptions Read(Invocation call)
    {
        string? headFile = call.Get(head);
        string? noiseFile = call.Get(noise);
        call.Outputs.Protect(new[] { headFile, noiseFile }.OfType<string>());
        return new LocalizationOptions
        {
            Selection = selection.Read(call),
            Head = headFile is null ? null : RecordingFile.ReadHead(headFile),
            Noise = noiseFile is null ? null : RecordingFile.ReadNoise(noiseFile),
            MaxDipoles = call.Get(maxDipoles) ?? Defaults.MaxDipoles,
            EssThreshold = call.Get(essThreshold) ?? Defaults.EssThreshold,
            Births = call.Get(births) ?? Defaults.Births,
            BirthProbability = call.Get(birthProbability) ?? Defaults.BirthProbability,
            DeathProbability = call.Get(deathProbability) ?? Defaults.DeathProbability,
            MoveProbability = call.Get(moveProbability),
            BirthMoment = call.Get(birthMoment),
            MomentStep = call.Get(momentStep),
            StrengthStep = call.Get(strengthStep),
            GridSpacing = call.Get(gridSpacing) ?? Defaults.GridSpacing,
            Clustering = call.Get(clustering) ?? Defaults.Clustering,
        };
    }
}
