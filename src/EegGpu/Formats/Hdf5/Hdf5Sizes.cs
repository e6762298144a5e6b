using System.Buffers.Binary;
using Microsoft.Win32.SafeHandles;

namespace EegGpu.Formats.Hdf5;

/// <summary>
/// Checks the sizes in those HDF5 structures from which PureHDF allocates without looking: heaps, links, attributes and
/// fill values. The layouts are those of the HDF5 File Format Specification, with addresses and lengths of 8 bytes.
/// </summary>
/// <param name="file">Read without moving its position.</param>
/// <param name="origin">Where addresses count from.</param>
internal sealed class Hdf5Sizes(SafeFileHandle file, long origin)
{
    // Continuations could lead in a circle. Real object headers stay far below this many chunks.
    private const int MostChunks = 4096;

    // Version 2 of an object header begins each chunk with a signature, and ends it with a checksum.
    private const int SignatureBytes = 4;
    private const int ChecksumBytes = 4;

    private readonly long fileLength = RandomAccess.GetLength(file);

    /// <summary>The types of header message that are checked.</summary>
    private enum MessageType
    {
        OldFillValue = 4,
        FillValue = 5,
        Link = 6,
        Attribute = 12,
        Continuation = 16,
    }

    /// <summary>
    /// Both heaps keep their size 8 bytes in. So does each object of a global heap, up to the free space, whose index
    /// is 0.
    /// </summary>
    public void CheckHeap(long start, bool isGlobal)
    {
        const int SizeOffset = 8;
        const int HeaderBytes = 16;

        long end = start + Within(Int64(start + SizeOffset), fileLength);
        if (!isGlobal)
            return;
        long at = start + HeaderBytes;
        while (at + HeaderBytes <= end && UInt16(at) != 0)
        {
            long size = Within(Int64(at + SizeOffset), end - at);
            at += HeaderBytes + PadToEight(size);
        }
    }

    /// <summary>An object header is chunks of messages, one of which may point to a further chunk.</summary>
    public void CheckObjectHeader(long start)
    {
        var (layout, first) = Byte(start) == 1 ? Version1Header(start) : Version2Header(start);
        List<Chunk> chunks = [first];
        for (int i = 0; i < chunks.Count; i++)
            CheckChunk(chunks[i], layout, chunks);
    }

    private static long Within(double size, long most)
    {
        if (size >= 0 && size <= most)
            return (long)size;
        throw new InvalidDataException("a part of it claims more bytes than it has");
    }

    private static long PadToEight(long size) => (size + 7) & ~7;

    /// <summary>The lowest two bits of some flags give the bytes of a size: 1, 2, 4 or 8.</summary>
    private static int SizeWidth(int flags) => 1 << (flags & 3);

    private (MessageLayout Layout, Chunk First) Version1Header(long start)
    {
        const int SizeOffset = 8;
        const int MessagesOffset = 16;

        var layout = new MessageLayout(IsVersion1: true, TypeBytes: 2, PrefixBytes: 8);
        return (layout, new Chunk(start + MessagesOffset, Within(UInt32(start + SizeOffset), fileLength)));
    }

    /// <summary>After the signature and the version, flags say which fields come before the chunk's size.</summary>
    private (MessageLayout Layout, Chunk First) Version2Header(long start)
    {
        const int FlagsOffset = 5;
        const int TracksCreationOrder = 1 << 2;
        const int HasAttributeLimits = 1 << 4;
        const int HasTimes = 1 << 5;

        int flags = Byte(start + FlagsOffset);
        long at = start + FlagsOffset + 1;
        if ((flags & HasTimes) != 0)
            at += 4 * sizeof(uint);
        if ((flags & HasAttributeLimits) != 0)
            at += 2 * sizeof(ushort);
        int width = SizeWidth(flags);
        int prefixBytes = (flags & TracksCreationOrder) != 0 ? 6 : 4;
        var layout = new MessageLayout(IsVersion1: false, TypeBytes: 1, prefixBytes);
        return (layout, new Chunk(at + width, Within(Number(at, width), fileLength)));
    }

    /// <summary>Checks each message, and adds the chunks that they point to.</summary>
    private void CheckChunk(Chunk chunk, MessageLayout layout, List<Chunk> chunks)
    {
        // The body of a shared message is only a pointer to it.
        const int IsShared = 1 << 1;

        long end = chunk.Start + chunk.Length;
        long at = chunk.Start;
        while (at + layout.PrefixBytes <= end)
        {
            var type = (MessageType)Number(at, layout.TypeBytes);
            long body = at + layout.PrefixBytes;
            long size = Within(UInt16(at + layout.SizeOffset), end - body);
            int flags = Byte(at + layout.FlagsOffset);
            at = body + size;
            if ((flags & IsShared) != 0)
                continue;
            if (type == MessageType.Continuation)
                chunks.Add(ContinuedChunk(body, layout, mostBytes: chunks.Count < MostChunks ? fileLength : 0));
            else
                Within(ClaimedBytes(type, body), size);
        }
    }

