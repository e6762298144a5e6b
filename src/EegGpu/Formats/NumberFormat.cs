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

/// <summary>How a file stores one number of <c>Size</c> bytes. Every binary format decodes through this.</summary>
internal readonly record struct NumberFormat(NumberKind Kind, int Size, bool BigEndian = false)
{
    // NumPy's longdouble on x86: the 80-bit extended format, padded to 16 bytes.
    private const int ExtendedSize = 16;

    public static NumberFormat Int16 => new(NumberKind.Signed, 2);

    public static NumberFormat Int24 => new(NumberKind.Signed, 3);

    public static NumberFormat Int32 => new(NumberKind.Signed, 4);

    public static NumberFormat Int64 => new(NumberKind.Signed, 8);

    public static NumberFormat UInt16 => new(NumberKind.Unsigned, 2);

    public static NumberFormat UInt32 => new(NumberKind.Unsigned, 4);

    public static NumberFormat Float32 => new(NumberKind.Float, 4);

    public static NumberFormat Float64 => new(NumberKind.Float, 8);

    /// <summary>Whether float32 keeps far more than the format's own resolution, even after scaling to volts.</summary>
    public bool FitsFloat => Size <= 2 || (Kind == NumberKind.Float && Size == 4);

    public NumberFormat AsBigEndian() => this with { BigEndian = true };

    /// <summary>The bytes of an array of this shape. A double, so that a damaged shape cannot overflow it.</summary>
    public double BytesFor(long[] shape) => shape.Aggregate((double)Size, (product, size) => product * size);

    /// <summary>Decodes one number every <paramref name="stride"/> bytes, as value * gain + offset.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decode(ReadOnlySpan<byte> bytes, int stride, Span<double> target, double gain = 1, double offset = 0)
    {
        switch (this)
        {
            case { Kind: NumberKind.Signed, Size: 2, BigEndian: false }:
                int done = stride == sizeof(short) ? DecodeInt16Vectors(bytes, target, gain, offset) : 0;
                for (int i = done; i < target.Length; i++)
                    target[i] = MemoryMarshal.Read<short>(bytes[(i * stride)..]) * gain + offset;
                break;
            case { Kind: NumberKind.Float, Size: 4, BigEndian: false }:
                int widened = stride == sizeof(float) ? DecodeFloatVectors(bytes, target, gain, offset) : 0;
                for (int i = widened; i < target.Length; i++)
                    target[i] = MemoryMarshal.Read<float>(bytes[(i * stride)..]) * gain + offset;
                break;
            case { Kind: NumberKind.Float, Size: 8, BigEndian: false }:
                for (int i = 0; i < target.Length; i++)
                    target[i] = MemoryMarshal.Read<double>(bytes[(i * stride)..]) * gain + offset;
                break;
            default:
                for (int i = 0; i < target.Length; i++)
                    target[i] = One(bytes[(i * stride)..]) * gain + offset;
                break;
        }
    }

    public double[] DecodeAll(ReadOnlySpan<byte> bytes)
    {
        var values = new double[bytes.Length / Size];
        Decode(bytes, stride: Size, values);
        return values;
    }

    /// <summary>The number that the bytes begin with.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double One(ReadOnlySpan<byte> bytes)
    {
        if (Size == ExtendedSize)
            return Extended(bytes);
        ulong bits = 0;
        for (int i = 0; i < Size; i++)
            bits = (bits << 8) | bytes[BigEndian ? i : Size - 1 - i];

        // Shifting a signed number to the top and back spreads its sign.
        int unusedBits = 64 - 8 * Size;
        return Kind switch
        {
            NumberKind.Unsigned => bits,
            NumberKind.Signed => (long)(bits << unusedBits) >> unusedBits,
            _ when Size == 8 => BitConverter.UInt64BitsToDouble(bits),
            _ when Size == 4 => (double)BitConverter.UInt32BitsToSingle((uint)bits),
            _ => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
        };
    }

    /// <summary>Decodes adjacent 16-bit integers, as EDF has them, eight at a time. Returns how many it did.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int DecodeInt16Vectors(ReadOnlySpan<byte> bytes, Span<double> target, double gain, double offset)
    {
        int done = 0;
        for (; done + Vector128<short>.Count <= target.Length; done += Vector128<short>.Count)
        {
            var shorts = Vector128.Create(bytes[(sizeof(short) * done)..]).AsInt16();
            var floats = Vector256.ConvertToSingle(Vector256.WidenLower(shorts.ToVector256Unsafe()));
            Calibrate(floats, target[done..], gain, offset);
        }

        return done;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int DecodeFloatVectors(ReadOnlySpan<byte> bytes, Span<double> target, double gain, double offset)
    {
        int done = 0;
        for (; done + Vector256<float>.Count <= target.Length; done += Vector256<float>.Count)
            Calibrate(Vector256.Create(bytes[(sizeof(float) * done)..]).AsSingle(), target[done..], gain, offset);
        return done;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Calibrate(Vector256<float> stored, Span<double> target, double gain, double offset)
    {
        var (lower, upper) = Vector256.Widen(stored);
        (lower * gain + Vector256.Create(offset)).CopyTo(target);
        (upper * gain + Vector256.Create(offset)).CopyTo(target[Vector256<double>.Count..]);
    }

    /// <summary>A 64-bit significand with its leading one, then a 15-bit exponent and the sign.</summary>
    private static double Extended(ReadOnlySpan<byte> bytes)
    {
        const int SignBit = 0x8000;
        const int ExponentBits = 0x7FFF;
        const int ExponentBias = 16383;
        const int FractionBits = 63;

        int signAndExponent = BinaryPrimitives.ReadUInt16LittleEndian(bytes[sizeof(ulong)..]);
        int exponent = signAndExponent & ExponentBits;
        if (exponent == ExponentBits)
            return double.NaN;
        ulong significand = BinaryPrimitives.ReadUInt64LittleEndian(bytes);
        int sign = (signAndExponent & SignBit) != 0 ? -1 : 1;
        return Math.ScaleB(significand, exponent - ExponentBias - FractionBits) * sign;
    }
}
