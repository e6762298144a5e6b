using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Gives the EEG a new reference.</summary>
internal static class References
{
    /// <param name="recording">The input.</param>
    /// <param name="good">The rows that an average reference is taken over.</param>
    /// <param name="reference"><c>average</c>, or the labels of the channels whose mean is subtracted.</param>
    /// <param name="threads">Compute it as it is read.</param>
    public static Recording Apply(Recording recording, int[] good, IReadOnlyList<string> reference, HostThreads threads)
    {
        bool isAverage = reference is [var only] && only.Equals("average", StringComparison.OrdinalIgnoreCase);
        int[] from = isAverage ? good : ChannelChoice.Named(recording, reference, "`Reference`");
        int[] rows = [.. recording.AllRows.Where(row => recording.Channels[row].IsEeg).Union(from)];
        var offEveryEeg = Matrix.Build.Dense(rows.Length, 1, (i, _) => recording.Channels[rows[i]].IsEeg ? -1 : 0);
        var mean = Matrix.Build.Dense(1, rows.Length, (_, i) => from.Contains(rows[i]) ? 1.0 / from.Length : 0);
        return new SpatialSteps(recording, rows, threads).Update(offEveryEeg, mean);
    }
}
