using EegGpu.Numerics;

namespace EegGpu.Flow;

/// <summary>The mean of several sets of lobe curves, which may start and end at different times.</summary>
/// <param name="name">The kind of trial.</param>
/// <param name="zero">What time zero is: the stimulus or the response.</param>
/// <param name="rate">Frames a second.</param>
internal sealed class CurveAverage(string name, string zero, double rate)
{
    private const int Lobes = LobeBorders.LobeCount;

    // Lim smooths each curve with a moving average of five points.
    private const int SmoothingReach = 2;

    // Long before a response only the few slowest trials have begun, and their mean is noise.
    private const double LeastSupport = 0.25;

    private readonly SortedDictionary<long, (double[] Sum, int Count)> byFrame = [];
    private int trials;

    /// <summary>
    /// The tracked vectors in each lobe, as [pair][lobe], under a moving average that narrows at the ends.
    /// </summary>
    public static double[][] CurvesOf(IEnumerable<Trail> trails, int pairs)
    {
        double[][] curves = [.. Enumerable.Range(0, pairs).Select(_ => new double[Lobes])];
        foreach (var (point, vectors, _, _) in trails.SelectMany(trail => trail.Clusters))
        {
            int last = Math.Min(pairs - 1, point.Pair + SmoothingReach);
            for (int pair = Math.Max(0, point.Pair - SmoothingReach); pair <= last; pair++)
            {
                int reach = Math.Min(SmoothingReach, Math.Min(pair, pairs - 1 - pair));
                if (Math.Abs(pair - point.Pair) > reach)
                    continue;
                for (int lobe = 0; lobe < Lobes; lobe++)
                    curves[pair][lobe] += vectors[lobe] / (2.0 * reach + 1);
            }
        }

        return curves;
    }

    /// <summary>One trial, as [pair][lobe].</summary>
    public void Add(IEnumerable<double[]> curves, double firstTime)
    {
        Accumulate(curves, firstTime);
        trials++;
    }

    /// <summary>One subject's mean.</summary>
    public void Add(ConditionCurves subject)
    {
        if (subject.Times.Count > 0)
            Accumulate(subject.Curves.Storage.Chunk(Lobes), subject.Times[0]);
        trials += subject.Trials;
    }

    public ConditionCurves ToCurves()
    {
        int most = byFrame.Values.Select(frame => frame.Count).DefaultIfEmpty().Max();
        var supported = byFrame.Where(frame => frame.Value.Count >= LeastSupport * most).ToArray();
        double[][] means =
        [
            .. supported.Select(frame => Array.ConvertAll(frame.Value.Sum, sum => sum / frame.Value.Count)),
        ];
        return new ConditionCurves
        {
            Name = name,
            Zero = zero,
            Trials = trials,
            Times = [.. supported.Select(frame => frame.Key / rate)],
            Curves = means.StackRows(Lobes),
        };
    }

    private void Accumulate(IEnumerable<double[]> curves, double firstTime)
    {
        long frame = (long)Math.Round(firstTime * rate);
        foreach (double[] values in curves)
        {
            var (sum, count) = byFrame.GetValueOrDefault(frame, (new double[Lobes], 0));
            Dense.AddScaled(sum, values, 1);
            byFrame[frame] = (sum, count + 1);
            frame++;
        }
    }
}
