using System.Text.RegularExpressions;
using System.Xml.Linq;
using EegGpu.Formats.Text;

namespace EegGpu.Formats.Xdf;

/// <summary>One stream of an XDF file: numbers or texts, each sample with a time on its sender's clock.</summary>
internal sealed partial class XdfStream(BinaryFile file, XElement header)
{
    /// <summary>Takes a sample's time on the recorder's clock, and its bytes.</summary>
    public delegate void SampleReader(double time, ReadOnlySpan<byte> values);

    public string Name { get; } = header.Text("name") ?? "";

    public string Type { get; } = header.Text("type") ?? "";

    /// <summary>Hertz; zero if samples come at any time.</summary>
    public double NominalRate { get; } = header.Number("nominal_srate") ?? 0;

    public int ChannelCount { get; } =
        header.Number("channel_count") is >= 0 and < int.MaxValue / sizeof(double) and var count
            ? (int)count
            : throw new InvalidDataException("a stream has no count of channels");

    /// <summary>Null for texts.</summary>
    public NumberFormat? Format { get; } =
        header.Text("channel_format") switch
        {
            "string" => null,
            "int8" => new NumberFormat(NumberKind.Signed, 1),
            "int16" => NumberFormat.Int16,
            "int32" => NumberFormat.Int32,
            "int64" => NumberFormat.Int64,
            "float32" => NumberFormat.Float32,
            "double64" => NumberFormat.Float64,
            var other => throw new InvalidDataException($"a stream has the unknown format '{other}'"),
        };

    /// <summary>The descriptions of its channels, as far as it has any.</summary>
    public XElement[] Channels { get; } = [.. header.Child("desc")?.Child("channels")?.All("channel") ?? []];

    public List<(long Offset, long Length)> Chunks { get; } = [];

    /// <summary>What had to be added to the sender's clock, at a time on it, to give the recorder's.</summary>
    public List<(double Time, double Offset)> ClockOffsets { get; } = [];

    public bool IsSignal => Format is not null && NominalRate > 0 && ChannelCount > 0 && !IsMarkers && HasSamples;

    /// <summary>
    /// Texts are markers. Numbers are if the stream is called so or, at no regular rate, if they may be codes.
    /// </summary>
    public bool IsMarkers =>
        Format is null
        || (MarkerWord().IsMatch(Type) && !Type.Contains("EEG", StringComparison.OrdinalIgnoreCase))
        || (NominalRate == 0 && ChannelCount == 1 && (MarkerWord().IsMatch(Name) || MayHoldCodes()));

    public bool HasSamples =>
        Chunks.Any(chunk => FirstCount(file.Read(chunk.Offset, Math.Min(chunk.Length, 1 + sizeof(long)))) > 0);

    /// <summary>
    /// Goes through the samples, a chunk at a time. One without a time is a step after the one before.
    /// </summary>
    public void ReadSamples(SampleReader take)
    {
        var clock = new XdfClock(ClockOffsets);
        double step = NominalRate > 0 ? 1 / NominalRate : 0;
        double stamp = 0;
        foreach (var (offset, length) in Chunks)
        {
            ReadOnlySpan<byte> rest = file.Read(offset, length);
            for (long count = TakeCount(ref rest); count > 0; count--)
            {
                bool isStamped = Take(ref rest, 1)[0] != 0;
                stamp = isStamped ? NumberFormat.Float64.One(Take(ref rest, sizeof(double))) : stamp + step;
                double time = clock.ToRecorder(stamp);
                if (!double.IsFinite(time))
                    throw new InvalidDataException($"a time of its stream '{Name}' is not a number");
                take(time, Take(ref rest, BytesOfValues(rest)));
            }
        }
    }

    /// <summary>
    /// Each marker's time and label. A regular stream has a sample at every step, so its blanks and zeros are no
    /// markers, and a number that it holds is one.
    /// </summary>
    public List<(double Time, string Label)> Markers()
    {
        List<(double Time, string Label)> markers = [];
        string previous = "";
        ReadSamples(Add);
        return markers;

        void Add(double time, ReadOnlySpan<byte> values)
        {
            string label = Label(values);
            bool isNone = Format is { } format
                ? label == previous || !format.DecodeAll(values).Any(value => value > 0)
                : string.IsNullOrWhiteSpace(label);
            if (NominalRate == 0 || !isNone)
                markers.Add((time, label));
            previous = label;
        }
    }

    /// <summary>A measurement, such as a heart rate, says so by its type or shows it by its fractions.</summary>
    private bool MayHoldCodes()
    {
        if (Type.Equals("RR", StringComparison.OrdinalIgnoreCase) || ChannelTypes.Guess(Type.Replace(" ", "")) != "eeg")
            return false;
        bool areWhole = true;
        ReadSamples((_, values) => areWhole &= double.IsInteger(Format!.Value.One(values)));
        return areWhole;
    }

    [GeneratedRegex("marker|event|trigger|stim|response|button", RegexOptions.IgnoreCase)]
    private static partial Regex MarkerWord();

    /// <summary>A sample's values as text, with a slash between them.</summary>
    private string Label(ReadOnlySpan<byte> values)
    {
        if (Format is { } format)
            return string.Join('/', format.DecodeAll(values).Select(value => Invariant($"{value}")));
        List<string> texts = [];
        while (!values.IsEmpty)
        {
            long length = TakeCount(ref values);
            texts.Add(TextFile.Decode(Take(ref values, length)));
        }

        return string.Join('/', texts.Where(text => text != ""));
    }

    private static long FirstCount(ReadOnlySpan<byte> bytes) => TakeCount(ref bytes);

    /// <summary>A count is the number of its own bytes, and then those.</summary>
    private static long TakeCount(ref ReadOnlySpan<byte> bytes)
    {
        int width = Take(ref bytes, 1)[0];
        if (width is not (1 or 4 or 8))
            throw new InvalidDataException($"a count in it has {width} bytes");
        return checked((long)new NumberFormat(NumberKind.Unsigned, width).One(Take(ref bytes, width)));
    }

    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> bytes, long length)
    {
        if (length > bytes.Length)
            throw new InvalidDataException("a chunk ends before its samples do");
        var taken = bytes[..(int)length];
        bytes = bytes[(int)length..];
        return taken;
    }

    private long BytesOfValues(ReadOnlySpan<byte> sample)
    {
        if (Format is { } format)
            return (long)ChannelCount * format.Size;
        var rest = sample;
        for (int channel = 0; channel < ChannelCount; channel++)
        {
            long length = TakeCount(ref rest);
            Take(ref rest, length);
        }

        return sample.Length - rest.Length;
    }
}
