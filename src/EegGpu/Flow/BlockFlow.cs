using EegGpu.Compute;
using EegGpu.Kernels.Motion;

namespace EegGpu.Flow;

/// <summary>Block matching by full search, and then a vector median: a vector for every cell.</summary>
internal sealed class BlockFlow : IMotionEstimator
{
    // Of vectors, above and below. The median reads a row and one more vector to either side.
    private const int MarginRows = 2;

    private readonly Device device;
    private readonly BlockLayout layout;
    private readonly Buffer<int> pixelOrder;
    private readonly KeepBestMatch choose;
    private readonly VectorMedian median;

    // The search, which holds the two reordered frames.
    private MatchBlocks match;

    public BlockFlow(Workspace workspace, CellGrid cells, int range)
    {
        device = workspace.Device;
        layout = new BlockLayout(cells, range);
        int margin = MarginRows * layout.VectorStride;
        int fieldLength = layout.Vectors + 2 * margin;

        pixelOrder = workspace.Upload<int>(layout.PixelOrder());
        var candidates = workspace.Upload<int>(Candidates(range));
        var columns = workspace.Upload<int>(layout.ColumnOffsets());
        var vectorPlaces = workspace.Upload<int>(layout.VectorPlaces());
        var scalp = workspace.Upload<float>(ScalpMask(cells, fieldLength)).Skip(margin);
        int shifts = (2 * range + 1) * (2 * range + 1);
        int parts = device.Span == 1 ? Math.Clamp(device.Breadth / layout.Vectors, 1, shifts) : 1;
        int matches = parts * layout.Vectors;
        var found = new Matches(
            workspace.Allocate<int>(matches),
            workspace.Allocate<float>(matches),
            parts,
            layout.Vectors
        );
        match = new MatchBlocks(
            First: NewFrame(),
            Second: NewFrame(),
            Columns: columns,
            RowStride: layout.RowStride,
            Block: cells.Side,
            Range: range,
            Candidates: candidates,
            Across: layout.VectorStride,
            Found: found
        );
        choose = new KeepBestMatch(found, candidates, NewField());
        median = new VectorMedian(From: choose.Vectors, scalp, layout.VectorStride, To: NewField());

        Buffer<float> NewFrame() => workspace.Allocate<float>(layout.Length).Skip(layout.Origin);
        Buffer<float> NewComponent() => workspace.Allocate<float>(fieldLength).Skip(margin);
        MotionField NewField() => new(Right: NewComponent(), Down: NewComponent(), vectorPlaces, IsInBlocks: 1);
    }

    public bool CanSkipRows => false;

    public MotionField Next(Buffer<float> frame, RowSet[] rows)
    {
        match = match with { First = match.Second, Second = match.First };
        device.Launch(layout.Length, new ReorderPixels(frame, pixelOrder, match.Second.Skip(-layout.Origin)));
        device.Launch(match.Found.Parts * layout.Vectors, match);
        device.Launch(layout.Vectors, choose);
        device.Launch(layout.Vectors, median);
        return median.To;
    }

    /// <summary>[displacement, right and down], shortest first.</summary>
    private static int[] Candidates(int range)
    {
        List<(int Right, int Down)> shifts = [];
        for (int down = -range; down <= range; down++)
        {
            for (int right = -range; right <= range; right++)
                shifts.Add((right, down));
        }

        var shortestFirst = shifts.OrderBy(shift => shift.Down * shift.Down + shift.Right * shift.Right);
        return [.. shortestFirst.SelectMany(shift => new[] { shift.Right, shift.Down })];
    }

    /// <summary>[block row, block], margins included: 1 on the scalp, and 0 elsewhere.</summary>
    private float[] ScalpMask(CellGrid cells, int length)
    {
        var mask = new float[length];
        for (int place = 0; place < length; place++)
        {
            int row = place / layout.VectorStride - MarginRows;
            int column = place % layout.VectorStride;
            mask[place] = cells.IsOnScalp(row, column) ? 1 : 0;
        }

        return mask;
    }
}
