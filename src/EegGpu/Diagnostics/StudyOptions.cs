using EegGpu.Localization;
using EegGpu.Resampling;

namespace EegGpu.Diagnostics;

/// <summary>What every comparison of resampling schemes needs.</summary>
public abstract record StudyOptions
{
    // Veeramalla's tables 4.3 to 4.5.
    private static readonly int[] PaperParticles = [10_000, 20_000, 50_000, 100_000];

    private protected StudyOptions(int repeats) => Repeats = repeats;

    /// <summary>The nine pairs of thresholds of partial stratified resampling that Veeramalla (2021) tries.</summary>
    public static IReadOnlyList<ResamplingScheme> Thresholds =>
        [.. Enumerable.Range(1, 9).Select(pair => ResamplingScheme.Parse($"partial-stratified:t{pair}"))];

    /// <summary>The schemes to compare; by default, every built-in one.</summary>
    [Setting("schemes")]
    public IReadOnlyList<ResamplingScheme>? Schemes
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <summary>
    /// The sizes to compare them at; by default 10,000, 20,000, 50,000 and 100,000, and on the exact model 100, 300 and
    /// 1,000.
    /// </summary>
    [Setting("particles")]
    public IReadOnlyList<int>? Particles
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <summary>
    /// How often each is run, with seeds that the schemes share: 5 in the filter, 20 on weights, and 1,000 on the exact
    /// model.
    /// </summary>
    [Setting("repeats")]
    public int Repeats { get; init; }

    /// <summary>The first repeat's seed.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    internal ResamplingScheme[] ChosenSchemes =>
        [.. (Schemes ?? ResamplingScheme.Names.Select(ResamplingScheme.Parse)).DistinctBy(scheme => scheme.Name)];

    internal int[] ChosenSizes => [.. (Particles ?? UsualSizes).Distinct()];

    private protected virtual int[] UsualSizes => PaperParticles;

    private protected void ValidateStudy(int mostRepeats)
    {
        if (Schemes is [] || Particles is [])
            throw new InputException("`Schemes` and `Particles` each need at least one value.");
        Require.InRange(Repeats, 1, mostRepeats);
        foreach (int particles in ChosenSizes)
            Require.InRange(particles, 1, ResamplingScheme.MostParticles);
    }
}

/// <summary>The settings of <see cref="Laboratory.CompareOnWeights"/>. Give either spreads or weights.</summary>
public sealed record WeightStudyOptions() : StudyOptions(repeats: 20)
{
    /// <summary>Draws log-normal weights with each of these standard deviations of their logarithm.</summary>
    [Setting("spreads")]
    public IReadOnlyList<double> Spreads
    {
        get;
        init => field = [.. value];
    } = [];

    /// <summary>Your own weights, which set the number of particles too.</summary>
    public GivenWeights? Weights { get; init; }

    /// <inheritdoc cref="Recordings.Selection.Validate"/>
    public void Validate()
    {
        ValidateStudy(mostRepeats: 10_000_000);
        if ((Weights is null) == (Spreads.Count == 0))
            throw new InputException(
                "`Weights` and `Spreads` each choose what is resampled. Give one of them, with at least one value."
            );
        if (Weights is not null && Particles is not null)
            throw new InputException("`Weights` sets the number of particles itself. Leave `Particles` out.");
        foreach (double spread in Spreads)
            Require.InRange(spread, 0, 100, option: nameof(Spreads));
    }
}

/// <summary>
/// The settings of <see cref="Laboratory.CompareInFilter"/>. With the default schemes and sizes, it adds the nine
/// <see cref="StudyOptions.Thresholds"/> at 20,000 particles.
/// </summary>
public sealed record FilterStudyOptions() : StudyOptions(repeats: 5)
{
    /// <summary>The selection, head, noise and model. Its scheme, size and seed are not used.</summary>
    public LocalizationOptions Filter { get; init; } = new();

    /// <inheritdoc cref="Recordings.Selection.Validate"/>
    public void Validate()
    {
        ValidateStudy(mostRepeats: 100_000);
        Filter.Validate();
    }
}

/// <summary>
/// The settings of <see cref="Laboratory.CompareOnExactModel"/>. The model is a scalar autoregression of variance 1, of
/// which 0.95 carries over at each step, observed in Gaussian noise.
/// </summary>
public sealed record ExactStudyOptions() : StudyOptions(repeats: 1000)
{
    // Each repeat's answer at each step is kept, in about 50 bytes.
    private const int MostAnswers = 20_000_000;

    // Variances are compared by their squared deviations, which with fewer are too skewed and too dependent to test.
    private const int LeastRepeats = 50;

    /// <summary>The number of observations.</summary>
    [Setting("steps")]
    public int Steps { get; init; } = 50;

    /// <summary>The standard deviation of their noise. The less it is, the more uneven are the weights.</summary>
    [Setting("observation_noise")]
    public double ObservationNoise { get; init; } = 1;

    private protected override int[] UsualSizes => [100, 300, 1000];

    /// <inheritdoc cref="Recordings.Selection.Validate"/>
    public void Validate()
    {
        Require.InRange(Steps, 1, 100_000);
        Require.InRange(ObservationNoise, 0.01, 100);
        int mostRepeats = Math.Min(1_000_000, MostAnswers / Steps);
        Require.InRange(Repeats, LeastRepeats, mostRepeats);
        ValidateStudy(mostRepeats);
    }
}
