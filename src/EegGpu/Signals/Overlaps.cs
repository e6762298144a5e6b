namespace EegGpu.Signals;

/// <summary>The part of a read that falls in one of several stretches that lie end to end.</summary>
/// <param name="Index">Which stretch.</param>
/// <param name="Skipped">Its samples before this part.</param>
/// <param name="Done">The read's samples before this part.</param>
/// <param name="Length">The part's samples.</param>
internal readonly record struct Overlap(int Index, long Skipped, int Done, int Length);

internal static class Overlaps
{
    /// <summary>
    /// Fills [row, sample] from the stretches that a read falls in, each of which gives its own part.
    /// </summary>
    public static void Read(
        long[] starts,
        long first,
        int count,
        int rows,
        Span<double> target,
        Action<Overlap, Span<double>> readPart
    )
    {
        foreach (var part in Of(starts, first, count))
        {
            bool isAll = part.Length == count;
            var piece = isAll ? target : new double[part.Length * rows];
            readPart(part, piece);
            for (int row = 0; !isAll && row < rows; row++)
                piece.Slice(row * part.Length, part.Length).CopyTo(target[(row * count + part.Done)..]);
        }
    }

    /// <param name="starts">Where each stretch begins, and then their total length.</param>
    /// <param name="first">The read's first sample.</param>
    /// <param name="count">The read's samples.</param>
    /// <param name="longest">A longer part is split.</param>
    public static IEnumerable<Overlap> Of(long[] starts, long first, int count, int longest = int.MaxValue)
    {
        int done = 0;
        while (done < count)
        {
            long sample = first + done;
            int found = Array.BinarySearch(starts, sample);
            int index = found >= 0 ? found : ~found - 1;
            int length = (int)Math.Min(Math.Min(count - done, longest), starts[index + 1] - sample);
            yield return new Overlap(index, sample - starts[index], done, length);
            done += length;
        }
    }
}
