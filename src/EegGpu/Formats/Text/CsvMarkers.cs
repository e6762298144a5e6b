namespace EegGpu.Formats.Text;

/// <summary>The events of one column of a table. A marker that is held over several samples is one event.</summary>
internal sealed class CsvMarkers(string heading)
{
    // A column of numbers with more kinds than this, that changes at most rows, is a signal or a counter. A choice.
    private const int MostCodes = 32;

    private readonly List<(long Sample, string Label)> changes = [];
    private readonly List<(long Sample, string Label)> betweenSamples = [];

    public int Count => Listed.Count();

    private IEnumerable<(long Sample, string Label)> Listed =>
        changes.Concat(betweenSamples).Where(marker => marker.Label != "0");

    /// <param name="cell">What the column holds on a line.</param>
    /// <param name="sample">That line's sample, or else the next.</param>
    /// <param name="isSample">False for a line with a marker and no values.</param>
    /// <returns>Whether the cell holds a marker.</returns>
    public bool Add(string cell, long sample, bool isSample)
    {
        string label = CsvLayout.IsMissing(cell) ? "0" : cell;
        if (label != "0" && TextFile.Number(cell) is { } code)
            label = Invariant($"{code + 0.0}");
        if (!isSample)
            betweenSamples.Add((sample, label));
        else if (changes.Count == 0 || changes[^1].Label != label)
            changes.Add((sample, label));
        return label != "0";
    }

    /// <summary>A column that an amplifier's trigger port filled is read as any trigger channel is.</summary>
    public IEnumerable<(long Sample, string Label)> Events(
        long samples,
        double sampleRate,
        ReadOptions options,
        ICollection<string> warnings
    )
    {
        var codes = TextFile.Numbers(changes.Select(change => change.Label));
        if (codes.Contains(null))
            return Listed;
        if (2 * changes.Count > samples && codes.Distinct().Count() > MostCodes && options.TriggerMask is null)
            return NoneOfASignal(warnings);

        bool areBits = codes.All(code => code is >= 0 and <= uint.MaxValue && double.IsInteger(code.Value));
        bool isPort = options.TriggerMask is not null || (ChannelTypes.Guess(heading) == "stim" && !codes.Contains(0));
        if (!areBits || !isPort || betweenSamples.Count > 0)
            return Listed;
        var ends = changes.Skip(1).Select(change => change.Sample).Append(samples);
        long mask = options.TriggerMask ?? Triggers.AllBits;
        var levels = changes
            .Zip(ends, codes)
            .Select(run => new Level(
                0,
                run.First.Sample,
                run.Second - run.First.Sample,
                (long)run.Third!.Value & mask
            ));
        var decoded = new TriggerCodes(heading, [.. Level.Joined(levels)], sampleRate, options, warnings);
        if (decoded.IsAnalogue)
            return NoneOfASignal(warnings);
        return decoded.Onsets(countsStart: true).Select(level => (level.First, Invariant($"{level.Value}")));
    }

    private (long Sample, string Label)[] NoneOfASignal(ICollection<string> warnings)
    {
        warnings.Add(
            $"The column '{heading}' gives no events, since it changes at most rows, as a signal does. "
                + "`TriggerMask` names the bits to take as they are."
        );
        return [];
    }
}
