using EegGpu.Formats.Text;

namespace EegGpu.Formats.Fif;

/// <summary>One tagged value of a FIF file, read on demand. Numbers are big-endian.</summary>
/// <param name="File">The file that holds it.</param>
/// <param name="Kind">What it means.</param>
/// <param name="Type">How it is stored: an element's type in the lower half, a matrix's coding in the upper.</param>
/// <param name="Offset">The first byte of its value.</param>
/// <param name="Length">The bytes of its value.</param>
internal sealed record FifTag(BinaryFile File, FifTagKind Kind, int Type, long Offset, long Length)
{
    // The types of element, as the FIFF dictionary numbers them (FIFFT_SHORT and so on).
    private const int ShortType = 2;
    public const int IntType = 3;
    public const int FloatType = 4;
    public const int DoubleType = 5;
    public const int StringType = 10;
    public const int IdentifierType = 31;
    private const int PackedShortType = 16;

    // Neuromag's oldest averages (FIFFT_OLD_PACK): an offset and a scale as float32, and then int16.
    private const int ScaledShortType = 23;
    private const int ScalingBytes = 8;

    // The codings of a matrix. Any other is sparse.
    private const int NoMatrix = 0;
    public const int DenseMatrix = 0x4000;

    public const string EscapedColon = "{COLON}";

    // Epochs have the most axes.
    private const int HighestRank = 3;

    public NumberFormat Format =>
        ElementType switch
        {
            ShortType or PackedShortType or ScaledShortType => NumberFormat.Int16.AsBigEndian(),
            IntType => NumberFormat.Int32.AsBigEndian(),
            FloatType => NumberFormat.Float32.AsBigEndian(),
            DoubleType => NumberFormat.Float64.AsBigEndian(),
            _ => throw new InputException(
                $"{File.Path} stores its {Kind} as FIF type {ElementType}, where real numbers are needed. "
                    + "Save it from MNE as single or double."
            ),
        };

    /// <summary>Slowest axis first.</summary>
    public long[] Shape =>
        MatrixCoding switch
        {
            NoMatrix when ElementType == ScaledShortType => [Math.Max(0, Length - ScalingBytes) / Format.Size],
            NoMatrix => [Length / Format.Size],
            DenseMatrix => DenseShape(),
            _ => throw new InvalidDataException($"its {Kind} is a sparse matrix"),
        };

    public byte[] Bytes => File.Read(Offset, Length);

    public double[] Numbers
    {
        get
        {
            var format = Format;
            long count = Shape.Aggregate(1L, (product, size) => product * size);
            if (ElementType != ScaledShortType)
                return format.DecodeAll(File.Read(Offset, count * format.Size));
            double[] scaling = NumberFormat.Float32.AsBigEndian().DecodeAll(File.Read(Offset, ScalingBytes));
            var values = new double[count];
            byte[] stored = File.Read(Offset + ScalingBytes, count * format.Size);
            format.Decode(stored, format.Size, values, gain: scaling[1], offset: scaling[0]);
            return values;
        }
    }

    public double Number => Format.One(File.Read(Offset, Format.Size));

    public string Text => TextFile.Decode(Bytes);

    /// <summary>A list joined by colons, in which MNE writes a colon of its own as {COLON}.</summary>
    public string[] Names => Length == 0 ? [] : [.. Text.Split(':').Select(name => name.Replace(EscapedColon, ":"))];

    private int ElementType => Type & 0xFFFF;

    private int MatrixCoding => Type >>> 16;

    /// <summary>After its values a matrix keeps its sizes, in reverse, and then its rank.</summary>
    private long[] DenseShape()
    {
        long rankOffset = Offset + Length - sizeof(int);
        int rank = File.Int32(rankOffset, bigEndian: true);
        if (rank is < 1 or > HighestRank)
            throw WrongSize();
        var shape = new long[rank];
        for (int axis = 0; axis < rank; axis++)
            shape[axis] = File.Int32(rankOffset - sizeof(int) * (axis + 1), bigEndian: true);
        long valueBytes = Length - sizeof(int) * (rank + 1);
        if (shape.Any(size => size < 0) || Format.BytesFor(shape) != valueBytes)
            throw WrongSize();
        return shape;

        InvalidDataException WrongSize() => new($"its {Kind} is not of the size that it claims");
    }
}
