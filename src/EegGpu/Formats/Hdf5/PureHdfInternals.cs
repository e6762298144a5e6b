using System.Reflection;
using PureHDF;

namespace EegGpu.Formats.Hdf5;

/// <summary>
/// What PureHDF parses but does not publish, taken by reflection. Its version is pinned, and the tests exercise each of
/// these.
/// </summary>
internal static class PureHdfInternals
{
    public static bool IsBigEndian(IH5DataType type) =>
        Member(type, "_dataType", "BitField", "ByteOrder").ToString() == "BigEndian";

    public static ReadOnlySpan<byte> BytesOf(IH5Attribute attribute) =>
        ((Memory<byte>)Member(attribute, "Message", "InputData")).Span;

    public static ulong Address(IH5Object item) => (ulong)Member(item, "Reference", "Value");

    /// <summary>Follows a chain of fields and properties.</summary>
    private static object Member(object root, params string[] names) => names.Aggregate(root, FieldOrProperty);

    private static object FieldOrProperty(object owner, string name)
    {
        const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        var type = owner.GetType();
        return type.GetField(name, Any)?.GetValue(owner)
            ?? type.GetProperty(name, Any)?.GetValue(owner)
            ?? throw new MissingMemberException(type.Name, name);
    }
}
