namespace EegGpu.Formats.Text;

/// <summary>
/// The older Muse programs write a line for each message: its time, a path such as /muse/eeg, and its values. This
/// turns those lines, one for one, into the lines of a plain table.
/// </summary>
internal static class MuseLog
{
    public const string Note = "Of this log of messages, the EEG, the markers, blinks and jaw clenches were read.";

    private const string EegPath = "/muse/eeg";

    public static string[] Header { get; } = ["timestamps", "TP9", "AF7", "AF8", "TP10", "Marker"];

    private static int Electrodes => Header.Length - 2;

    public static bool IsEeg(string line) =>
        TextRows.Split(line, ',') is [_, var path, _, ..] && path.EndsWith(EegPath, StringComparison.Ordinal);

    /// <summary>Empty for a message that is neither a sample nor an event.</summary>
    public static string ToTableLine(string line)
    {
        if (TextRows.Split(line, ',') is not [var time, var path, .. var values])
            return "";
        if (IsEeg(line))
            return string.Join(',', [time, .. values.Take(Electrodes)]);
        bool isMarker = path.StartsWith("/marker", StringComparison.OrdinalIgnoreCase);
        bool isArtefact = path.Split('/')[^1] is "blink" or "jaw_clench" && values is ["1"];
        return isMarker || isArtefact ? time + new string(',', Electrodes + 1) + path : "";
    }
}
