using EegGpu.Kernels.Motion;

namespace EegGpu.Flow;

/// <summary>Evenly spaced rows of a frame.</summary>
internal readonly record struct RowSet(int First, int Count, int Step)
{
    public IEnumerable<int> Rows
    {
        get
        {
            var (first, _, step) = this;
            return Enumerable.Range(0, Count).Select(index => first + index * step);
        }
    }

    /// <summary>The work items that cover a run of pixels at each row. Runs that touch become one.</summary>
    /// <param name="stride">Between the frame's rows.</param>
    /// <param name="before">How far a run starts before its row.</param>
    /// <param name="after">How far it goes on past the row's end.</param>
    public (int Items, PixelRuns Runs) Cover(int stride, int before = 0, int after = 0)
    {
        int start = First * stride - before;
        int length = before + stride + after;
        int gap = Step * stride - length;
        return gap > 0
            ? (Count * length, new PixelRuns(start, length, gap))
            : ((Count - 1) * Step * stride + length, new PixelRuns(start, length, Gap: 0));
    }
}
