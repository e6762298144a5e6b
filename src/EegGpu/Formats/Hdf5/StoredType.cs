using PureHDF;

namespace EegGpu.Formats.Hdf5;

/// <summary>
/// How a dataset's numbers are stored. PureHDF converts nothing, so they are read as bytes and decoded here.
/// </summary>
internal readonly record struct StoredType(NumberFormat Format)
{
    public int Size => Format.Size;

    public static StoredType Of(IH5DataType type, string name)
    {
        if (type.Class == H5DataTypeClass.Enumerated)
            return Of(type.Enumeration.BaseType, name);
        var kind = type.Class switch
        {
            H5DataTypeClass.FloatingPoint when type.Size is 2 or 4 or 8 or 16 => NumberKind.Float,
            H5DataTypeClass.FixedPoint when type.Size is 1 or 2 or 4 or 8 => type.FixedPoint.IsSigned
                ? NumberKind.Signed
                : NumberKind.Unsigned,
            _ => throw new InputException(
                $"'{name}' holds {type.Class} values of {type.Size} bytes, where plain numbers are needed. "
                    + "Store it as float32 or float64."
            ),
        };
        return new StoredType(new NumberFormat(kind, type.Size, PureHdfInternals.IsBigEndian(type)));
    }

    public void Decode(ReadOnlySpan<byte> bytes, Span<double> target) => Format.Decode(bytes, stride: Size, target);
}
