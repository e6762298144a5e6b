using EegGpu.Kernels.Lanes;
using EegGpu.Numerics;
using ILGPU;

namespace EegGpu.Compute.Gpu;

/// <summary>A GPU thread's view of the device's heap.</summary>
internal readonly struct ThreadMemory(ArrayView<byte> heap) : IMemory<ThreadFloat, ThreadInt>
{
    public int Replica => 0;

    public static ulong MultiplyHigh(ulong left, ulong right)
    {
        ulong leftLow = left & uint.MaxValue;
        ulong leftHigh = left >> 32;
        ulong rightLow = right & uint.MaxValue;
        ulong rightHigh = right >> 32;
        ulong middle = leftHigh * rightLow + ((leftLow * rightLow) >> 32);
        ulong otherMiddle = leftLow * rightHigh + (middle & uint.MaxValue);
        return leftHigh * rightHigh + (middle >> 32) + (otherMiddle >> 32);
    }

    public T Read<T>(Buffer<T> buffer, int index)
        where T : unmanaged => heap.Cast<T>()[buffer.Start + index];

    public void Write<T>(Buffer<T> buffer, int index, T value)
        where T : unmanaged => heap.Cast<T>()[buffer.Start + index] = value;

    public ThreadFloat Load(Buffer<float> buffer, int first) => Read(buffer, first);

    public ThreadInt Load(Buffer<int> buffer, int first) => Read(buffer, first);

    public void Store(Buffer<float> buffer, int first, ThreadFloat values) => Write(buffer, first, values.Value);

    public void Store(Buffer<int> buffer, int first, ThreadInt values) => Write(buffer, first, values.Value);

    public ThreadInt Gather(Buffer<int> buffer, ThreadInt indices) => Read(buffer, indices.Value);

    public void Store(Buffer<Quad> buffer, int first, Quads<ThreadFloat, ThreadInt> values) =>
        Write(buffer, first, new Quad(values.Index.Value, values.X.Value, values.Y.Value, values.Z.Value));

    public void Gather(Buffer<Quad> buffer, ThreadInt indices, out Quads<ThreadFloat, ThreadInt> values)
    {
        var quad = Read(buffer, indices.Value);
        values.Index = quad.Index;
        values.X = quad.X;
        values.Y = quad.Y;
        values.Z = quad.Z;
    }
}
