using System.Reflection;
using EegGpu.Formats;
using PureHDF;

namespace EegGpu.Storage.Hdf5;

/// <summary>
/// How a dataset's numbers are stored. PureHDF converts nothing and does not publish the byte order, so that is taken
/// from its parsed header by reflection. The version is pinned, and the tests read big-endian files.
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
            H5DataTypeClass.FixedPoint when type.Size is 1 or 2 or 4 or 8 => type.FixedPoint.IsSigned ? NumberKind.Signed : NumberKind.Unsigned,
            _ => throw new InputException($"'{name}' holds {type.Class} values of {type.Size} bytes, where plain numbers are needed. Store it as float32 or float64."),
        };
        return new StoredType(new NumberFormat(kind, type.Size, Member(Member(Member(type, "_dataType"), "BitField"), "ByteOrder").ToString() == "BigEndian"));
    }

    public static ReadOnlySpan<byte> BytesOf(IH5Attribute attribute) => ((Memory<byte>)Member(Member(attribute, "Message"), "InputData")).Span;

    public void Decode(ReadOnlySpan<byte> bytes, Span<double> target) => Format.Decode(bytes, Size, target);

    private static object Member(object owner, string name)
    {
        const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        return owner.GetType().GetField(name, Any)?.GetValue(owner) ?? owner.GetType().GetProperty(name, Any)?.GetValue(owner) ?? throw new MissingMemberException(owner.GetType().Name, name);
    }
}
