namespace EegGpu.Formats.Text;

/// <summary>
/// BrainFlow writes no labels. For OpenBCI's boards a line is a packet's number, the EEG, other inputs, a time and a
/// marker, and its width shows the board.
/// </summary>
internal static class BrainFlowTable
{
    public const string Note = "There is no line of labels. The columns were named as BrainFlow lays out this board.";

    // The time is in seconds since 1970.
    private const double EarliestTime = 1e9;

    /// <summary>Null for any other table.</summary>
    public static string[]? Header(string[][] samples, int width)
    {
        // Ganglion, Cyton, and Cyton with Daisy.
        int electrodes = width switch
        {
            15 => 4,
            24 => 8,
            32 => 16,
            _ => 0,
        };
        if (electrodes == 0 || !samples.Where(row => row.Length >= width).All(Fits))
            return null;
        var eeg = Enumerable.Range(1, electrodes).Select(number => $"EEG {number}");
        var others = Enumerable.Range(1, width - electrodes - 3).Select(number => $"Other {number}");
        return ["Package", .. eeg, .. others, "Timestamp", "Marker"];

        bool Fits(string[] row) =>
            TextFile.Number(row[0]) is >= 0 and <= byte.MaxValue and var packet
            && double.IsInteger(packet)
            && TextFile.Number(row[width - 2]) > EarliestTime;
    }
}
