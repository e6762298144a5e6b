namespace EegGpu.Formats;

/// <summary>
/// Notices binary samples that were sent as text, which puts a carriage return before each line feed.
/// </summary>
internal static class LineEnds
{
    private const int BytesExamined = 1 << 18;

    // In samples, one line feed in 256 follows a carriage return by chance.
    private const int FewestTelling = 4;

    /// <param name="file">A binary file.</param>
    /// <param name="offset">Where its samples begin.</param>
    /// <param name="sampleBytes">The width of a sample, or a factor of it other than 1.</param>
    public static void RequireUnconverted(BinaryFile file, long offset, int sampleBytes = 2)
    {
        if (offset >= file.Length)
            return;
        byte[] bytes = file.Read(offset, Math.Min(BytesExamined, file.Length - offset));
        int lineFeeds = bytes.AsSpan().Count((byte)'\n');
        if (lineFeeds < FewestTelling || bytes.AsSpan().Count("\r\n"u8) < lineFeeds)
            return;

        // A level of 2,573 has those two bytes too, but always at the same place within a sample.
        var places = Enumerable.Range(0, bytes.Length).Where(i => bytes[i] == '\n').Select(i => i % sampleBytes);
        if (places.Distinct().Count() > 1)
            throw new InputException(
                $"{file.Path} was changed in transit: its line ends were converted (LF to CRLF), as by FTP in text "
                    + "mode or by Git, and that has shifted its samples. Copy it again, as binary."
            );
    }
}
