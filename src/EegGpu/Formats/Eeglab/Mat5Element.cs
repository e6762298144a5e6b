namespace EegGpu.Formats.Eeglab;

/// <summary>The types of element, as MathWorks' "MAT-File Format" numbers them (miINT8 and so on).</summary>
internal enum Mat5Type
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>A tagged element of a level-5 MAT file. The offset and length are those of its data, in bytes.</summary>
internal readonly record struct Mat5Element(BinaryFile File, bool BigEndian, Mat5Type Type, long Offset, long Length)
{
    // A tag is the type and then the length, each an int32.
    private const int TagBytes = 8;
    private const int TypeBytes = 4;

    // Every element but a compressed one is padded to a multiple of this.
    private const int Alignment = 8;

    public NumberFormat Format =>
        Type switch
        {
            Mat5Type.Int8 => new(NumberKind.Signed, 1, BigEndian),
            Mat5Type.UInt8 => new(NumberKind.Unsigned, 1, BigEndian),
            Mat5Type.Int16 => new(NumberKind.Signed, 2, BigEndian),
            Mat5Type.UInt16 => new(NumberKind.Unsigned, 2, BigEndian),
            Mat5Type.Int32 => new(NumberKind.Signed, 4, BigEndian),
            Mat5Type.UInt32 => new(NumberKind.Unsigned, 4, BigEndian),
            Mat5Type.Int64 => new(NumberKind.Signed, 8, BigEndian),
            Mat5Type.UInt64 => new(NumberKind.Unsigned, 8, BigEndian),
            Mat5Type.Single => new(NumberKind.Float, 4, BigEndian),
            Mat5Type.Double => new(NumberKind.Float, 8, BigEndian),
            _ => throw new InvalidDataException($"an array holds elements of the unknown type {(int)Type}"),
        };

    /// <summary>The elements that lie between two positions, each read as it is reached.</summary>
    public static IEnumerable<Mat5Element> Between(BinaryFile file, bool bigEndian, long position, long end)
    {
        while (position + TagBytes <= end)
        {
            // An element of up to four bytes keeps its length in the upper half of its type, and its data in the tag.
            int type = file.Int32(position, bigEndian);
            int smallLength = type >>> 16;
            if (smallLength != 0)
            {
                int length = Math.Min(smallLength, TagBytes - TypeBytes);
                yield return Checked((Mat5Type)(type & 0xFFFF), offset: position + TypeBytes, length);
                position += TagBytes;
            }
            else
            {
                long length = (uint)file.Int32(position + TypeBytes, bigEndian);
                yield return Checked((Mat5Type)type, offset: position + TagBytes, length);
                long padding = (Mat5Type)type == Mat5Type.Compressed ? 0 : PaddingAfter(length);
                position += TagBytes + length + padding;
            }
        }

        Mat5Element Checked(Mat5Type type, long offset, long length)
        {
            file.Require(offset, length);
            return new Mat5Element(file, bigEndian, type, offset, length);
        }
    }

    public static long PaddingAfter(long length) => -length & (Alignment - 1);

    /// <summary>The elements that a matrix consists of.</summary>
    public IEnumerable<Mat5Element> Children() => Between(File, BigEndian, Offset, Offset + Length);

    public byte[] ReadBytes() => File.Read(Offset, Length);

    public byte[] ReadWithTag() => File.Read(Offset - TagBytes, Length + TagBytes);

    public int ReadInt32() => File.Int32(Offset, BigEndian);

    public double ReadFirstNumber() => Format.One(File.Read(Offset, Format.Size));
}
