using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace EegGpu.Formats.Writing;

/// <summary>Turns blocks of samples into floating-point bytes. Each result holds until the next call.</summary>
internal sealed class BlockEncoder(NumberFormat format)
{
    private byte[] bytes = [];

    /// <summary>As [time, channel], each channel times its gain.</summary>
    public ReadOnlySpan<byte> Multiplexed(Block block, double[] gains)
    {
        var target = Room(block.Count * gains.Length);
        for (int channel = 0; channel < gains.Length; channel++)
            Encode(block.Row(channel), gains[channel], target[(channel * format.Size)..], gains.Length * format.Size);
        return target;
    }

    public ReadOnlySpan<byte> InOrder(ReadOnlySpan<double> values)
    {
        var target = Room(values.Length);
        Encode(values, gain: 1, target, format.Size);
        return target;
    }

    private Span<byte> Room(int values)
    {
        if (bytes.Length < values * format.Size)
            bytes = new byte[values * format.Size];
        return bytes.AsSpan(0, values * format.Size);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Encode(ReadOnlySpan<double> values, double gain, Span<byte> target, int stride)
    {
        for (int i = 0; i < values.Length; i++)
        {
            var place = target.Slice(i * stride, format.Size);
            if (format.Size == sizeof(double))
                BinaryPrimitives.WriteDoubleLittleEndian(place, values[i] * gain);
            else
                BinaryPrimitives.WriteSingleLittleEndian(place, (float)(values[i] * gain));
            if (format.BigEndian)
                place.Reverse();
        }
    }
}
