using System.Runtime.CompilerServices;

namespace EegGpu.Flow;

/// <summary>
/// Clusters by a threshold that falls from a frame's peak to half of it. A cell that touches no cluster, on any of
/// eight sides, starts one; a cell between two joins its highest neighbour's, so touching peaks stay apart.
/// </summary>
internal sealed class PeakSweep(CellGrid cells)
{
    // A peak that rises less than this share of the frame's above its saddle is a ripple, which steps of threshold
    // would not see.
    private const float Ripple = 0.03f;

    // A frame whose levels span less than this share of its peak counts as flat. The value is a choice.
    private const double LeastContrast = 0.1;

    private const int MostNeighbours = 8;
    private const int NotReached = -1;

    private readonly int across = cells.Across;
    private readonly int[] scalp = [.. Enumerable.Range(0, cells.Count).Where(cells.IsCellOnScalp)];

    // Each cluster is a tree, whose root is its peak and its own parent.
    private readonly int[] parents = new int[cells.Count];

    /// <summary>Each cluster's cells, peak first. A frame that is flat, or nowhere above the floor, has none.</summary>
    /// <param name="levels">[cell].</param>
    /// <param name="floor">In the same grey levels.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<List<int>> Clusters(float[] levels, double floor)
    {
        var (bottom, top) = Extremes(levels);
        bool isAboveFloor = top > floor;
        bool isFlat = top - bottom < LeastContrast * top;
        if (!isAboveFloor || isFlat)
            return [];

        int[] active = HighestFirst(levels, above: top / 2);
        Array.Fill(parents, NotReached);
        Span<int> scratch = stackalloc int[MostNeighbours];
        foreach (int cell in active)
            Join(cell, ReachedNeighbours(cell, scratch), levels, leastRise: Ripple * top);

        return [.. active.GroupBy(Peak).Select(cluster => cluster.ToList())];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (float Bottom, float Top) Extremes(float[] levels)
    {
        float bottom = float.MaxValue;
        float top = float.MinValue;
        foreach (int cell in scalp)
        {
            bottom = Math.Min(bottom, levels[cell]);
            top = Math.Max(top, levels[cell]);
        }

        return (bottom, top);
    }

    private int[] HighestFirst(float[] levels, float above)
    {
        int[] active = Array.FindAll(scalp, cell => levels[cell] > above);
        float[] depths = Array.ConvertAll(active, cell => -levels[cell]);
        Array.Sort(keys: depths, items: active);
        return active;
    }

    /// <summary>The neighbours that are in a cluster already, which the cell itself is not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> ReachedNeighbours(int cell, Span<int> scratch)
    {
        var (ownRow, ownColumn) = Math.DivRem(cell, across);
        int lastRow = Math.Min(ownRow + 1, across - 1);
        int lastColumn = Math.Min(ownColumn + 1, across - 1);
        int count = 0;
        for (int row = Math.Max(ownRow - 1, 0); row <= lastRow; row++)
        {
            for (int column = Math.Max(ownColumn - 1, 0); column <= lastColumn; column++)
            {
                int other = row * across + column;
                if (parents[other] != NotReached)
                    scratch[count++] = other;
            }
        }

        return scratch[..count];
    }

    /// <summary>Puts a cell in a cluster. Where it is the saddle of a mere ripple, the two clusters merge.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Join(int cell, ReadOnlySpan<int> neighbours, float[] levels, float leastRise)
    {
        if (neighbours.IsEmpty)
        {
            parents[cell] = cell;
            return;
        }

        int highest = neighbours[0];
        foreach (int other in neighbours)
        {
            if (levels[other] > levels[highest])
                highest = other;
        }

        foreach (int other in neighbours)
        {
            int own = Peak(highest);
            int theirs = Peak(other);
            float rise = Math.Min(levels[own], levels[theirs]) - levels[cell];
            if (rise < leastRise)
            {
                int higher = levels[own] >= levels[theirs] ? own : theirs;
                parents[own] = higher;
                parents[theirs] = higher;
            }
        }

        parents[cell] = Peak(highest);
    }

    private int Peak(int cell)
    {
        while (parents[cell] != cell)
            cell = parents[cell];
        return cell;
    }
}
