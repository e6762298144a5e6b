using System.Globalization;

namespace EegGpu.Formats.Edf;

/// <summary>The samples of a data record, and its seconds as the header gives them. Their ratio is the rate.</summary>
internal sealed record EdfRecordSize(int Samples, string Seconds)
{
    private const int FieldWidth = 8;

    // Seconds. Shorter records are slow to read, and longer ones are refused by some programs. Choices.
    private const double Shortest = 0.04;
    private const double Longest = 10;

    // As a share: under a microsecond in a quarter of an hour.
    private const double ExactRate = 1e-9;

    // The header has eight digits for the count of a record's samples, and this keeps the search short.
    private const int MostSamples = 200_000;

    public double SampleRate => Samples / double.Parse(Seconds, CultureInfo.InvariantCulture);

    /// <summary>One that gives the rate exactly; of those, one that needs no padding; and then near a second.</summary>
    public static EdfRecordSize For(double sampleRate, long totalSamples)
    {
        int most = (int)Math.Clamp(Longest * sampleRate, 1, MostSamples);
        int fewest = (int)Math.Clamp(Math.Min(Shortest * sampleRate, totalSamples), 1, most);
        var sizes = Enumerable
            .Range(fewest, most - fewest + 1)
            .Select(samples => new EdfRecordSize(samples, Text(samples / sampleRate)));
        return sizes.MinBy(size =>
            (
                Math.Max(ExactRate, Math.Abs(size.SampleRate / sampleRate - 1)),
                totalSamples % size.Samples != 0,
                Math.Abs(Math.Log(size.Samples / sampleRate))
            )
        )!;
    }

    private static string Text(double seconds)
    {
        int wholeDigits = Invariant($"{Math.Floor(seconds):0}").Length;
        return Math.Round(seconds, Math.Max(0, FieldWidth - 1 - wholeDigits))
            .ToString("0.######", CultureInfo.InvariantCulture);
    }
}
