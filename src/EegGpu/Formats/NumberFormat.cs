using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace EegGpu.Formats;

internal enum NumberKind
{
    Signed,
    Unsigned,
    Float,
}

/// <summary>How a file stores one number. Every binary format decodes its samples through this.</summary>
internal readonly record struct NumberFormat(NumberKind Kind, int Size, bool BigEndian = false)
{
    /// <summary>Whether float32 keeps far more than the format's own resolution, even after scaling to volts.</summary>
    public bool FitsFloat => Size <= 2 || (Kind == NumberKind.Float && Size == 4);

    /// <summary>Decodes one number every <paramref name="stride"/> bytes, as value * gain + offset.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decode(ReadOnlySpan<byte> bytes, int stride, Span<double> target, double gain = 1, double offset = 0)
    {
        int i = 0;
        switch (this)
        {
            case (NumberKind.Signed, 2, false):
                for (; stride == 2 && i + 8 <= target.Length; i += 8)
                {
                    var (lower, upper) = Vector256.Widen(
                        Vector256.ConvertToSingle(
                            Vector256.WidenLower(Vector128.Create(bytes[(2 * i)..]).AsInt16().ToVector256Unsafe())
                        )
                    );
                    (lower * gain + Vector256.Create(offset)).CopyTo(target[i..]);
                    (upper * gain + Vector256.Create(offset)).CopyTo(target[(i + 4)..]);
                }

                for (; i < target.Length; i++)
                    target[i] = MemoryMarshal.Read<short>(bytes[(i * stride)..]) * gain + offset;
                break;
            case (NumberKind.Float, 4, false):
                for (; i < target.Length; i++)
                    target[i] = MemoryMarshal.Read<float>(bytes[(i * stride)..]) * gain + offset;
                break;
            case (NumberKind.Float, 8, false):
                for (; i < target.Length; i++)
                    target[i] = MemoryMarshal.Read<double>(bytes[(i * stride)..]) * gain + offset;
                break;
            default:
                for (; i < target.Length; i++)
                    target[i] = One(bytes[(i * stride)..]) * gain + offset;
                break;
        }
    }

    public double[] DecodeAll(ReadOnlySpan<byte> bytes)
    {
        var values = new double[bytes.Length / Size];
        Decode(bytes, Size, values);
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double One(ReadOnlySpan<byte> bytes)
    {
        if (Size == 16)
            return Extended(bytes);
        ulong bits = 0;
        for (int i = 0; i < Size; i++)
            bits = (bits << 8) | bytes[BigEndian ? i : Size - 1 - i];
        return Kind switch
        {
            NumberKind.Unsigned => bits,
            NumberKind.Signed => (long)(bits << (64 - 8 * Size)) >> (64 - 8 * Size),
            _ => Size == 8 ? BitConverter.UInt64BitsToDouble(bits)
            : Size == 4 ? BitConverter.UInt32BitsToSingle((uint)bits)
            : (double)BitConverter.UInt16BitsToHalf((ushort)bits),
        };
    }

    /// <summary>NumPy's longdouble on x86: 80 bits, padded to 16 bytes.</summary>
    private static double Extended(ReadOnlySpan<byte> bytes)
    {
        int top = BinaryPrimitives.ReadUInt16LittleEndian(bytes[8..]),
            exponent = top & 0x7FFF;
        return exponent == 0x7FFF
            ? double.NaN
            : Math.ScaleB(BinaryPrimitives.ReadUInt64LittleEndian(bytes), exponent - 16383 - 63)
                * (top >= 0x8000 ? -1 : 1);
    }
}
