using System.IO.Compression;
using EegGpu.Formats.Text;

namespace EegGpu.Formats.Fif;

/// <summary>One tagged value of a FIF file, read on demand. Numbers are big-endian.</summary>
internal sealed record FifTag(BinaryFile File, FifTagKind Kind, int Type, long Offset, long Length)
{
    private const int DenseMatrix = 0x4000;

    public NumberFormat Format =>
        (Type & 0xFFFF) switch
        {
            2 or 16 => new(NumberKind.Signed, 2, BigEndian: true),
            3 => new(NumberKind.Signed, 4, BigEndian: true),
            4 => new(NumberKind.Float, 4, BigEndian: true),
            5 => new(NumberKind.Float, 8, BigEndian: true),
            var other => throw new InputException(
                $"{File.Path} stores its {Kind} as FIF type {other}, where real numbers are needed. Save it from MNE as single or double."
            ),
        };

    /// <summary>Slowest axis first. A matrix keeps its sizes after its values, in reverse.</summary>
    public long[] Shape
    {
        get
        {
            if (Type >>> 16 == 0)
                return [Length / Format.Size];
            int rank =
                Type >>> 16 == DenseMatrix
                    ? File.Int32(Offset + Length - 4, bigEndian: true)
                    : throw new InvalidDataException($"its {Kind} is a sparse matrix");
            long[] shape = rank is >= 1 and <= 3
                ?
                [
                    .. Enumerable
                        .Range(0, rank)
                        .Select(axis => (long)File.Int32(Offset + Length - 8 - 4 * axis, bigEndian: true)),
                ]
                : [-1];
            return
                shape.All(size => size >= 0)
                && shape.Aggregate((double)Format.Size, (product, size) => product * size) == Length - 4 * rank - 4
                ? shape
                : throw new InvalidDataException($"its {Kind} is not of the size that it claims");
        }
    }

    public byte[] Bytes => File.Read(Offset, Length);

    public double[] Numbers =>
        Format.DecodeAll(File.Read(Offset, Shape.Aggregate((long)Format.Size, (product, size) => product * size)));

    public double Number => Format.One(File.Read(Offset, Format.Size));

    public string Text => TextFile.Decode(Bytes);

    /// <summary>A list joined by colons, in which MNE writes a colon of its own as {COLON}.</summary>
    public string[] Names => Length == 0 ? [] : [.. Text.Split(':').Select(name => name.Replace("{COLON}", ":"))];
}

/// <summary>Tags and further blocks.</summary>
internal sealed class FifBlock(FifBlockKind kind)
{
    public FifBlockKind Kind => kind;

    public List<FifTag> Tags { get; } = [];

    public List<FifBlock> Blocks { get; } = [];

    public FifTag? this[FifTagKind tag] => Tags.Find(candidate => candidate.Kind == tag);

    public FifTag Require(FifTagKind tag) =>
        this[tag] ?? throw new InvalidDataException($"its {Kind} block has no {tag}");

    /// <summary>The blocks of these kinds at any depth, in the file's order.</summary>
    public IEnumerable<FifBlock> Find(params FifBlockKind[] kinds) =>
        Blocks.SelectMany(block => kinds.Contains(block.Kind) ? [block] : block.Find(kinds));
}

/// <summary>The tree of a FIF file, plain or gzipped. It is found by walking the tags, so a missing directory does no harm.</summary>
internal sealed class FifFile : IDisposable
{
    private const int DeepestNesting = 64;

    private readonly BinaryFile file;

    public FifFile(string path)
    {
        file = BinaryFile.Open(path);
        if (file.Length >= 2 && file.Read(0, 2) is [0x1F, 0x8B])
        {
            using var packed = file;
            using var inflater = new GZipStream(packed.At(0), CompressionMode.Decompress);
            file = BinaryFile.Spool(path, spool => BinaryFile.Unpack(inflater, spool, packed.Length, path));
        }

        IsCutOff = !file.DisposeOnFailure(Walk);
    }

    public string Path => file.Path;

    public FifBlock Root { get; } = new(FifBlockKind.Root);

    public bool IsCutOff { get; }

    public void RequireWhole()
    {
        if (IsCutOff)
            throw new InputException($"{Path} is cut off. Copy or save it again.");
    }

    public void Dispose() => file.Dispose();

    /// <summary>Returns whether every block was closed.</summary>
    private bool Walk()
    {
        var open = new Stack<FifBlock>([Root]);
        for (long position = 0; position + 16 <= file.Length; )
        {
            var tag = new FifTag(
                file,
                (FifTagKind)file.Int32(position, true),
                file.Int32(position + 4, true),
                position + 16,
                (uint)file.Int32(position + 8, true)
            );
            long next = file.Int32(position + 12, true);
            if (tag.Length > file.Length - tag.Offset)
                break;
            if (tag.Kind == FifTagKind.BlockStart)
            {
                var block =
                    open.Count <= DeepestNesting
                        ? new FifBlock((FifBlockKind)tag.Number)
                        : throw new InvalidDataException($"its blocks are nested more than {DeepestNesting} deep");
                open.Peek().Blocks.Add(block);
                open.Push(block);
            }
            else if (tag.Kind == FifTagKind.BlockEnd && open.Count > 1)
            {
                open.Pop();
            }
            else if (Enum.IsDefined(tag.Kind))
            {
                open.Peek().Tags.Add(tag);
            }

            // Zero means the tag that follows, and -1 the end. A pointer may only lead forward, so the walk must finish.
            position =
                next == 0 ? tag.Offset + tag.Length
                : next > position ? next
                : file.Length;
        }

        return open.Count == 1;
    }
}
