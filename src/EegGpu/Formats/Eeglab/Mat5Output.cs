using System.Runtime.InteropServices;
using System.Text;

namespace EegGpu.Formats.Eeglab;

/// <summary>A struct array: for each element, a value for each field.</summary>
internal sealed record MatStructs(string[] Fields, IReadOnlyList<object?[]> Rows)
{
    public static MatStructs One(params (string Field, object? Value)[] fields) =>
        new(
            [.. fields.Select(one => one.Field)],
            [
                [.. fields.Select(one => one.Value)],
            ]
        );
}

/// <summary>
/// Writes a MAT 5 file of one variable, little-endian. A value is a string, a double, an array of doubles, an array of
/// values for a cell, <see cref="MatStructs"/>, or null for an empty matrix.
/// </summary>
internal static class Mat5Output
{
    private const int DescriptionBytes = 116;
    private const int FieldNameBytes = 32;

    // The types of element.
    private const int Int8 = 1;
    private const int Int32 = 5;
    private const int UInt32 = 6;
    private const int Double = 9;
    private const int Matrix = 14;
    private const int Utf16 = 17;

    // The classes of array.
    private const int CellClass = 1;
    private const int StructClass = 2;
    private const int CharClass = 4;
    private const int DoubleClass = 6;

    public static void Write(Stream stream, string name, object value)
    {
        stream.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by EegGpu".PadRight(DescriptionBytes)));

        // No subsystem data, the version, and the mark of the byte order.
        stream.Write([.. new byte[sizeof(long)], 0, 1, .. "IM"u8]);
        stream.Write(Array(value, name));
    }

    private static byte[] Array(object? value, string name = "") =>
        value switch
        {
            string text => Array(CharClass, text.Length, name, [Element(Utf16, Encoding.Unicode.GetBytes(text))]),
            double number => Array(new[] { number }, name),
            double[] numbers => Array(
                DoubleClass,
                numbers.Length,
                name,
                [Element(Double, MemoryMarshal.AsBytes<double>(numbers))]
            ),
            object[] cells => Array(CellClass, cells.Length, name, cells.Select(cell => Array(cell))),
            MatStructs structs => Array(StructClass, structs.Rows.Count, name, Contents(structs)),
            null => Array(System.Array.Empty<double>(), name),
            _ => throw new ArgumentException($"A {value.GetType().Name} has no form in a MAT file.", nameof(value)),
        };

    /// <summary>A row of so many elements, or MATLAB's empty matrix.</summary>
    private static byte[] Array(int kind, int length, string name, IEnumerable<byte[]> contents)
    {
        using var body = new MemoryStream();
        body.Write(Element(UInt32, MemoryMarshal.AsBytes<int>([kind, 0])));
        body.Write(Element(Int32, MemoryMarshal.AsBytes<int>([Math.Min(1, length), length])));
        body.Write(Element(Int8, Encoding.ASCII.GetBytes(name)));
        foreach (byte[] part in contents)
            body.Write(part);
        return Element(Matrix, body.ToArray());
    }

    private static IEnumerable<byte[]> Contents(MatStructs structs)
    {
        // The length of the names must be in the short form, with its size and type in one word.
        byte[] nameLength = [.. MemoryMarshal.AsBytes<int>([(sizeof(int) << 16) | Int32, FieldNameBytes])];
        string names = string.Concat(structs.Fields.Select(field => field.PadRight(FieldNameBytes, '\0')));
        var values = structs.Rows.SelectMany(row => row).Select(value => Array(value));
        return [nameLength, Element(Int8, Encoding.ASCII.GetBytes(names)), .. values];
    }

    /// <summary>Its type, its length, and its bytes padded to a multiple of eight.</summary>
    private static byte[] Element(int type, ReadOnlySpan<byte> bytes) =>
        [.. MemoryMarshal.AsBytes<int>([type, bytes.Length]), .. bytes, .. new byte[-bytes.Length & 7]];
}
