namespace EegGpu.Reports.Subjects;

/// <summary>Closed curves in a plane, as line segments in any order.</summary>
internal sealed class Outline(IReadOnlyList<CoordinateLine> segments)
{
    /// <summary>By the parity of the crossings to its right. Every point is inside an outline of no segments.</summary>
    public bool Holds(Coordinates point)
    {
        bool IsCrossed(CoordinateLine line) =>
            (line.Y1 > point.Y) != (line.Y2 > point.Y)
            && double.Lerp(line.X1, line.X2, (point.Y - line.Y1) / (line.Y2 - line.Y1)) > point.X;
        return segments.Count == 0 || segments.Count(IsCrossed) % 2 == 1;
    }
}
