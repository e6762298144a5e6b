using System.Globalization;
using EegGpu.Compute;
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

    private const int DefaultChain = 256;

    private readonly Func<Workspace, ParticleWeights, int, Resampler> create;

    private ResamplingScheme(string name, int arrays, Func<Workspace, ParticleWeights, int, Resampler> create) =>
        (Name, BytesPerParticle, this.create) = (name, 4 * arrays + 1, create);

    /// <summary>Evenly spaced points with one random offset: the fastest, and the default.</summary>
    public static ResamplingScheme Systematic { get; } =
        new("systematic", 1, (space, weights, size) =>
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
    ];

    /// <summary>What <see cref="Parse"/> takes, with any settings.</summary>
    public string Name { get; }

    /// <summary>Device memory beyond the weights and ancestors.</summary>
    internal int BytesPerParticle { get; }

    internal Func<int, int> Capacity { get; private init; } = population => population;

    /// <summary>Finds a built-in scheme.</summary>
    /// <param name="name">
    /// One of <see cref="Names"/>. <c>partial-stratified</c> takes <c>:T1</c> to <c>:T9</c>, or <c>:LOW:HIGH</c> as shares of the
    /// largest weight. <c>metropolis</c> and <c>megopolis</c> take <c>:STEPS</c>, the longest chain.
    /// </param>
    /// <exception cref="InputException">The name is unknown, or its settings are out of range.</exception>
    public static ResamplingScheme Parse(string name)
    {
        name = name.Trim().ToLowerInvariant();
        return name.Split(':') switch
        {
            ["systematic"] => Systematic,
            ["stratified"] => new(name, 2, (space, weights, size) =>
                new DrawingResampler(space, weights, size, new StratifiedDraws(space, size, shareOffset: false))
            ),
            ["multinomial"] => new(name, 4, (space, weights, size) =>
                new DrawingResampler(space, weights, size, new MultinomialDraws(space, size))
            ),
            ["residual"] => new(name, 6, (space, weights, size) => new ResidualResampler(space, weights, size)),
            ["branching"] => new(name, 3, (space, weights, size) => new BranchingResampler(space, weights, size))
            {
                Capacity = BranchingResampler.Capacity,
            },
            ["minimum-variance"] => new(name, 4, (space, weights, size) =>
                new MinimumVarianceResampler(space, weights, size)
            ),
            ["rejection"] => new(name, 0, (space, weights, size) => new RejectionResampler(space, weights, size)),
            ["metropolis" or "megopolis", .. var settings] => Chain(name, settings),
            ["partial-stratified", .. var settings] => Partial(name, settings),
            _ => throw new InputException(
                $"There is no resampling scheme called '{name}'. The schemes are: {string.Join(", ", Names)}."
            ),
        };
    }

    /// <summary>Wraps a scheme of your own, for use wherever a built-in one goes. It runs on the host.</summary>
    public static ResamplingScheme Custom(string name, ChooseAncestors choose) =>
        new(name, 3, (space, weights, size) => new CustomResampler(space, weights, size, name, choose));

    /// <summary>Resamples once.</summary>
    /// <param name="logWeights">On any scale; negative infinity is a weight of zero.</param>
    /// <param name="device">Where to run.</param>
    /// <param name="seed">The same seed gives the same ancestors on every device.</param>
    /// <exception cref="InputException">A weight is NaN or infinite, or all are zero.</exception>
    public Children Resample(ReadOnlySpan<double> logWeights, Device device, long seed = 1)
    {
        using var bench = new ResamplingBench(device, this, logWeights);
        bench.Run(seed, 0);
        return bench.Children();
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal Resampler Create(Workspace workspace, ParticleWeights weights, int population) =>
        create(workspace, weights, population);

    private static ResamplingScheme Chain(string name, string[] settings)
    {
        int longest = DefaultChain;
        if (
            settings.Length > 1
            || (
                settings.Length == 1
                && !(
                    int.TryParse(settings[0], CultureInfo.InvariantCulture, out longest)
                    && longest is >= 1 and <= 1_000_000
                )
            )
        )
            throw new InputException(
                $"'{name}' has no valid chain length. Give the most steps, from 1 to 1000000, as in metropolis:1000."
            );
        return new(name, 0, (space, weights, size) =>
            new ChainResampler(
                space,
                weights,
                size,
                longest,
                shareOffsets: name.StartsWith("megopolis", StringComparison.Ordinal)
            )
        );
    }

    private static ResamplingScheme Partial(string name, string[] settings)
    {
        var (low, high) = settings switch
        {
            [] => Pair(7),
            [['t', >= '1' and <= '9' and var digit]] => Pair(digit - '0'),
            [var first, var second] => (Number(first), Number(second)),
            _ => (double.NaN, double.NaN),
        };
        if (!(low >= 0 && low <= high && high <= 1))
            throw new InputException(
                $"The thresholds of '{name}' are {(low > high ? "out of order" : "not valid")}. Give T1 to T9, or LOW:HIGH with 0 <= LOW <= HIGH <= 1, as in partial-stratified:0.4:0.6."
            );
        return new(name, 4, (space, weights, size) => new PartialResampler(space, weights, size, low, high));

        static (double, double) Pair(int number) => ((1 + number) / 20.0, (19 - number) / 20.0);
        static double Number(string text) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : double.NaN;
    }
}
