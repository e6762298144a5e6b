using System.Globalization;
using System.Text;
using EegGpu.Formats.Writing;

namespace EegGpu.Formats.Edf;

/// <summary>
/// Makes the annotation signal of each record: its start, and then some events. An event may be in any record, so they
/// are shared out evenly, and a burst of them does not widen every record.
/// </summary>
internal sealed class EdfAnnotationWriter
{
    // Room for a sign, the digits of any record's start, and its three marks.
    private const int StartBytes = 24;

    private readonly byte[][] lists;
    private readonly decimal recordSeconds;
    private readonly int bytesPerRecord;

    public EdfAnnotationWriter(IEnumerable<Mark> marks, long records, EdfRecordSize size, NumberFormat format)
    {
        recordSeconds = decimal.Parse(size.Seconds, CultureInfo.InvariantCulture);
        string[] texts = [.. marks.Select(mark => List(mark, size.SampleRate))];
        int perRecord = (int)Math.Max(1, (texts.Length + records - 1) / records);
        lists = [.. texts.Chunk(perRecord).Select(some => Encoding.UTF8.GetBytes(string.Concat(some)))];
        Samples = (StartBytes + lists.Select(list => list.Length).DefaultIfEmpty().Max()) / format.Size + 1;
        bytesPerRecord = Samples * format.Size;
    }

    /// <summary>The signal's length in a record, counted as if it held numbers.</summary>
    public int Samples { get; }

    /// <summary>An empty text would not be an annotation.</summary>
    public static string Text(string label) => label == "" ? "event" : WriteJob.OnOneLine(label);

    public byte[] Of(long record)
    {
        var bytes = new byte[bytesPerRecord];
        int length = Encoding.ASCII.GetBytes(Invariant($"+{record * recordSeconds}\u0014\u0014\0"), bytes);
        if (record < lists.Length)
            lists[record].CopyTo(bytes, length);
        return bytes;
    }

    private static string List(Mark mark, double sampleRate)
    {
        string duration = mark.Event.Duration > 0 ? Invariant($"\u0015{mark.Event.Duration:0.#######}") : "";
        return Invariant($"+{mark.Sample / sampleRate:0.#######}{duration}\u0014{Text(mark.Event.Label)}\u0014\0");
    }
}
