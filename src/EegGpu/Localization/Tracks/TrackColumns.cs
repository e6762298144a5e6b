using EegGpu.Localization.Filter;

namespace EegGpu.Localization.Tracks;

/// <summary>
/// The samples' peaks, arranged in columns. A column follows one dipole from its birth on, and then perhaps another.
/// </summary>
internal sealed class TrackColumns(IReadOnlyList<FilterSample> samples, int count)
{
    private readonly Cell[,] cells = new Cell[samples.Count, count];

    public int Count => count;

    public int Length => samples.Count;

    public Peak? this[int time, int column] =>
        cells[time, column] is { IsTaken: true } cell ? samples[time].Peaks[cell.Peak] : null;

    /// <param name="time">The sample.</param>
    /// <param name="column">Where its peak goes.</param>
    /// <param name="peak">That peak's number within the sample.</param>
    /// <param name="isBirth">Whether it is another dipole than the column had before.</param>
    public void Put(int time, int column, int peak, bool isBirth) =>
        cells[time, column] = new Cell(IsTaken: true, (byte)peak, isBirth);

    /// <summary>Gives each column of a sample the peak of another, as <paramref name="sources"/> lists them.</summary>
    public void Rearrange(int time, int[] sources)
    {
        Cell[] row = [.. sources.Select(source => cells[time, source])];
        for (int column = 0; column < count; column++)
            cells[time, column] = row[column];
    }

    public IEnumerable<int> StrongestFirst() =>
        Enumerable.Range(0, count).OrderByDescending(column => Seen(column, 0, Length).Sum(one => one.Peak.Power));

    /// <summary>A column's peaks, cut at each birth and at each of some other samples.</summary>
    public IEnumerable<IEnumerable<(int Sample, Peak Peak)>> Lives(int column, IEnumerable<int> cuts)
    {
        var births = Enumerable.Range(0, Length).Where(time => cells[time, column].IsBirth);
        int[] starts = [0, .. births.Union(cuts).Order(), Length];
        return starts.Zip(starts.Skip(1), (first, end) => Seen(column, first, end));
    }

    /// <summary>A column's peaks from one sample up to another, as far as there are samples.</summary>
    public IEnumerable<(int Sample, Peak Peak)> Seen(int column, int first, int end)
    {
        for (int time = Math.Max(0, first); time < Math.Min(end, Length); time++)
        {
            if (this[time, column] is { } peak)
                yield return (time, peak);
        }
    }

    private readonly record struct Cell(bool IsTaken, byte Peak, bool IsBirth);
}
