using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.Surfaces;

/// <summary>
/// Solves each net's banded equations by Cholesky, for its displacement from the start. An item is a net, and the lanes
/// run along the band.
/// </summary>
internal readonly record struct SolveNets(NetEquations Equations) : IKernel
{
    private const int Row = NetEquations.Row;
    private const int Axes = 3;

    // Keeps a pivot that rounding took to zero or below from giving NaN.
    private const float LeastPivot = 1e-12f;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => Shape.Unknowns * Shape.Width * Shape.Width / 48;

    private BandShape Shape => Equations.Shape;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<float> band = Equations.BandOf(item);
        Buffer<float> sides = Equations.SidesOf(item);
        for (int row = 0; row < Shape.Unknowns; row += BandShape.PanelRows)
        {
            FactorPanel<TFloat, TInt, TMemory>(memory, band.Skip(row * Shape.Stride));
            SubstitutePanel<TFloat, TInt, TMemory>(memory, band.Skip(row * Shape.Stride), sides.Skip(row * Row));
        }

        SubstituteBack<TFloat, TInt, TMemory>(memory, band, sides, Equations.NetOf(item));
    }

    /// <summary>Solves for each control point's displacement, last first, and adds it to the start.</summary>
    [MethodImpl(AggressiveInlining)]
    private void SubstituteBack<TFloat, TInt, TMemory>(
        TMemory memory,
        Buffer<float> band,
        Buffer<float> sides,
        Buffer<Quad> net
    )
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        // The sums start from the furthest row, so that the one written last is needed last.
        int reach = (Shape.Width + 3) & ~3;
        for (int row = Shape.Unknowns - 1; row >= 0; row--)
        {
            Buffer<float> own = band.Skip(row * Shape.Stride);
            Buffer<float> side = sides.Skip(row * Row);
            for (int at = 0; at < Axes; at += TFloat.Count)
            {
                TFloat known = FourSums<TFloat, TInt, TMemory>.Of(
                    memory,
                    own.Skip(reach),
                    -1,
                    side.Skip(reach * Row + at),
                    -Row,
                    reach
                );
                memory.Store(side, at, (memory.Load(side, at) - known) * memory.Read(own, 0));
            }

            Quad start = memory.Read(Equations.Start, row);
            float x = start.X + memory.Read(side, 0);
            float y = start.Y + memory.Read(side, 1);
            float z = start.Z + memory.Read(side, 2);
            memory.Write(net, row, new Quad(start.Index, x, y, z));
        }
    }

    /// <summary>Turns four rows of the band into the factor's, a vector of columns at a time.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void FactorPanel<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> band)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int stride = Shape.Stride;
        int down = stride - 1;
        for (int column = 0; column < Shape.Width + BandShape.PanelRows; column += TFloat.Count)
        {
            var panel = Panel<TFloat, TInt, TMemory>.Remainder(
                memory,
                band,
                down,
                band.Skip(column),
                down,
                Shape.Width - column
            );
            panel.First = FinishRow<TFloat, TInt, TMemory>(memory, band, column, panel.First);
            panel.EliminateFirst(memory, band);
            panel.Second = FinishRow<TFloat, TInt, TMemory>(memory, band.Skip(stride), column - 1, panel.Second);
            panel.EliminateSecond(memory, band.Skip(stride));
            panel.Third = FinishRow<TFloat, TInt, TMemory>(memory, band.Skip(2 * stride), column - 2, panel.Third);
            panel.EliminateThird(memory, band.Skip(2 * stride));
            FinishRow<TFloat, TInt, TMemory>(memory, band.Skip(3 * stride), column - 3, panel.Fourth);
        }
    }

    /// <summary>
    /// Divides a vector of a row by the root of its pivot, and stores it. The diagonal keeps the root's inverse.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private static TFloat FinishRow<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> diagonal, int at, TFloat rest)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        if (at > 0)
        {
            rest *= memory.Read(diagonal, 0);
            memory.Store(diagonal, at, rest);
            return rest;
        }

        // The pivot reaches the other lanes through memory. Those left of it are the zeros that end the row before.
        TInt place = TInt.LaneIndex + at;
        memory.Store(diagonal, at, rest);
        TFloat scale = 1f / TFloat.Sqrt(TFloat.Max(memory.Read(diagonal, 0), LeastPivot));
        rest = TFloat.Select(place > 0, rest * scale, 0f);
        memory.Store(diagonal, at, TFloat.Select(TInt.Equal(place, 0), scale, rest));
        return rest;
    }

    /// <summary>The forward substitution of four rows, while their part of the factor is in cache.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void SubstitutePanel<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> band, Buffer<float> sides)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int stride = Shape.Stride;
        for (int at = 0; at < Axes; at += TFloat.Count)
        {
            var panel = Panel<TFloat, TInt, TMemory>.Remainder(
                memory,
                band,
                stride - 1,
                sides.Skip(at),
                Row,
                Shape.Width
            );
            panel.First *= memory.Read(band, 0);
            panel.EliminateFirst(memory, band);
            panel.Second *= memory.Read(band, stride);
            panel.EliminateSecond(memory, band.Skip(stride));
            panel.Third *= memory.Read(band, 2 * stride);
            panel.EliminateThird(memory, band.Skip(2 * stride));
            panel.Fourth *= memory.Read(band, 3 * stride);
            memory.Store(sides, at, panel.First);
            memory.Store(sides, Row + at, panel.Second);
            memory.Store(sides, 2 * Row + at, panel.Third);
            memory.Store(sides, 3 * Row + at, panel.Fourth);
        }
    }
}
