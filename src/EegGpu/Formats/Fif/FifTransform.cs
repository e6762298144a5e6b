using EegGpu.Numerics;

namespace EegGpu.Formats.Fif;

/// <summary>A rigid move from one coordinate frame to another: the three rows of a rotation, and a shift.</summary>
internal sealed record FifTransform(Point3[] Rows, Point3 Translation)
{
    // The frames, as the FIFF dictionary numbers them (FIFFV_COORD_HEAD and FIFFV_COORD_MRI).
    public const int HeadFrame = 4;
    public const int MriFrame = 5;

    // A transform's tag holds its two frames as int32, then itself and its inverse as 12 float32 each.
    private const int FromOffset = 0;
    private const int ToOffset = 4;
    private const int ForwardOffset = 8;
    private const int InverseOffset = 56;
    private const int TransformBytes = 48;
    private const int TagBytes = 104;

    /// <summary>From the file's first transform between those frames, whichever way it is stored.</summary>
    public static FifTransform MriToHead(FifFile file)
    {
        foreach (var tag in file.Root.TagsAtAnyDepth())
        {
            if (tag.Kind != FifTagKind.CoordinateTransform || tag.Length != TagBytes)
                continue;
            int from = tag.File.Int32(tag.Offset + FromOffset, bigEndian: true);
            int to = tag.File.Int32(tag.Offset + ToOffset, bigEndian: true);
            if (from == MriFrame && to == HeadFrame)
                return Read(tag, ForwardOffset);
            if (from == HeadFrame && to == MriFrame)
                return Read(tag, InverseOffset);
        }

        throw new InvalidDataException("it has no transform from MRI to head coordinates");
    }

    public Point3 Rotate(Point3 direction) =>
        new(Rows[0].Dot(direction), Rows[1].Dot(direction), Rows[2].Dot(direction));

    public Point3 Move(Point3 point) => Rotate(point) + Translation;

    private static FifTransform Read(FifTag tag, int offset)
    {
        double[] numbers = NumberFormat.Float32.AsBigEndian().DecodeAll(tag.Bytes.AsSpan(offset, TransformBytes));
        Point3[] triples = numbers.ToPoints();
        return new FifTransform(Rows: triples[..3], Translation: triples[3]);
    }
}
