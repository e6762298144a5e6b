using System.Buffers.Binary;
using Microsoft.Win32.SafeHandles;

namespace EegGpu.Formats.Hdf5;

/// <summary>Checks the sizes in those HDF5 structures from which PureHDF allocates without looking: heaps, links, attributes and fill values.</summary>
/// <param name="file">Read without moving its position.</param>
/// <param name="origin">Where addresses count from.</param>
internal sealed class Hdf5Sizes(SafeFileHandle file, long origin)
{
    private const int OldFillValue = 4,
        FillValue = 5,
        Link = 6,
        Attribute = 12,
        Continuation = 16,
        Shared = 2,
        MostContinuations = 4096;

    private readonly long length = RandomAccess.GetLength(file);

    /// <summary>Both heaps keep their size 8 bytes in. So does each object of a global heap, up to the free space, whose index is 0.</summary>
    public void CheckHeap(long start, bool isGlobal)
    {
        long end = start + Within(Number(start + 8, 8), length);
        for (long at = start + 16; isGlobal && at + 16 <= end && Number(at, 2) != 0; )
            at += 16 + ((Within(Number(at + 8, 8), end - at) + 7) & ~7);
    }

    public void CheckObjectHeader(long start)
    {
        bool isOld = Number(start, 1) == 1;
        int flags = isOld ? 0 : (int)Number(start + 5, 1),
            prefix = isOld ? 8
            : (flags & 4) != 0 ? 6
            : 4,
            width = isOld ? 4 : 1 << (flags & 3);
        long sizeAt = isOld ? start + 8 : start + 6 + ((flags & 32) != 0 ? 16 : 0) + ((flags & 16) != 0 ? 4 : 0);
        List<(long Start, long Length)> chunks =
        [
            (isOld ? start + 16 : sizeAt + width, Within(Number(sizeAt, width), length)),
        ];
        for (int chunk = 0; chunk < chunks.Count; chunk++)
        for (
            long at = chunks[chunk].Start, end = at + chunks[chunk].Length, size;
            at + prefix <= end;
            at += prefix + size
        )
        {
            long type = Number(at, isOld ? 2 : 1),
                body = at + prefix;
            size = Within(Number(at + (isOld ? 2 : 1), 2), end - body);
            if ((Number(at + (isOld ? 4 : 3), 1) & Shared) != 0)
                continue;
            if (type == Continuation)
                chunks.Add(
                    (
                        origin + Within(Number(body, 8), length) + (isOld ? 0 : 4),
                        Within(Number(body + 8, 8), chunks.Count < MostContinuations ? length : 0) - (isOld ? 0 : 8)
                    )
                );
            else if (type == Attribute)
                Within(AttributeBytes(body), size);
            else if (type == Link)
                Within(LinkNameBytes(body), size);
            else if (type == OldFillValue)
                Within(Number(body, 4), size);
            else if (
                type == FillValue
                && (Number(body, 1) < 3 ? Number(body + 3, 1) != 0 : (Number(body + 1, 1) & 32) != 0)
            )
                Within(Number(body + (Number(body, 1) < 3 ? 4 : 2), 4), size);
        }
    }

    private static long Within(double size, long most) =>
        size >= 0 && size <= most
            ? (long)size
            : throw new InvalidDataException("a part of it claims more bytes than it has");

    /// <summary>The flags say which optional fields come before the name's length, and how wide that is.</summary>
    private long LinkNameBytes(long body)
    {
        int flags = (int)Number(body + 1, 1);
        return Number(body + 2 + (flags >> 3 & 1) + 2 * (flags & 4) + (flags >> 4 & 1), 1 << (flags & 3));
    }

    /// <summary>After the name come the type, with its size 4 bytes in, and the shape. Version 1 pads each to 8 bytes.</summary>
    private double AttributeBytes(long body)
    {
        long version = Number(body, 1),
            padding = version == 1 ? 7 : 0;
        if (version > 1 && Number(body + 1, 1) != 0)
            return 0;
        long type = body + (version == 3 ? 9 : 8) + ((Number(body + 2, 2) + padding) & ~padding),
            space = type + ((Number(body + 4, 2) + padding) & ~padding);
        bool isOld = Number(space, 1) == 1,
            isNull = !isOld && Number(space + 3, 1) == 2;
        return isNull
            ? 0
            : Enumerable
                .Range(0, (int)Number(space + 1, 1))
                .Aggregate((double)Number(type + 4, 4), (bytes, axis) =>
                    bytes * (ulong)Number(space + (isOld ? 8 : 4) + 8 * axis, 8)
                );
    }

    private long Number(long position, int size)
    {
        Span<byte> bytes = stackalloc byte[8];
        RandomAccess.Read(file, bytes[..size], position);
        return BinaryPrimitives.ReadInt64LittleEndian(bytes);
    }
}
