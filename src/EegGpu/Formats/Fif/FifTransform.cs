using EegGpu.Numerics;

namespace EegGpu.Formats.Fif;

/// <summary>Reads the rigid moves between a FIF file's coordinate frames.</summary>
internal static class FifTransform
{
    // The frames, as the FIFF dictionary numbers them (FIFFV_COORD_HEAD and FIFFV_COORD_MRI).
    public const int HeadFrame = 4;
    public const int MriFrame = 5;

    // A transform's tag holds its two frames as int32, then itself and its inverse as 12 float32 each: the three rows
    // of a rotation, and a shift.
    private const int FromOffset = 0;
    private const int ToOffset = 4;
    private const int ForwardOffset = 8;
    private const int TransformBytes = 48;
    private const int TagBytes = 104;

    /// <summary>
    /// From the file's first transform between those frames, whichever way it is stored; null if it has none.
    /// </summary>
    public static Affine? MriToHead(FifFile file)
    {
        foreach (var tag in file.Root.TagsAtAnyDepth())
        {
            if (tag.Kind != FifTagKind.CoordinateTransform || tag.Length != TagBytes)
                continue;
            int from = tag.File.Int32(tag.Offset + FromOffset, bigEndian: true);
            int to = tag.File.Int32(tag.Offset + ToOffset, bigEndian: true);
            if (from == MriFrame && to == HeadFrame)
                return Read(tag);
            if (from == HeadFrame && to == MriFrame)
                return Read(tag).Inverse;
        }

        return null;
    }

    private static Affine Read(FifTag tag)
    {
        double[] numbers = NumberFormat
            .Float32.AsBigEndian()
            .DecodeAll(tag.Bytes.AsSpan(ForwardOffset, TransformBytes));
        Point3[] triples = numbers.ToPoints();
        var move = new Affine(new Matrix3(triples[0], triples[1], triples[2]), triples[3]);
        return move.IsInvertible ? move : throw new InvalidDataException("its transform is not one");
    }
}
