using EegGpu.Numerics;

namespace EegGpu.Flow;

/// <summary>The mean of several sets of lobe curves, which may start and end at different times.</summary>
/// <param name="name">The kind of trial.</param>
/// <param name="zero">What time zero is: the stimulus or the response.</param>
/// <param name="rate">Frames a second.</param>
internal sealed class LobeCurves(string name, string zero, double rate)
{
    private readonly SortedDictionary<long, (double[] Sum, int Count)> sums = [];

    public string Name => name;

    public string Zero => zero;

    public int Trials { get; private set; }

    public double[] Times => [.. Supported.Select(entry => entry.Key / rate)];

    /// <summary>[time][lobe].</summary>
    public double[][] Mean =>
        [.. Supported.Select(entry => Array.ConvertAll(entry.Value.Sum, sum => sum / entry.Value.Count))];

    /// <summary>Long before a response only the few slowest trials have begun, and their mean is noise.</summary>
    private IEnumerable<KeyValuePair<long, (double[] Sum, int Count)>> Supported =>
        sums.Values.Max(entry => entry.Count) is var most ? sums.Where(entry => 4 * entry.Value.Count >= most) : [];

    /// <summary>The tracked vectors in each lobe, as [pair][lobe], under a 5-point moving average that narrows at the ends.</summary>
    public static double[][] Of(IEnumerable<Track> tracks, int pairs)
    {
        double[][] curves = [.. Enumerable.Range(0, pairs).Select(_ => new double[Lobes.Names.Length])];
        foreach (var point in tracks.SelectMany(track => track.Points))
            for (int pair = Math.Max(0, point.Pair - 2); pair <= Math.Min(pairs - 1, point.Pair + 2); pair++)
            {
                int reach = Math.Min(2, Math.Min(pair, pairs - 1 - pair));
                for (int lobe = 0; lobe < point.Vectors.Length && Math.Abs(pair - point.Pair) <= reach; lobe++)
                    curves[pair][lobe] += point.Vectors[lobe] / (2.0 * reach + 1);
            }

        return curves;
    }

    public void Add(IEnumerable<double[]> curves, double firstTime, int trials = 1)
    {
        long frame = (long)Math.Round(firstTime * rate);
        foreach (double[] values in curves)
        {
            var (sum, count) = sums.GetValueOrDefault(frame, (new double[values.Length], 0));
            Dense.AddScaled(sum, values, 1);
            sums[frame++] = (sum, count + 1);
        }

        Trials += trials;
    }
}
