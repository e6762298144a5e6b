using EegGpu.Formats;
using EegGpu.Localization;

namespace EegGpu.Cli.Options;

/// <summary>The head, the noise and the filter's model, which <c>localize</c> and <c>resampling</c> share.</summary>
internal sealed class LocalizationArguments
{
    private static readonly LocalizationOptions Defaults = new();

    private readonly SelectionArguments selection;
    private readonly AnatomyArguments anatomy;
    private readonly Option<string?> noise;
    private readonly Option<FilterKind?> filter;
    private readonly Option<int?> maxDipoles;
    private readonly Option<double?> essThreshold;
    private readonly Option<BirthProposal?> births;
    private readonly Option<double?> birthProbability;
    private readonly Option<double?> deathProbability;
    private readonly Option<double?> moveProbability;
    private readonly Option<double?> birthMoment;
    private readonly Option<double?> momentStep;
    private readonly Option<double?> strengthStep;
    private readonly Option<double?> gridSpacing;
    private readonly Option<Clustering?> clustering;

    public LocalizationArguments(Command command, bool contrasts = false)
    {
        selection = new SelectionArguments(command, contrasts: contrasts);
        anatomy = new AnatomyArguments(command);
        noise = command.Text(
            "--noise",
            "FILE",
            "A noise covariance, or a recording of noise. [default: the recording's covariance, else its baseline]"
        );
        filter = command.Choice<FilterKind>(
            "--filter",
            "The particle filter. Bootstrap is Veeramalla's, and wastes most of its particles.",
            FilterKind.Adapted
        );
        maxDipoles = command.Count(
            "--max-dipoles",
            "The most dipoles at one time, and the most sources.",
            Defaults.MaxDipoles
        );
        essThreshold = command.Number(
            "--ess-threshold",
            "SHARE",
            "Resample only when the effective sample size is below this share.",
            Defaults.EssThreshold
        );
        births = command.Choice<BirthProposal>("--births", "Where new dipoles are proposed.", Defaults.Births);
        birthProbability = command.Number(
            "--birth-probability",
            "P",
            $"The chance of a birth at each sample. {DefaultOf(options => options.BirthProbability)}"
        );
        deathProbability = command.Number(
            "--death-probability",
            "P",
            $"The chance of a death at each sample. {DefaultOf(options => options.DeathProbability)}"
        );
        moveProbability = command.Number(
            "--move-probability",
            "P",
            "The chance that a dipole steps to a neighbouring point. [default: 0.3; bootstrap from the rate]"
        );
        birthMoment = command.Number(
            "--birth-moment",
            "A·m",
            "The spread of a new dipole's moment. [default: from the data]"
        );
        momentStep = command.Number(
            "--moment-step",
            "A·m",
            "The spread of a moment's change in one sample. [default: from the data]"
        );
        strengthStep = command.Number(
            "--strength-step",
            "A·m",
            "The spread of a further change along the moment. [default: from the data]"
        );
        gridSpacing = command.Number(
            "--grid-spacing",
            "M",
            "The spacing of the grid in the sphere or a subject.",
            Defaults.GridSpacing
        );
        clustering = command.Choice<Clustering>(
            "--clustering",
            "How the filter's peaks become sources.",
            Defaults.Clustering
        );
    }

    /// <summary>For the help of an option whose default depends on the filter.</summary>
    public static string DefaultOf(Func<LocalizationOptions, double> option) =>
        $"[default: {option(Defaults)}; bootstrap {option(Defaults with { Filter = FilterKind.Bootstrap })}]";

    public LocalizationOptions Read(Invocation call)
    {
        string? noiseFile = call.Get(noise);
        call.Outputs.Protect(noiseFile is null ? [] : [noiseFile]);
        var options = new LocalizationOptions
        {
            Filter = call.Get(filter),
            Selection = selection.Read(call),
            Noise = noiseFile is null ? null : RecordingFile.ReadNoise(noiseFile),
            MaxDipoles = call.Get(maxDipoles) ?? Defaults.MaxDipoles,
            EssThreshold = call.Get(essThreshold) ?? Defaults.EssThreshold,
            Births = call.Get(births) ?? Defaults.Births,

            MoveProbability = call.Get(moveProbability),
            BirthMoment = call.Get(birthMoment),
            MomentStep = call.Get(momentStep),
            StrengthStep = call.Get(strengthStep),
            GridSpacing = call.Get(gridSpacing) ?? Defaults.GridSpacing,
            Clustering = call.Get(clustering) ?? Defaults.Clustering,
        };

        options = anatomy.Apply(call, options);

        // What is not given must stay unset, since a checkpoint may yet decide the filter.
        options = call.Get(birthProbability) is { } birth ? options with { BirthProbability = birth } : options;
        return call.Get(deathProbability) is { } death ? options with { DeathProbability = death } : options;
    }
}
