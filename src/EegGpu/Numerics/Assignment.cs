namespace EegGpu.Numerics;

/// <summary>The cheapest way to pair two small sets, by dynamic programming over the subsets of one of them.</summary>
internal static class Assignment
{
    /// <summary>The subsets are visited, so there cannot be many more.</summary>
    public const int MostColumns = 16;

    public const int Unpaired = -1;

    /// <param name="rows">The size of one set.</param>
    /// <param name="columns">The size of the other.</param>
    /// <param name="cost">Of a row with a column; infinite if they may not pair.</param>
    /// <param name="unpairedCost">Of a row that is left alone.</param>
    /// <returns>Each row's column, or <see cref="Unpaired"/>.</returns>
    public static int[] Cheapest(int rows, int columns, Func<int, int, double> cost, double unpairedCost)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(columns, MostColumns);

        // The cheapest pairing of the rows so far for each set of columns that it uses, with a bit for each.
        var cheapest = new Dictionary<int, Pairing> { [0] = new(Cost: 0, Columns: []) };
        for (int row = 0; row < rows; row++)
        {
            double[] costs = [.. Enumerable.Range(0, columns).Select(column => cost(row, column))];
            cheapest = Extend(cheapest, costs, unpairedCost);
        }

        return cheapest.Values.MinBy(pairing => pairing.Cost)!.Columns;
    }

    /// <summary>Gives one more row each column that is free, or none.</summary>
    private static Dictionary<int, Pairing> Extend(Dictionary<int, Pairing> cheapest, double[] costs, double unpaired)
    {
        Dictionary<int, Pairing> extended = [];
        foreach (var (used, pairing) in cheapest)
        {
            for (int column = 0; column < costs.Length; column++)
            {
                int bit = 1 << column;
                if ((used & bit) == 0 && double.IsFinite(costs[column]))
                    Offer(used | bit, pairing.With(column, costs[column]));
            }

            Offer(used, pairing.With(Unpaired, unpaired));
        }

        return extended;

        void Offer(int used, Pairing pairing)
        {
            if (!extended.TryGetValue(used, out var rival) || pairing.Cost < rival.Cost)
                extended[used] = pairing;
        }
    }

    /// <summary>The columns of the first rows, and their total cost.</summary>
    private sealed record Pairing(double Cost, int[] Columns)
    {
        public Pairing With(int column, double cost) => new(Cost + cost, [.. Columns, column]);
    }
}
