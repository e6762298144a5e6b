using System.Runtime.CompilerServices;

namespace EegGpu.Flow;

/// <summary>
/// Clusters by a threshold that falls from a frame's peak to half of it. A cell that touches no cluster, on any of
/// eight sides, starts one; a cell between two joins its highest neighbour's, so touching peaks stay apart.
/// </summary>
internal sealed class PeakSweep(CellGrid cells)
{
    // A peak that rises less than this share of the frame's above its saddle is a ripple, which steps of threshold would not see.
    private const float Ripple = 0.03f;

    private readonly int[] scalp =
    [
        .. Enumerable.Range(0, cells.Count).Where(cell => cells.IsOnScalp(cell / cells.Across, cell % cells.Across)),
    ];
    private readonly int[] peaks = new int[cells.Count];

    /// <summary>Each cluster's cells, its peak first. A frame that is flat, or nowhere above the floor, has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<List<int>> Clusters(float[] levels, double floor)
    {
        float top = float.MinValue,
            bottom = float.MaxValue;
        foreach (int cell in scalp)
            (top, bottom) = (Math.Max(top, levels[cell]), Math.Min(bottom, levels[cell]));
        if (!(top > floor) || top - bottom < 0.1 * top)
            return [];
        int[] active = Array.FindAll(scalp, cell => levels[cell] > top / 2);
        Array.Sort(Array.ConvertAll(active, cell => -levels[cell]), active);
        Array.Fill(peaks, -1);
        int across = cells.Across;
        foreach (int cell in active)
        {
            int highest = -1;
            for (int pass = 0; pass < 2; pass++)
            for (int row = Math.Max(cell / across - 1, 0); row <= Math.Min(cell / across + 1, across - 1); row++)
            for (
                int other = row * across + Math.Max(cell % across - 1, 0);
                other <= row * across + Math.Min(cell % across + 1, across - 1);
                other++
            )
            {
                if (peaks[other] < 0)
                    continue;
                if (pass == 0)
                    highest = highest < 0 || levels[other] > levels[highest] ? other : highest;
                else if (
                    Peak(highest) is var own
                    && Peak(other) is var theirs
                    && Math.Min(levels[own], levels[theirs]) - levels[cell] < Ripple * top
                )
                    peaks[own] = peaks[theirs] = levels[own] >= levels[theirs] ? own : theirs;
            }

            peaks[cell] = highest < 0 ? cell : Peak(highest);
        }

        return [.. active.GroupBy(Peak).Select(cluster => cluster.ToList())];
    }

    private int Peak(int cell)
    {
        while (peaks[cell] != cell)
            cell = peaks[cell];
        return cell;
    }
}
