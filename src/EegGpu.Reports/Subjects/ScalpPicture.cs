using EegGpu.Maps;
using EegGpu.Recordings;

namespace EegGpu.Reports.Subjects;

/// <summary>Small biharmonic maps for figures.</summary>
internal sealed class ScalpPicture(IReadOnlyList<PlanePoint> electrodes)
{
    private const int Size = 96;

    private readonly BiharmonicSpline spline = new(electrodes, Size);

    /// <summary>
    /// The rows of the channels with a position of their own, and their map; null if too few have one.
    /// </summary>
    public static (int[] Rows, ScalpPlane? Plane) Place(IReadOnlyList<Channel> channels)
    {
        var known = Enumerable.Range(0, channels.Count).Where(row => channels[row].Position is not null);
        int[] rows = [.. known.DistinctBy(row => channels[row].Position)];
        return rows.Length < ScalpPlane.LeastElectrodes
            ? ([], null)
            : (rows, new ScalpPlane([.. rows.Select(row => channels[row])]));
    }

    public void Draw(Plot plot, double[] values, double range, string? unit)
    {
        plot.Picture(spline.Draw(values), new CoordinateRect(-1, 1, -1, 1), range, unit, signed: true);
        plot.Head();
    }
}
