using EegGpu.Compute;
using EegGpu.Kernels.DipoleSets;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Linear;
using EegGpu.Localization.Window;
using EegGpu.Numerics;

namespace EegGpu.Localization.Sampler;

/// <summary>Puts a window, the prior and the proposals on a device, and lays out the ladder of heats.</summary>
internal sealed class SamplerSetup
{
    // The prior odds of one source against none are low, so that noise alone rarely shows one. Where there is one,
    // each further source is less of a surprise.
    private const double FirstOdds = 0.3;
    private const double FurtherOdds = 0.5;

    // At the first heat the whole signal has this whitened energy, which is too little to show a dipole.
    private const double FirstEnergy = 12;
    private const double MostFirstHeat = 0.2;

    // From one heat to the next. It is a choice: small enough that a dipole appears over several heats.
    private const double HeatStep = 1.3;

    // The scan looks at this many of the strongest patterns.
    private const int ScannedPatterns = 4;

    public SamplerSetup(Workspace workspace, SamplerGrid grid, WhitenedWindow window, int slots)
    {
        Grid = grid;
        var gains = window.Problem.GridGains(workspace);
        int components = Layout.PadToLanes(window.Damped.ColumnCount);
        TypicalGain = GainEnergies.Typical(GainEnergies.Of(workspace.Device, gains));
        Traits = new TraitPrior(window.Spectra, window.DampedEnergy, TypicalGain);

        // A count's prior is shared among all the ways to fill so many slots.
        double AddingOdds(int others) => CountPrior(others + 1) / CountPrior(others) * (others + 1) / (slots - others);
        var addingOdds = Enumerable.Range(0, slots).Select(others => (float)Math.Log(AddingOdds(others)));
        Model = new SetModel(
            gains,
            Matches(workspace, gains, window.Damped),
            components,
            Traits.Upload(workspace, components),
            slots,
            workspace.Upload<float>([.. addingOdds])
        );
        Guide = grid.Guide(workspace, gains, Patterns(window));
        Heats = Ladder(window.DampedEnergy);
    }

    public SamplerGrid Grid { get; }

    /// <summary>The whitened energy of a dipole of 1 nA m at a typical place.</summary>
    public double TypicalGain { get; }

    public TraitPrior Traits { get; }

    public SetModel Model { get; }

    public PlaceGuide Guide { get; }

    /// <summary>The noise's precisions that a population passes through, up to 1.</summary>
    public float[] Heats { get; }

    /// <summary>Over that of no source.</summary>
    public static double CountPrior(int count) => count == 0 ? 1 : FirstOdds * Math.Pow(FurtherOdds, count - 1);

    private static Buffer<float> Matches(Workspace workspace, GainTable gains, Matrix data)
    {
        int components = Layout.PadToLanes(data.ColumnCount);
        var matches = workspace.Allocate<float>(3L * gains.Points * components);
        var product = new MultiplyMatrices(
            Left: gains.Values,
            LeftStride: gains.Stride,
            Right: workspace.Upload<float>(data.Transposed().ToPaddedColumns(components)),
            Product: matches,
            Rows: 3 * gains.Points,
            Inner: data.RowCount,
            Columns: components
        );
        workspace.Device.Launch(product.Items, product);
        return matches;
    }

    /// <summary>
    /// As in MUSIC each has the same length, so that a weak source is proposed as often as a strong one.
    /// </summary>
    private static Matrix Patterns(WhitenedWindow window)
    {
        int count = Math.Clamp(window.ClearCount + 1, 1, Math.Min(ScannedPatterns, window.Spikes.Length));
        var patterns = window.Principal.ColumnRange(0, count).Orthonormalize();
        return patterns.ColumnCount > 0 ? patterns : window.Principal.ColumnRange(0, 1);
    }

    private static float[] Ladder(double signalEnergy)
    {
        double first = Math.Min(MostFirstHeat, FirstEnergy / signalEnergy);
        int steps = (int)Math.Ceiling(-Math.Log(first, HeatStep));
        return [.. Enumerable.Range(0, steps + 1).Select(step => (float)Math.Pow(first, 1 - (double)step / steps))];
    }
}
