using EegGpu.Maps;
using EegGpu.Numerics;

namespace EegGpu.Reports.Subjects;

/// <summary>Small biharmonic maps for figures.</summary>
internal sealed class ScalpPicture(PlanePoint[] electrodes)
{
    private const int Size = 96;

    private static readonly FrameLayout Layout = new(Size);

    private readonly Matrix solver = Biharmonic.Solver(electrodes);
    private readonly Matrix basis = Matrix.Build.Dense(electrodes.Length, Size * Size, (i, pixel) =>
        Biharmonic.Green(electrodes[i], Layout.Point(pixel / Size, pixel % Size))
    );

    public void Draw(Plot plot, double[] values, double range, string? unit)
    {
        var pixels = basis.TransposeTimes(solver.Times(Matrix.Build.Dense(values.Length, 1, values)));
        plot.Picture(
            Draws.Grid(Size, Size, (row, column) =>
                Layout.IsOnScalp(row, column) ? pixels[row * Size + column, 0] : double.NaN
            ),
            new(-1, 1, -1, 1),
            range,
            unit,
            signed: true
        );
        plot.Head();
    }
}
