using EegGpu.Formats.Text;

namespace EegGpu.Formats.Xdf;

/// <summary>
/// The chunks of Lab Streaming Layer's Extensible Data Format. Each is a length, a tag and, for those that are read, a
/// stream's number and the content. All of it is little-endian.
/// </summary>
internal static class XdfFile
{
    private const int StreamHeaderTag = 2;
    private const int SamplesTag = 3;
    private const int ClockOffsetTag = 4;

    private const int TagBytes = 2;
    private const int StreamNumberBytes = 4;

    public static ReadOnlySpan<byte> Signature => "XDF:"u8;

    /// <summary>Every stream, with where its samples lie.</summary>
    public static List<XdfStream> Streams(BinaryFile file, ICollection<string> warnings)
    {
        Dictionary<int, XdfStream> streams = [];
        long position = Signature.Length;
        while (ChunkAt(file, position) is var (start, length))
        {
            position = start + length;
            int tag = (int)file.Number(start, NumberFormat.UInt16);
            if (tag is not (StreamHeaderTag or SamplesTag or ClockOffsetTag))
                continue;
            int number = file.Int32(start + TagBytes, bigEndian: false);
            long content = start + TagBytes + StreamNumberBytes;
            if (tag == StreamHeaderTag)
                streams[number] = new XdfStream(
                    file,
                    XmlFile.Parse(TextFile.Decode(file.Read(content, position - content)), file.Path)
                );
            else if (!streams.TryGetValue(number, out var stream))
                throw new InvalidDataException($"it has data of stream {number}, which it does not describe");
            else if (tag == SamplesTag)
                stream.Chunks.Add((content, position - content));
            else
                stream.ClockOffsets.Add(
                    (
                        file.Number(content, NumberFormat.Float64),
                        file.Number(content + sizeof(double), NumberFormat.Float64)
                    )
                );
        }

        if (position < file.Length)
            warnings.Add(Invariant($"The file is cut off or damaged at byte {position:N0}, and was read up to there."));
        return [.. streams.Values];
    }

    /// <summary>Where the tag is, and the bytes from there. Null unless a whole chunk is at this place.</summary>
    private static (long Start, long Length)? ChunkAt(BinaryFile file, long position)
    {
        int width = position < file.Length ? file.Read(position, 1)[0] : 0;
        long start = position + 1 + width;
        if (width is not (1 or 4 or 8) || start > file.Length)
            return null;
        double length = file.Number(position + 1, new NumberFormat(NumberKind.Unsigned, width));
        return length >= TagBytes && length <= file.Length - start ? (start, (long)length) : null;
    }
}