    /// <summary>A continuation is an address and a length.</summary>
    private Chunk ContinuedChunk(long body, MessageLayout layout, long mostBytes)
    {
        long start = origin + Within(Int64(body), fileLength);
        long length = Within(Int64(body + sizeof(long)), mostBytes);
        return layout.IsVersion1
            ? new Chunk(start, length)
            : new Chunk(start + SignatureBytes, length - SignatureBytes - ChecksumBytes);
    }

    /// <summary>What a message would have PureHDF allocate.</summary>
    private double ClaimedBytes(MessageType type, long body) =>
        type switch
        {
            MessageType.Attribute => AttributeBytes(body),
            MessageType.Link => LinkNameBytes(body),
            MessageType.OldFillValue => UInt32(body),
            MessageType.FillValue => FillValueBytes(body),
            _ => 0,
        };

    /// <summary>The size is there only if a value is defined: a byte says so, or from version 3 a flag.</summary>
    private long FillValueBytes(long body)
    {
        const int OldDefinedOffset = 3;
        const int OldSizeOffset = 4;
        const int FlagsOffset = 1;
        const int SizeOffset = 2;
        const int IsDefined = 1 << 5;

        int version = Byte(body);
        if (version < 3)
            return Byte(body + OldDefinedOffset) != 0 ? UInt32(body + OldSizeOffset) : 0;
        return (Byte(body + FlagsOffset) & IsDefined) != 0 ? UInt32(body + SizeOffset) : 0;
    }

    /// <summary>The flags say which optional fields come before the name's length, and how wide that is.</summary>
    private long LinkNameBytes(long body)
    {
        const int FlagsOffset = 1;
        const int HasCreationOrder = 1 << 2;
        const int HasLinkType = 1 << 3;
        const int HasCharacterSet = 1 << 4;

        int flags = Byte(body + FlagsOffset);
        long at = body + FlagsOffset + 1;
        if ((flags & HasLinkType) != 0)
            at += sizeof(byte);
        if ((flags & HasCreationOrder) != 0)
            at += sizeof(long);
        if ((flags & HasCharacterSet) != 0)
            at += sizeof(byte);
        return Number(at, SizeWidth(flags));
    }

    /// <summary>After the name come the type and the shape. Version 1 pads each to 8 bytes.</summary>
    private double AttributeBytes(long body)
    {
        const int FlagsOffset = 1;
        const int NameSizeOffset = 2;
        const int TypeSizeOffset = 4;
        const int NameOffset = 8;
        const int ElementSizeOffset = 4;

        // A flag means that the type or the shape is shared, and so stored elsewhere.
        int version = Byte(body);
        if (version > 1 && Byte(body + FlagsOffset) != 0)
            return 0;

        // Version 3 has a byte for the name's character set.
        long name = body + NameOffset + (version == 3 ? 1 : 0);
        long type = name + Stored(UInt16(body + NameSizeOffset));
        long space = type + Stored(UInt16(body + TypeSizeOffset));
        return DataspaceBytes(space, elementBytes: UInt32(type + ElementSizeOffset));

        long Stored(long size) => version == 1 ? PadToEight(size) : size;
    }

    /// <summary>A double, so that damaged sizes cannot overflow it.</summary>
    private double DataspaceBytes(long space, long elementBytes)
    {
        const int RankOffset = 1;
        const int KindOffset = 3;
        const int NullKind = 2;
        const int OldSizesOffset = 8;
        const int SizesOffset = 4;

        bool isVersion1 = Byte(space) == 1;
        if (!isVersion1 && Byte(space + KindOffset) == NullKind)
            return 0;
        int rank = Byte(space + RankOffset);
        long sizes = space + (isVersion1 ? OldSizesOffset : SizesOffset);
        double bytes = elementBytes;
        for (int axis = 0; axis < rank; axis++)
            bytes *= (ulong)Int64(sizes + sizeof(long) * axis);
        return bytes;
    }

    private int Byte(long position) => (int)Number(position, sizeof(byte));

    private long UInt16(long position) => Number(position, sizeof(ushort));

    private long UInt32(long position) => Number(position, sizeof(uint));

    private long Int64(long position) => Number(position, sizeof(long));

    /// <summary>Little-endian. Bytes past the end of the file count as zeros.</summary>
    private long Number(long position, int size)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        RandomAccess.Read(file, bytes[..size], position);
        return BinaryPrimitives.ReadInt64LittleEndian(bytes);
    }

    private readonly record struct Chunk(long Start, long Length);

    /// <summary>A message's prefix is its type, its size (2 bytes), its flags, and perhaps more.</summary>
    private readonly record struct MessageLayout(bool IsVersion1, int TypeBytes, int PrefixBytes)
    {
        public int SizeOffset => TypeBytes;

        public int FlagsOffset => TypeBytes + sizeof(ushort);
    }
}
