using EegGpu.Kernels.Lanes;
using EegGpu.Numerics;
using ILGPU;

namespace EegGpu.Compute.Gpu;

/// <summary>A GPU thread's view of the device's heap.</summary>
internal readonly struct ThreadMemory<TTeam>(ArrayView<byte> heap) : IMemory<ThreadFloat<TTeam>, ThreadInt<TTeam>>
    where TTeam : struct, ITeam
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

    // A kernel is written for lanes that move in step: none may still need the old value, and all may need the new.
    public void Write<T>(Buffer<T> buffer, int index, T value)
        where T : unmanaged
    {
        TTeam.Meet();
        heap.Cast<T>()[buffer.Start + index] = value;
        TTeam.Meet();
    }

    public ThreadFloat<TTeam> Load(Buffer<float> buffer, int first) => Read(buffer, first + TTeam.Lane);

    public ThreadInt<TTeam> Load(Buffer<int> buffer, int first) => Read(buffer, first + TTeam.Lane);

    public void Store(Buffer<float> buffer, int first, ThreadFloat<TTeam> values) =>
        Write(buffer, first + TTeam.Lane, values.Value);

    public void Store(Buffer<int> buffer, int first, ThreadInt<TTeam> values) =>
        Write(buffer, first + TTeam.Lane, values.Value);

    public ThreadInt<TTeam> Gather(Buffer<int> buffer, ThreadInt<TTeam> indices) => Read(buffer, indices.Value);

    public void Store(Buffer<Quad> buffer, int first, Quads<ThreadFloat<TTeam>, ThreadInt<TTeam>> values) =>
        Write(buffer, first + TTeam.Lane, new Quad(values.Index.Value, values.X.Value, values.Y.Value, values.Z.Value));

    public void Gather(
        Buffer<Quad> buffer,
        ThreadInt<TTeam> indices,
        out Quads<ThreadFloat<TTeam>, ThreadInt<TTeam>> values
    )
    {
        var quad = Read(buffer, indices.Value);
        values.Index = quad.Index;
        values.X = quad.X;
        values.Y = quad.Y;
        values.Z = quad.Z;
    }

    public void GatherPairs(
        Buffer<float> buffer,
        ThreadInt<TTeam> indices,
        out ThreadFloat<TTeam> first,
        out ThreadFloat<TTeam> second
    )
    {
        first = Read(buffer, indices.Value);
        second = Read(buffer, indices.Value + 1);
    }
}
