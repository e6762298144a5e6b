using System.Text;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>
/// An array in a level-5 MAT file: its flags, shape and name, and then parts that depend on its class. An element that
/// does not begin so is taken as an empty array.
/// </summary>
internal sealed class Mat5Array : MatValue
{
    // The flags, the shape and the name.
    private const int LeadingElements = 3;

    // The class is the lowest byte of the flags.
    private const int ClassBits = 0xFF;

    // 64 axes, far more than any dataset has, so that damage cannot ask for a large allocation.
    private const int MostShapeBytes = 256;

    private readonly ArrayClass arrayClass;
    private readonly IEnumerable<Mat5Element> parts = [];
    private Mat5Element[]? structParts;

    public Mat5Array(Mat5Element element)
    {
        var children = element.Children();
        if (children.Take(LeadingElements).ToArray() is not [var flags, var shape, var name])
            return;
        if (shape.Type != Mat5Type.Int32 || shape.Length > MostShapeBytes)
            return;
        arrayClass = (ArrayClass)(flags.ReadInt32() & ClassBits);
        parts = children.Skip(LeadingElements);
        Name = Encoding.Latin1.GetString(name.ReadBytes());
        Shape = [.. shape.Format.DecodeAll(shape.ReadBytes()).Select(size => (long)size)];
    }

    /// <summary>As "MAT-File Format" numbers them (mxCELL_CLASS and so on). Double to UInt64 are numeric.</summary>
    private enum ArrayClass
    {
        Cell = 1,
        Struct = 2,
        Char = 4,
        Double = 6,
        UInt64 = 15,
    }

    public string Name { get; } = "";

    public override long[] Shape { get; } = [0, 0];

    public override string? Text
    {
        get
        {
            if (arrayClass == ArrayClass.Cell)
                return CellContent()?.Text;
            return arrayClass == ArrayClass.Char && FirstPart() is { } characters ? Decode(characters) : null;
        }
    }

    public override double? Number
    {
        get
        {
            if (arrayClass == ArrayClass.Cell)
                return CellContent()?.Number;
            if (!IsNumeric || FirstPart() is not { Length: > 0 } data)
                return null;
            double value = data.ReadFirstNumber();
            return double.IsNaN(value) ? null : value;
        }
    }

    private bool IsNumeric => arrayClass is >= ArrayClass.Double and <= ArrayClass.UInt64;

    public override IReadOnlyList<MatValue> Field(string name)
    {
        if (arrayClass != ArrayClass.Struct)
            return [];

        // A struct's parts are the width of a field's name, the names, and then its values as [element, field].
        structParts ??= [.. parts];
        if (structParts is not [var nameWidth, var packedNames, .. var values])
            return [];
        string[] names = FieldNames(packedNames.ReadBytes(), Math.Max(1, nameWidth.ReadInt32()));
        int index = Array.IndexOf(names, name);
        if (index < 0)
            return [];
        List<MatValue> found = [];
        for (int i = index; i < values.Length; i += names.Length)
            found.Add(new Mat5Array(values[i]));
        return found;
    }

    public override SampleSource Samples(double[] gains, long samplesPerEpoch)
    {
        if (!IsNumeric || FirstPart() is not { } data || data.Length != data.Format.BytesFor(Shape))
            throw new InvalidDataException("its data is not a numeric array of the size that it claims");
        long samples = data.Length / data.Format.Size / gains.Length;
        var block = new SampleBlock(data.File, data.Offset, samples, data.Format, Multiplexed: true);
        return new BlockSamples([block], gains, samplesPerEpoch);
    }

    private static string[] FieldNames(byte[] packed, int width) =>
        [.. packed.Chunk(width).Select(bytes => Encoding.Latin1.GetString(bytes).Split('\0')[0])];

    private static string Decode(Mat5Element characters)
    {
        byte[] bytes = characters.ReadBytes();
        var utf16 = characters.BigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode;
        return characters.Type switch
        {
            Mat5Type.UInt16 or Mat5Type.Utf16 => utf16.GetString(bytes),
            Mat5Type.Utf32 => new UTF32Encoding(characters.BigEndian, byteOrderMark: false).GetString(bytes),
            _ => TextFile.Decode(bytes),
        };
    }

    private Mat5Element? FirstPart() => parts.Select(part => (Mat5Element?)part).FirstOrDefault();

    /// <summary>A value wrapped in a cell, once.</summary>
    private Mat5Array? CellContent()
    {
        if (FirstPart() is not { } inner)
            return null;
        var content = new Mat5Array(inner);
        return content.arrayClass == ArrayClass.Cell ? null : content;
    }
}
