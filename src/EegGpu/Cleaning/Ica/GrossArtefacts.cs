using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Cleaning.Ica;

/// <summary>
/// Cuts out the seconds in which the whole cap moves. Each electrode then goes its own way, and ICA would spend its
/// components on that. A blink is large too, but it has one pattern, and stays.
/// </summary>
internal sealed class GrossArtefacts
{
    // In each channel's usual size: the root mean square beyond a window's strongest pattern, and with it.
    private const double MostBeyondOnePattern = 4;
    private const double MostInAll = 50;

    // An artefact's start and end, and the high-pass's ringing, reach into the windows beside it.
    private const int WindowsBeside = 1;

    private readonly int length;

    // [channel]: one over the median of its deviations in the windows.
    private readonly double[] scales;

    /// <param name="sample">Pieces [channel, time] that show what is usual.</param>
    /// <param name="rate">Hertz.</param>
    public GrossArtefacts(IReadOnlyList<Matrix> sample, double rate)
    {
        length = Math.Max(2, (int)rate);
        double[][] deviations = [.. sample.SelectMany(Windows).Select(SignalChecks.Spreads)];
        double Usual(int channel) => deviations.Select(window => window[channel]).Median();
        double[] usual = [.. Enumerable.Range(0, sample[0].RowCount).Select(Usual)];
        bool[] isFlat = SignalChecks.FindFlat(usual);
        scales = [.. usual.Select((size, channel) => isFlat[channel] ? 0 : 1 / size)];
    }

    /// <summary>The clean runs of a piece. Rows beyond the sample's own are cut alike, and not judged.</summary>
    public IEnumerable<Matrix> Without(Matrix piece)
    {
        bool[] isGross = [.. Windows(piece).Select(IsGross)];
        if (!isGross.Contains(true))
            return [piece];

        List<Matrix> runs = [];
        int first = 0;
        foreach (int window in Enumerable.Range(0, isGross.Length).Where(window => isGross[window]))
        {
            AddUpTo((window - WindowsBeside) * length);
            first = (window + WindowsBeside + 1) * length;
        }

        AddUpTo(piece.ColumnCount);
        return runs;

        void AddUpTo(int end)
        {
            if (end > first)
                runs.Add(piece.ColumnRange(first, end - first));
        }
    }

    private IEnumerable<Matrix> Windows(Matrix piece)
    {
        for (int first = 0; first < piece.ColumnCount; first += length)
            yield return piece.ColumnRange(first, Math.Min(length, piece.ColumnCount - first));
    }

    private bool IsGross(Matrix window)
    {
        var scaled = window.RowRange(0, scales.Length).Transposed().ScaleColumns(channel => scales[channel]);
        double values = scaled.RowCount * scaled.ColumnCount;
        double energy = scaled.Energy();
        double mostEnergy = values * MostBeyondOnePattern * MostBeyondOnePattern;
        if (energy <= mostEnergy)
            return false;
        return energy > values * MostInAll * MostInAll || energy - scaled.LargestEnergy() > mostEnergy;
    }
}
