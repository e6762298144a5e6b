using EegGpu.Compute;
using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling.Schemes;

/// <summary>Lays sorted points along a list of weights, and counts those below each cumulative weight.</summary>
internal abstract class SortedDraws(Workspace workspace, int population)
{
    protected Device Device { get; } = workspace.Device;

    protected int Population { get; } = population;

    protected Buffer<ShareScale> Scale { get; } = workspace.Allocate<ShareScale>(1);

    /// <summary>Draws as many as the population lacks beside the number that <paramref name="kept"/> holds.</summary>
    public void Run(Cumulative weights, Buffer<long> kept, RandomKey key, Buffer<int> cumulativeOffspring)
    {
        Device.Launch(1, new FindShareScale(weights, Population, kept, Scale));
        Count(weights, kept, key, cumulativeOffspring);
    }

    protected abstract void Count(
        Cumulative weights,
        Buffer<long> kept,
        RandomKey key,
        Buffer<int> cumulativeOffspring
    );
}

/// <summary>
/// One point in each unit stratum: at an offset of its own, or at one that all share (Kitagawa 1996).
/// </summary>
internal sealed class StratifiedDraws(Workspace workspace, int population, bool shareOffset)
    : SortedDraws(workspace, population)
{
    private readonly Buffer<int> offsets = workspace.Allocate<int>(shareOffset ? 1 : population + 1);

    protected override void Count(Cumulative weights, Buffer<long> kept, RandomKey key, Buffer<int> cumulativeOffspring)
    {
        int offsetTiles = shareOffset ? 1 : Layout.Tiles(Population + 1);
        int stratumMask = shareOffset ? 0 : -1;
        Device.Launch(offsetTiles, new FillRandomWords(key, offsets));
        int span = Math.Min(Device.Span, Layout.Tile);
        var count = new CountStrata(weights, Scale, offsets, stratumMask, cumulativeOffspring, span);
        Device.Launch(weights.Tiles * (Layout.Tile / span), count);
    }
}

/// <summary>Independent uniform points.</summary>
internal sealed class MultinomialDraws(Workspace workspace, int population) : SortedDraws(workspace, population)
{
    // The gap after the last point, and room for a vector load that starts there.
    private const int Extra = 1 + Layout.WidestLanes;

    private readonly PrefixSum spacings = new(workspace, population + Extra);
    private readonly Buffer<ShareScale> spacingScale = workspace.Allocate<ShareScale>(1);
    private readonly Buffer<int> cells = workspace.Allocate<int>(population + Extra);
    private readonly Buffer<int> cellStarts = workspace.Allocate<int>(population + 1);

    protected override void Count(Cumulative weights, Buffer<long> kept, RandomKey key, Buffer<int> cumulativeOffspring)
    {
        Device.Launch(spacings.Tiles, new DrawSpacings(key, Scale, spacings.List));
        spacings.Scan();
        Device.Launch(1, new FindShareScale(spacings.List, Population, kept, spacingScale));
        Device.Launch(spacings.Tiles, new PlacePoints(spacings.List, spacingScale, cells));

        // The first point of cell k is found as the parent of child k is.
        Device.Launch(
            Layout.Pieces(Population + 1, Device.Span),
            new ListAncestors(cells, Parents: Population + Extra, cellStarts, Children: Population + 1, Device.Span)
        );
        Device.Launch(
            weights.Tiles,
            new CountPoints(weights, Scale, spacings.List.Values, cellStarts, cumulativeOffspring)
        );
    }
}
