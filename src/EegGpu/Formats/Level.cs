namespace EegGpu.Formats;

/// <summary>A value that a trigger channel holds for <c>Length</c> samples of one epoch.</summary>
internal readonly record struct Level(int Epoch, long First, long Length, long Value)
{
    /// <summary>Neighbours with the same value become one.</summary>
    public static IEnumerable<Level> Joined(IEnumerable<Level> levels)
    {
        Level? pending = null;
        foreach (var level in levels)
        {
            if (pending is { } same && (same.Value, same.Epoch) == (level.Value, level.Epoch))
            {
                pending = same with { Length = same.Length + level.Length };
                continue;
            }

            if (pending is { } finished)
                yield return finished;
            pending = level;
        }

        if (pending is { } last)
            yield return last;
    }
}
