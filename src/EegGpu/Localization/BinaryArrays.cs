using System.Runtime.InteropServices;

namespace EegGpu.Localization;

/// <summary>Arrays in a checkpoint, as their bytes lie in memory.</summary>
internal static class BinaryArrays
{
    public static T[] ReadArray<T>(this BinaryReader reader, int length)
        where T : unmanaged
    {
        var values = new T[length];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    /// <summary>Writes the length, and then the values.</summary>
    public static void WriteCounted<T>(this BinaryWriter writer, T[] values)
        where T : unmanaged
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes<T>(values));
    }

    public static T[] ReadCounted<T>(this BinaryReader reader)
        where T : unmanaged => reader.ReadArray<T>(reader.ReadInt32());
}
