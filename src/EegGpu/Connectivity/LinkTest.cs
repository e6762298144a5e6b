namespace EegGpu.Connectivity;

/// <summary>Each link's p-value, and whether it is significant, both as [source, target].</summary>
internal sealed record LinkTest(double[] PValues, bool[] Significant)
{
    /// <summary>The links that passed the test, but that something else in the data could have made.</summary>
    public bool[] Withheld { get; init; } = new bool[PValues.Length];

    /// <summary>
    /// Controls the false-discovery rate over all of a measure's links (Benjamini and Hochberg 1995).
    /// </summary>
    public static LinkTest Of(double[] pValues, int signals, bool isDirected, double falseDiscoveryRate)
    {
        int[] pairs = [.. MeasureResult.Pairs(signals, isDirected)];
        var ascending = pairs.Select(pair => pValues[pair]).Order();
        var passing = ascending.Where((p, rank) => p <= falseDiscoveryRate * (rank + 1) / pairs.Length);
        double largestPassing = passing.LastOrDefault(-1);

        var significant = new bool[pValues.Length];
        foreach (int pair in pairs.Where(pair => pValues[pair] <= largestPassing))
        {
            var (source, target) = Math.DivRem(pair, signals);
            significant[pair] = true;
            if (!isDirected)
                significant[target * signals + source] = true;
        }

        return new LinkTest(pValues, significant);
    }

    /// <param name="isDoubtful">Given a source and a target.</param>
    public LinkTest Withholding(Func<int, int, bool> isDoubtful)
    {
        int signals = (int)Math.Sqrt(PValues.Length);
        bool[] withheld =
        [
            .. Significant.Select((passed, pair) => passed && isDoubtful(pair / signals, pair % signals)),
        ];
        bool[] significant = [.. Significant.Zip(withheld, (passed, isWithheld) => passed && !isWithheld)];
        return this with { Significant = significant, Withheld = withheld };
    }
}
