using System.Buffers.Binary;
using System.Text;
using EegGpu.Formats.Writing;

namespace EegGpu.Formats.Fif;

/// <summary>Writes the tags of a FIF file one after another, with no directory, as MNE does.</summary>
internal sealed class FifOutput(Stream stream)
{
    // The version of the format, 1.3, in an identifier's first word.
    private const int Version = (1 << 16) | 3;
    private const int None = -1;

    public static byte[] Bytes(params IEnumerable<int> words) =>
        [.. words.SelectMany(word => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(word)))];

    public static int Word(double real) => BitConverter.SingleToInt32Bits((float)real);

    /// <summary>MNE reads text as Latin-1. Any other is written as UTF-8, which it shows garbled.</summary>
    public static bool IsLatin(string text) =>
        text.All(letter => letter is < '\u0080' or (>= '\u00A0' and <= '\u00FF'));

    /// <summary>A whole file, whose measurement this writes.</summary>
    public void File(Action writeMeasurement)
    {
        byte[] identifier = Bytes(Version, 0, 0, 0, 0);
        Tag(FifTagKind.FileIdentifier, FifTag.IdentifierType, identifier);
        Integers(FifTagKind.DirectoryPointer, None);
        Integers(FifTagKind.FreeList, None);
        Block(FifBlockKind.Measurement, writeMeasurement);
        stream.Write(Bytes((int)FifTagKind.Nothing, 0, 0, None));
    }

    public void Block(FifBlockKind kind, Action writeContents)
    {
        Integers(FifTagKind.BlockStart, (int)kind);
        writeContents();
        Integers(FifTagKind.BlockEnd, (int)kind);
    }

    public void Tag(FifTagKind kind, int type, ReadOnlySpan<byte> value)
    {
        stream.Write(Bytes((int)kind, type, value.Length, 0));
        stream.Write(value);
    }

    public void Integers(FifTagKind kind, params IEnumerable<int> values) => Tag(kind, FifTag.IntType, Bytes(values));

    public void Reals(FifTagKind kind, NumberFormat format, params ReadOnlySpan<double> values) =>
        Tag(kind, TypeOf(format), new BlockEncoder(format.AsBigEndian()).InOrder(values));

    public void Buffer(NumberFormat format, ReadOnlySpan<byte> bytes) =>
        Tag(FifTagKind.DataBuffer, TypeOf(format), bytes);

    public void Text(FifTagKind kind, string text) =>
        Tag(kind, FifTag.StringType, (IsLatin(text) ? Encoding.Latin1 : Encoding.UTF8).GetBytes(text));

    public void Names(FifTagKind kind, IEnumerable<string> names) =>
        Text(kind, string.Join(':', names.Select(name => name.Replace(":", FifTag.EscapedColon))));

    /// <summary>A dense matrix, whose values come in pieces and in order.</summary>
    public void Matrix(FifTagKind kind, NumberFormat format, long[] shape, IEnumerable<ReadOnlyMemory<double>> pieces)
    {
        byte[] sizes = Bytes([.. shape.Reverse().Select(size => (int)size), shape.Length]);
        int type = (FifTag.DenseMatrix << 16) | TypeOf(format);
        stream.Write(Bytes((int)kind, type, checked((int)format.BytesFor(shape) + sizes.Length), 0));
        var encoder = new BlockEncoder(format.AsBigEndian());
        foreach (var piece in pieces)
            stream.Write(encoder.InOrder(piece.Span));
        stream.Write(sizes);
    }

    private static int TypeOf(NumberFormat format) =>
        format.Size == sizeof(double) ? FifTag.DoubleType : FifTag.FloatType;
}
