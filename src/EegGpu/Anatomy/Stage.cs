using EegGpu.Numerics;

namespace EegGpu.Anatomy;

/// <summary>The space in which volumes and slices of a head are made: MNI space where it is known.</summary>
/// <param name="FromHead">From the head frame.</param>
/// <param name="Centre">The middle of its lattice.</param>
/// <param name="IsMni">If not, it is the head frame itself.</param>
internal sealed record Stage(Affine FromHead, Point3 Centre, bool IsMni)
{
    public const int Pixels = 231;
    public const double PixelSize = 0.001;
    public const double VoxelSize = 0.002;

    // The lattice that FSL and SPM use for MNI space. Its middle lies above that of the head.
    private static readonly int[] LatticeSize = [91, 109, 91];
    private static readonly Point3 MniCentre = new(0, -0.018, 0.018);
    private static readonly Point3 ToMiddleOfHead = new(0, 0, -0.016);

    /// <param name="toMni">From the head frame; null if unknown.</param>
    /// <param name="middle">Of the brain, in the head frame.</param>
    public static Stage Of(Affine? toMni, Point3 middle) =>
        toMni is { } known ? new(known, MniCentre, IsMni: true) : new(Affine.Identity, middle, IsMni: false);

    public Volume EmptyVolume()
    {
        var corner = Centre - new Point3(LatticeSize[0] / 2, LatticeSize[1] / 2, LatticeSize[2] / 2) * VoxelSize;
        var values = new float[LatticeSize[0] * LatticeSize[1] * LatticeSize[2]];
        return new Volume(values, LatticeSize, new Affine(Matrix3.Identity * VoxelSize, corner));
    }

    /// <summary>The slice with nothing on it but outlines. The point and the surfaces are in the head frame.</summary>
    public Slice Cut(int axis, Point3 through, IEnumerable<Mesh> surfaces, byte[] image, float[] values)
    {
        static NdArray<T> Square<T>(T[] pixels)
            where T : unmanaged => pixels.Length == 0 ? NdArray<T>.Empty : new(pixels, Pixels, Pixels);

        var place = FromHead.Move(through);
        return new Slice
        {
            Axis = axis,
            Through = place,
            Centre = CentreOf(axis, place),
            Image = Square(image),
            Values = Square(values),
            Outlines = [.. surfaces.Select(surface => surface.Moved(FromHead).Cut(axis, place[axis]).ToArray())],
        };
    }

    /// <summary>The pixels of a volume in this space, on the slice through a point of the head frame.</summary>
    public float[] Sample(Volume volume, int axis, Point3 through)
    {
        var across = Point3.Axis(axis == 0 ? 1 : 0) * PixelSize;
        var down = Point3.Axis(axis == 2 ? 1 : 2) * -PixelSize;
        var corner = CentreOf(axis, FromHead.Move(through)) - (across + down) * (Pixels / 2);
        var pixels = new float[Pixels * Pixels];
        for (int pixel = 0; pixel < pixels.Length; pixel++)
            pixels[pixel] = (float)volume.Between(corner + down * (pixel / Pixels) + across * (pixel % Pixels));
        return pixels;
    }

    /// <inheritdoc cref="Sample"/>
    public byte[] GreyLevels(Volume? image, int axis, Point3 through) =>
        image is null ? [] : Array.ConvertAll(Sample(image, axis, through), level => (byte)Math.Round(level));

    private Point3 CentreOf(int axis, Point3 place)
    {
        var middle = Centre + ToMiddleOfHead;
        return middle + Point3.Axis(axis) * (place[axis] - middle[axis]);
    }
}
