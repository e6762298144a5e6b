using EegGpu.Numerics;

namespace EegGpu.Flow.Chance;

/// <summary>
/// Whether counts gather at one latency. A surrogate turns each trial in time by its own amount, and what leaves at the
/// end comes in at the start.
/// </summary>
internal sealed class TimeShifts : PermutationTest
{
    // [trial][time, kind], less each trial's mean and standardized.
    private readonly double[][] trials;
    private readonly int kinds;
    private readonly int times;

    /// <param name="counts">[trial][time, kind].</param>
    /// <param name="kinds">What is counted at each time.</param>
    public TimeShifts(IReadOnlyList<double[]> counts, int kinds)
    {
        this.kinds = kinds;
        times = counts[0].Length / kinds;
        Matrix[] centred = [.. counts.Select(trial => Matrix.Build.Dense(kinds, times, [.. trial]))];
        Array.ForEach(centred, trial => trial.CentreRows());
        var byKind = Dense.JoinColumns(kinds, centred).Transposed();
        double[] scales = [.. Enumerable.Range(0, kinds).Select(kind => ScaleFor(byKind.ColumnEnergy(kind) / times))];
        double[] Scaled(Matrix trial) =>
            [.. trial.AsColumnMajorArray().Select((count, i) => count * scales[i % kinds])];
        trials = Array.ConvertAll(centred, Scaled);
    }

    protected override double[] Scores(HostRandom? random)
    {
        var sums = new double[times * kinds];
        foreach (double[] trial in trials)
        {
            int turn = random is null ? 0 : kinds * (int)(times * random.NextDouble());
            Dense.AddScaled(sums.AsSpan(turn), trial.AsSpan(..^turn), 1);
            Dense.AddScaled(sums.AsSpan(..turn), trial.AsSpan(^turn..), 1);
        }

        return sums;
    }
}
