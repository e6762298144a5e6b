using System.IO.Compression;
using System.Text;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>
/// A level-5 MAT file (MATLAB's -v6 and -v7), as a struct of its variables. It is a tree of tagged elements,
/// each of which may be compressed. Only the levels that are asked for are walked, so nesting needs no limit.
/// </summary>
internal sealed class Mat5File : MatValue, IDisposable
{
    private const int HeaderBytes = 128,
        MatrixType = 14,
        CompressedType = 15;

    private readonly BinaryFile file;
    private readonly bool bigEndian;
    private readonly Dictionary<string, Matrix5> variables = [];

    public Mat5File(string path)
    {
        using (var stored = BinaryFile.Open(path))
        {
            bigEndian = stored.Read(HeaderBytes - 2, 2) is [(byte)'M', (byte)'I'];
            file = Elements(stored, HeaderBytes, stored.Length).Any(element => element.Type == CompressedType)
                ? Unpack(stored)
                : BinaryFile.Open(path);
        }

        file.DisposeOnFailure(() =>
            Elements(file, HeaderBytes, file.Length)
                .Where(element => element.Type == MatrixType)
                .Select(element => new Matrix5(this, element))
                .Count(variable => variables.TryAdd(variable.Name, variable))
        );
    }

    public override long[] Shape => [1, 1];

    public override string? Text => null;

    public override double? Number => null;

    public override IReadOnlyList<MatValue> Field(string name) =>
        variables.TryGetValue(name, out var value) ? [value] : [];

    public override SampleSource Samples(double[] gains, long samplesPerEpoch) =>
        throw new InvalidDataException("the variables are not an array");

    public void Dispose() => file.Dispose();

    private BinaryFile Unpack(BinaryFile stored) => BinaryFile.Spool(stored.Path, spool =>
        {
            spool.Write(new byte[HeaderBytes]);
            foreach (var element in Elements(stored, HeaderBytes, stored.Length))
            {
                if (element.Type == CompressedType)
                {
                    using var inflater = new ZLibStream(
                        stored.At(element.Offset),
                        CompressionMode.Decompress,
                        leaveOpen: true
                    );
                    BinaryFile.Unpack(inflater, spool, stored.Length, stored.Path);
                }
                else
                {
                    spool.Write(stored.Read(element.Offset - 8, element.Length + 8));
                }

                spool.Write(new byte[-spool.Position & 7]);
            }
        });

    private IEnumerable<Element> Elements(BinaryFile source, long position, long end)
    {
        while (position + 8 <= end)
        {
            // An element of up to four bytes keeps its length in the upper half of its type.
            int type = source.Int32(position, bigEndian),
                small = type >>> 16;
            var element =
                small != 0
                    ? new Element(type & 0xFFFF, position + 4, Math.Min(small, 4))
                    : new Element(type, position + 8, (uint)source.Int32(position + 4, bigEndian));
            source.Require(element.Offset, element.Length);
            position =
                small != 0
                    ? position + 8
                    : element.Offset + (type == CompressedType ? element.Length : (element.Length + 7) & ~7);
            yield return element;
        }
    }

    private NumberFormat FormatOf(Element element) =>
        element.Type switch
        {
            1 or 3 or 5 => new(NumberKind.Signed, 1 << (element.Type / 2), bigEndian),
            2 or 4 or 6 => new(NumberKind.Unsigned, 1 << (element.Type / 2 - 1), bigEndian),
            7 or 9 => new(NumberKind.Float, element.Type == 7 ? 4 : 8, bigEndian),
            12 or 13 => new(element.Type == 12 ? NumberKind.Signed : NumberKind.Unsigned, 8, bigEndian),
            _ => throw new InvalidDataException($"an array holds elements of the unknown type {element.Type}"),
        };

    private readonly record struct Element(int Type, long Offset, long Length);

    /// <summary>An array: its flags, shape and name, and then parts that depend on its class.</summary>
    private sealed class Matrix5 : MatValue
    {
        private const int CellClass = 1,
            StructClass = 2,
            CharClass = 4,
            FirstNumeric = 6,
            LastNumeric = 15;

        private readonly Mat5File owner;
        private readonly int kind;
        private readonly IEnumerable<Element> parts = [];
        private Element[]? fields;

        public Matrix5(Mat5File owner, Element element)
        {
            this.owner = owner;
            var all = owner.Elements(owner.file, element.Offset, element.Offset + element.Length);
            if (all.Take(3).ToArray() is not [var flags, { Type: 5, Length: <= 256 } shape, var name])
                return;
            (kind, parts, Name) = (
                owner.file.Int32(flags.Offset, owner.bigEndian) & 0xFF,
                all.Skip(3),
                Encoding.Latin1.GetString(Bytes(name))
            );
            Shape = [.. owner.FormatOf(shape).DecodeAll(Bytes(shape)).Select(size => (long)size)];
        }

        public string Name { get; } = "";

        public override long[] Shape { get; } = [0, 0];

        public override string? Text =>
            kind == CellClass ? Cell?.Text
            : kind != CharClass || First is not { } data ? null
            : data.Type switch
            {
                4 or 17 => (owner.bigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode).GetString(Bytes(data)),
                18 => new UTF32Encoding(owner.bigEndian, false).GetString(Bytes(data)),
                _ => TextFile.Decode(Bytes(data)),
            };

        public override double? Number =>
            kind == CellClass ? Cell?.Number
            : IsNumeric
            && First is { Length: > 0 } data
            && owner.FormatOf(data).One(owner.file.Read(data.Offset, owner.FormatOf(data).Size)) is var value
            && !double.IsNaN(value)
                ? value
            : null;

        private bool IsNumeric => kind is >= FirstNumeric and <= LastNumeric;

        private Element? First => parts.Select(part => (Element?)part).FirstOrDefault();

        // A value wrapped in a cell, once.
        private Matrix5? Cell =>
            First is { } inner && new Matrix5(owner, inner) is { kind: not CellClass } value ? value : null;

        public override IReadOnlyList<MatValue> Field(string name)
        {
            if (kind != StructClass || (fields ??= [.. parts]) is not [var width, var names, .. var values])
                return [];
            string[] known =
            [
                .. Bytes(names)
                    .Chunk(Math.Max(1, owner.file.Int32(width.Offset, owner.bigEndian)))
                    .Select(bytes => Encoding.Latin1.GetString(bytes).Split('\0')[0]),
            ];
            int index = Array.IndexOf(known, name);
            return index < 0
                ? []
                : [.. values.Where((_, i) => i % known.Length == index).Select(value => new Matrix5(owner, value))];
        }

        public override SampleSource Samples(double[] gains, long samplesPerEpoch)
        {
            if (
                !IsNumeric
                || First is not { } data
                || data.Length != Shape.Aggregate((double)owner.FormatOf(data).Size, (product, size) => product * size)
            )
                throw new InvalidDataException("its data is not a numeric array of the size that it claims");
            return new BlockSamples(
                [
                    new SampleBlock(
                        owner.file,
                        data.Offset,
                        data.Length / owner.FormatOf(data).Size / gains.Length,
                        owner.FormatOf(data),
                        Multiplexed: true
                    ),
                ],
                gains,
                samplesPerEpoch
            );
        }

        private byte[] Bytes(Element element) => owner.file.Read(element.Offset, element.Length);
    }
}
