using EegGpu.Numerics;

namespace EegGpu.Formats.Mri;

/// <summary>The header of FreeSurfer's MGH format, which an .mgz file holds gzipped. It is big-endian.</summary>
internal static class MghHeader
{
    private const int Length = 284;

    // Seven int32 come first: the version, three sizes, the frames, the type and one more. Then a flag of two bytes
    // tells whether the place follows, as fifteen float32: the voxel's size, three directions and the centre.
    private const int CountBytes = 28;
    private const int PlaceOffset = 30;
    private const int PlaceBytes = 60;

    // The directions of FreeSurfer's own volumes, as columns: left, down and forward.
    private static readonly Matrix3 Coronal = new(new(-1, 0, 0), new(0, 0, 1), new(0, -1, 0));

    /// <summary>Null if the bytes are not of this format.</summary>
    public static VolumeHeader? Parse(ReadOnlySpan<byte> bytes, string path)
    {
        if (bytes.Length < Length || bytes is not [0, 0, 0, 1, ..])
            return null;
        double[] counts = NumberFormat.Int32.AsBigEndian().DecodeAll(bytes[..CountBytes]);
        long[] size = [.. counts[1..4].Select(count => (long)count)];
        Point3[] place = NumberFormat.Float32.AsBigEndian().DecodeAll(bytes.Slice(PlaceOffset, PlaceBytes)).ToPoints();
        bool isPlaced = NumberFormat.Int16.AsBigEndian().One(bytes[CountBytes..]) > 0;
        var linear = isPlaced
            ? new Matrix3(place[1], place[2], place[3]).Transposed * Matrix3.Diagonal(place[0])
            : Coronal;
        var toScanner = Centred(linear, size).Then(Affine.Shifting(isPlaced ? place[4] : default));
        return new VolumeHeader(size, Frames: counts[4], FormatOf((int)counts[5], path), Length, toScanner);
    }

    /// <summary>From the coordinates of FreeSurfer's surfaces to the scanner's, in metres.</summary>
    public static Affine SurfaceToScanner(VolumeHeader header)
    {
        var steps = header.ToWorld.Linear.Transposed;
        var voxel = Matrix3.Diagonal(new(steps.X.Length, steps.Y.Length, steps.Z.Length));
        return Centred(Coronal * voxel, header.Size).Inverse.Then(header.ToWorld);
    }

    private static Affine Centred(Matrix3 linear, long[] size) =>
        new(linear, linear * new Point3(size[0], size[1], size[2]) * -0.5);

    private static NumberFormat FormatOf(int type, string path) =>
        type switch
        {
            0 => new(NumberKind.Unsigned, 1),
            1 => NumberFormat.Int32.AsBigEndian(),
            3 => NumberFormat.Float32.AsBigEndian(),
            4 => NumberFormat.Int16.AsBigEndian(),
            10 => new(NumberKind.Unsigned, 2, BigEndian: true),
            _ => throw new InputException(
                $"{path} has voxels of MGH type {type}. Convert it with 'mri_convert -odt float'."
            ),
        };
}
