using EegGpu.Numerics;

namespace EegGpu.Formats.Mri;

/// <summary>Where the fields of a NIfTI header lie, and how wide its numbers are.</summary>
internal sealed record NiftiLayout(int Length, int CountSize, int RealSize, int CodeSize)
{
    public static NiftiLayout First { get; } =
        new(Length: 348, CountSize: 2, RealSize: 4, CodeSize: 2)
        {
            Magic = 344,
            Sizes = 40,
            Type = 70,
            Steps = 76,
            Offset = 108,
            Slope = 112,
            Units = 123,
            Codes = 252,
            Quaternion = 256,
            Rows = 280,
        };

    public static NiftiLayout Second { get; } =
        new(Length: 540, CountSize: 8, RealSize: 8, CodeSize: 4)
        {
            Magic = 4,
            Sizes = 16,
            Type = 12,
            Steps = 104,
            Offset = 168,
            Slope = 176,
            Units = 500,
            Codes = 344,
            Quaternion = 352,
            Rows = 400,
        };

    public int Magic { get; private init; }

    /// <summary>The number of axes, and then seven sizes.</summary>
    public int Sizes { get; private init; }

    /// <summary>The type of a voxel, and then its bits.</summary>
    public int Type { get; private init; }

    /// <summary>The quaternion's handedness, and then the size of a voxel.</summary>
    public int Steps { get; private init; }

    public int Offset { get; private init; }

    /// <summary>And then the intercept.</summary>
    public int Slope { get; private init; }

    public int Units { get; private init; }

    /// <summary>The space of the quaternion's map, and then that of the rows'.</summary>
    public int Codes { get; private init; }

    /// <summary>Three of its parts, and then a shift.</summary>
    public int Quaternion { get; private init; }

    public int Rows { get; private init; }
}

/// <summary>The header of NIfTI-1 or NIfTI-2, in either byte order.</summary>
internal sealed class NiftiHeader(byte[] bytes, NiftiLayout layout, bool isBigEndian, string path)
{
    // The lowest three bits of the units are those of length.
    private const int LengthBits = 7;
    private const int Metres = 1;
    private const int Microns = 3;

    /// <summary>Null if the bytes are not of this format.</summary>
    public static VolumeHeader? Parse(ReadOnlySpan<byte> bytes, string path)
    {
        foreach (var layout in new[] { NiftiLayout.First, NiftiLayout.Second })
        {
            foreach (bool isBigEndian in new[] { false, true })
            {
                var format = NumberFormat.Int32 with { BigEndian = isBigEndian };
                if (bytes.Length >= layout.Length && format.One(bytes) == layout.Length)
                    return new NiftiHeader(bytes.ToArray(), layout, isBigEndian, path).Read();
            }
        }

        return null;
    }

    private VolumeHeader Read()
    {
        double[] sizes = Numbers(NumberKind.Signed, layout.CountSize, layout.Sizes, count: 8);
        double SizeOf(int axis) => axis <= sizes[0] ? sizes[axis] : 1;
        double frames = Enumerable.Range(4, 4).Aggregate(1.0, (product, axis) => product * SizeOf(axis));
        var offsetKind = layout == NiftiLayout.First ? NumberKind.Float : NumberKind.Signed;
        long offset = (long)Numbers(offsetKind, layout.RealSize, layout.Offset, count: 1)[0];
        bool isPaired = bytes[layout.Magic + 1] == 'i';
        double[] scaling = Reals(layout.Slope, count: 2);
        bool isScaled = double.IsNormal(scaling[0]);
        double unit = (bytes[layout.Units] & LengthBits) switch
        {
            Metres => 1e3,
            Microns => 1e-3,
            _ => 1,
        };
        long[] size = [(long)SizeOf(1), (long)SizeOf(2), (long)SizeOf(3)];
        long start = isPaired ? offset : Math.Max(offset, layout.Length + sizeof(int));
        return new VolumeHeader(size, frames, Format(), start, Place().Then(Affine.Scaling(unit)))
        {
            Slope = isScaled ? scaling[0] : 1,
            Intercept = isScaled && double.IsFinite(scaling[1]) ? scaling[1] : 0,
            IsPaired = isPaired,
        };
    }

    private Affine Place()
    {
        double[] codes = Numbers(NumberKind.Signed, layout.CodeSize, layout.Codes, count: 2);
        if (bytes[layout.Magic] != 'n' || codes is [<= 0, <= 0])
        {
            throw new InputException(
                $"{path} does not say where it lies, so left could not be told from right. "
                    + "Save it as NIfTI with an affine, as nibabel does."
            );
        }

        if (codes[1] > 0)
            return Affine.FromRows(Reals(layout.Rows, count: 12));

        Point3[] parts = Reals(layout.Quaternion, count: 6).ToPoints();
        double[] steps = Reals(layout.Steps, count: 4);
        double sine = Math.Min(parts[0].Length, 1);
        var rotation = sine > 0 ? Matrix3.Rotation(parts[0].Unit * (2 * Math.Asin(sine))) : Matrix3.Identity;
        return new(rotation * Matrix3.Diagonal(new(steps[1], steps[2], steps[0] < 0 ? -steps[3] : steps[3])), parts[1]);
    }

    private NumberFormat Format()
    {
        double type = Numbers(NumberKind.Signed, sizeof(short), layout.Type, count: 1)[0];
        var (kind, size) = type switch
        {
            2 => (NumberKind.Unsigned, 1),
            4 => (NumberKind.Signed, 2),
            8 => (NumberKind.Signed, 4),
            16 => (NumberKind.Float, 4),
            64 => (NumberKind.Float, 8),
            256 => (NumberKind.Signed, 1),
            512 => (NumberKind.Unsigned, 2),
            768 => (NumberKind.Unsigned, 4),
            1024 => (NumberKind.Signed, 8),
            1280 => (NumberKind.Unsigned, 8),
            _ => throw new InputException(
                $"{path} has voxels of NIfTI type {type}, such as colours. Give one of plain numbers."
            ),
        };
        return new NumberFormat(kind, size, isBigEndian);
    }

    private double[] Reals(int offset, int count) => Numbers(NumberKind.Float, layout.RealSize, offset, count);

    private double[] Numbers(NumberKind kind, int size, int offset, int count) =>
        new NumberFormat(kind, size, isBigEndian).DecodeAll(bytes.AsSpan(offset, count * size));
}
