namespace EegGpu.Numerics;

/// <summary>
/// The cheapest way to pair two sets, by the Hungarian method. Rows join one at a time, each along the cheapest path
/// that ends at a free column and moves the rows on the way.
/// </summary>
internal sealed class Assignment
{
    public const int Unpaired = -1;

    private readonly double[,] costs;
    private readonly int[] rowOf;

    // With these taken off, no cost is negative, and that of each pair is zero.
    private readonly double[] rowPrices;
    private readonly double[] columnPrices;

    private Assignment(double[,] costs)
    {
        this.costs = costs;
        rowPrices = new double[costs.GetLength(0)];
        columnPrices = new double[costs.GetLength(1)];
        rowOf = [.. columnPrices.Select(_ => Unpaired)];
    }

    /// <param name="rows">The size of one set.</param>
    /// <param name="columns">The size of the other.</param>
    /// <param name="cost">Of a row with a column. It is not negative, and not finite if they may not pair.</param>
    /// <param name="unpairedCost">Of a row that is left alone.</param>
    /// <returns>Each row's column, or <see cref="Unpaired"/>.</returns>
    public static int[] Cheapest(int rows, int columns, Func<int, int, double> cost, double unpairedCost)
    {
        // Further columns stand for being left alone.
        var costs = new double[rows, columns + rows];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns + rows; column++)
                costs[row, column] = column < columns ? cost(row, column) : unpairedCost;
        }

        var assignment = new Assignment(costs);
        for (int row = 0; row < rows; row++)
            assignment.Add(row);
        return [.. Enumerable.Range(0, rows).Select(row => assignment.rowOf.AsSpan(0, columns).IndexOf(row))];
    }

    private void Add(int newRow)
    {
        var distances = new double[rowOf.Length];
        Array.Fill(distances, double.PositiveInfinity);
        var cameFrom = new int[rowOf.Length];
        var isSettled = new bool[rowOf.Length];

        // Dijkstra's search. A column that is taken leads on to its row.
        int column = Unpaired;
        double distance = 0;
        for (int row = newRow; row != Unpaired; row = rowOf[column])
        {
            int nearest = Unpaired;
            for (int next = 0; next < rowOf.Length; next++)
            {
                if (isSettled[next])
                    continue;
                double through = distance + costs[row, next] - rowPrices[row] - columnPrices[next];
                if (through < distances[next])
                    (distances[next], cameFrom[next]) = (through, column);
                if (nearest == Unpaired || distances[next] < distances[nearest])
                    nearest = next;
            }

            (column, distance) = (nearest, distances[nearest]);
            isSettled[column] = true;
        }

        rowPrices[newRow] += distance;
        for (int taken = 0; taken < rowOf.Length; taken++)
        {
            if (!isSettled[taken] || rowOf[taken] == Unpaired)
                continue;
            rowPrices[rowOf[taken]] += distance - distances[taken];
            columnPrices[taken] -= distance - distances[taken];
        }

        for (; column != Unpaired; column = cameFrom[column])
            rowOf[column] = cameFrom[column] == Unpaired ? newRow : rowOf[cameFrom[column]];
    }
}
