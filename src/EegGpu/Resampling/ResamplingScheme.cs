using System.Globalization;
using EegGpu.Compute;
using EegGpu.Kernels.Resampling;
using EegGpu.Resampling.Schemes;

namespace EegGpu.Resampling;

/// <summary>A resampling scheme of your own.</summary>
/// <param name="weights">They sum to 1.</param>
/// <param name="ancestors">To be filled with each child's parent. The children get equal weights.</param>
/// <param name="random">Seeded by the run's seed and step, so that the run can be repeated and resumed.</param>
public delegate void ChooseAncestors(ReadOnlySpan<double> weights, Span<int> ancestors, Random random);

/// <summary>A way to replace weighted particles by children of (mostly) equal weight.</summary>
public sealed class ResamplingScheme
{
    internal const int MostParticles = 250_000_000;

    // Choices: the cap on a chain's steps unless the name gives one, and the highest cap that it may give.
    private const int DefaultChain = 256;
    private const int LongestChain = 1_000_000;

    // T7: weights from 0.4 to 0.6 of the largest are kept.
    private const int DefaultThresholds = 7;

    private readonly Func<Workspace, ParticleWeights, int, Resampler> create;

    private ResamplingScheme(string name, int arrays, Func<Workspace, ParticleWeights, int, Resampler> create)
    {
        Name = name;

        // An int a particle for each of the scheme's arrays, and a byte that covers their tiles' totals.
        BytesPerParticle = sizeof(int) * arrays + 1;
        this.create = create;
    }

    /// <summary>Evenly spaced points with one random offset: the fastest, and the default.</summary>
    public static ResamplingScheme Systematic { get; } =
        new("systematic", arrays: 1, (space, weights, size) =>
            new DrawingResampler(space, weights, size, new StratifiedDraws(space, size, shareOffset: true))
        );

    /// <summary>The name of each built-in scheme.</summary>
    public static IReadOnlyList<string> Names { get; } =
    [
        "multinomial",
        "systematic",
        "stratified",
        "residual",
        "metropolis",
        "partial-stratified",
        "branching",
        "minimum-variance",
        "rejection",
        "megopolis",
        "ssp",
        "killing",
    ];

    /// <summary>What <see cref="Parse"/> takes, with any settings.</summary>
    public string Name { get; }

    /// <summary>Device memory beyond the weights and ancestors.</summary>
    internal int BytesPerParticle { get; }

    /// <summary>The slots that a population needs, which are more than its size only where that varies.</summary>
    internal Func<int, int> Capacity { get; private init; } = population => population;

    /// <summary>Finds a built-in scheme.</summary>
    /// <param name="name">
    /// One of <see cref="Names"/>. <c>partial-stratified</c> takes <c>:T1</c> to <c>:T9</c>, or <c>:LOW:HIGH</c> as
    /// shares of the largest weight. <c>metropolis</c> and <c>megopolis</c> take <c>:STEPS</c>, the longest chain.
    /// </param>
    /// <exception cref="InputException">The name is unknown, or its settings are out of range.</exception>
    public static ResamplingScheme Parse(string name)
    {
        name = name.Trim().ToLowerInvariant();
        return name.Split(':') switch
        {
            ["systematic"] => Systematic,
            ["stratified"] => new(name, arrays: 2, (space, weights, size) =>
                new DrawingResampler(space, weights, size, new StratifiedDraws(space, size, shareOffset: false))
            ),
            ["multinomial"] => new(name, arrays: 4, (space, weights, size) =>
                new DrawingResampler(space, weights, size, new MultinomialDraws(space, size))
            ),
            ["residual"] => new(name, arrays: 6, (space, weights, size) => new ResidualResampler(space, weights, size)),
            ["branching"] => new(name, arrays: 3, (space, weights, size) =>
                new BranchingResampler(space, weights, size)
            )
            {
                Capacity = BranchingResampler.Capacity,
            },
            ["minimum-variance"] => new(name, arrays: 4, (space, weights, size) =>
                new MinimumVarianceResampler(space, weights, size)
            ),
            ["rejection"] => new(name, arrays: 0, (space, weights, size) =>
                new RejectionResampler(space, weights, size, TryRejection.MostTries)
            ),
            ["killing"] => new(name, arrays: 0, (space, weights, size) =>
                new RejectionResampler(space, weights, size, tries: 1)
            ),
            ["ssp"] => new(name, arrays: 3, (space, weights, size) => new PivotalResampler(space, weights, size)),
            ["metropolis" or "megopolis", .. var settings] => Chain(name, settings),
            ["partial-stratified", .. var settings] => Partial(name, settings),
            _ => throw new InputException(
                $"There is no resampling scheme called '{name}'. The schemes are: {string.Join(", ", Names)}."
            ),
        };
    }

