namespace EegGpu.Reports.Subjects;

/// <summary>The lines along which a map has one value, by marching squares.</summary>
internal static class Contours
{
    // A square's corners in turn, as rows and columns from its first.
    private static readonly (int Row, int Column)[] Corners = [(0, 0), (0, 1), (1, 1), (1, 0)];

    /// <param name="map">[row from the top, column], over the square from -1 to 1. No line enters a NaN.</param>
    /// <param name="level">The value.</param>
    public static IEnumerable<CoordinateLine> At(double[,] map, double level)
    {
        int size = map.GetLength(0);
        List<Coordinates> crossings = [];
        for (int row = 0; row < size - 1; row++)
        {
            for (int column = 0; column < size - 1; column++)
            {
                crossings.Clear();
                AddCrossings(map, level, row, column, crossings);
                for (int first = 0; first + 1 < crossings.Count; first += 2)
                    yield return new CoordinateLine(crossings[first], crossings[first + 1]);
            }
        }
    }

    private static void AddCrossings(double[,] map, double level, int row, int column, List<Coordinates> crossings)
    {
        int size = map.GetLength(0);
        for (int side = 0; side < Corners.Length; side++)
        {
            var from = Corners[side];
            var to = Corners[(side + 1) % Corners.Length];
            double start = map[row + from.Row, column + from.Column] - level;
            double end = map[row + to.Row, column + to.Column] - level;
            if (double.IsNaN(start + end) || (start < 0) == (end < 0))
                continue;

            double share = start / (start - end);
            double across = column + double.Lerp(from.Column, to.Column, share);
            double down = row + double.Lerp(from.Row, to.Row, share);
            crossings.Add(new Coordinates((2 * across + 1) / size - 1, 1 - (2 * down + 1) / size));
        }
    }
}