    /// <summary>Wraps a scheme of your own, for use wherever a built-in one goes. It runs on the host.</summary>
    public static ResamplingScheme Custom(string name, ChooseAncestors choose) =>
        new(name, arrays: 3, (space, weights, size) => new CustomResampler(space, weights, size, name, choose));

    /// <summary>Wraps a scheme of your own that runs on the device, so that a GPU never waits for the host.</summary>
    public static ResamplingScheme Kernel<TScheme>(string name, TScheme scheme)
        where TScheme : unmanaged, IResamplingKernel =>
        new(name, arrays: 0, (space, weights, size) =>
            new KernelResampler<TScheme>(space, weights, size, name, scheme)
        );

    /// <summary>Resamples once.</summary>
    /// <param name="logWeights">On any scale; negative infinity is a weight of zero.</param>
    /// <param name="device">Where to run.</param>
    /// <param name="seed">The same seed gives the same ancestors on every device.</param>
    /// <exception cref="InputException">A weight is NaN or infinite, or all are zero.</exception>
    public Children Resample(ReadOnlySpan<double> logWeights, Device device, long seed = 1)
    {
        using var bench = new ResamplingBench(device, this, logWeights);
        bench.Run(seed, repeat: 0);
        return bench.Children();
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal Resampler Create(Workspace workspace, ParticleWeights weights, int population) =>
        create(workspace, weights, population);

    private static ResamplingScheme Chain(string name, string[] settings)
    {
        int longest = settings switch
        {
            [] => DefaultChain,
            [var steps] when int.TryParse(steps, CultureInfo.InvariantCulture, out int parsed) => parsed,
            _ => 0,
        };
        if (longest is < 1 or > LongestChain)
            throw new InputException(
                $"'{name}' has no valid chain length. "
                    + $"Give the most steps, from 1 to {LongestChain}, as in metropolis:1000."
            );
        bool shareOffsets = name.StartsWith("megopolis", StringComparison.Ordinal);
        return new(name, arrays: 0, (space, weights, size) =>
            new ChainResampler(space, weights, size, longest, shareOffsets)
        );
    }

    private static ResamplingScheme Partial(string name, string[] settings)
    {
        var (low, high) = settings switch
        {
            [] => NumberedThresholds(DefaultThresholds),
            [['t', var digit]] when digit is >= '1' and <= '9' => NumberedThresholds(digit - '0'),
            [var first, var second] => (NumberOrNaN(first), NumberOrNaN(second)),
            _ => (double.NaN, double.NaN),
        };
        bool isValid = low >= 0 && low <= high && high <= 1;
        if (!isValid)
        {
            string fault = low > high ? "out of order" : "not valid";
            throw new InputException(
                $"The thresholds of '{name}' are {fault}. "
                    + "Give T1 to T9, or LOW:HIGH with 0 <= LOW <= HIGH <= 1, as in partial-stratified:0.4:0.6."
            );
        }

        return new(name, arrays: 4, (space, weights, size) => new PartialResampler(space, weights, size, low, high));
    }

    /// <summary>T1 is 0.1 and 0.9. Each further number moves both inward by 0.05, until they meet at T9.</summary>
    private static (double Low, double High) NumberedThresholds(int number) =>
        ((1 + number) / 20.0, (19 - number) / 20.0);

    private static double NumberOrNaN(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
