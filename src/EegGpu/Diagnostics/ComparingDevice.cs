using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EegGpu.Compute;

namespace EegGpu.Diagnostics;

/// <summary>
/// Runs every launch on two devices from the same bytes, and compares all the buffers that the kernel names.
/// The work goes on from the reference's output, so errors do not add up, and a kernel needs no test case of its own.
/// </summary>
internal sealed class ComparingDevice(Device reference, Device candidate) : Device(candidate.Info)
{
    // Later launches of a kernel rarely take a new path, and each costs a copy of its buffers.
    private const int MostLaunchesCompared = 40;

    // Floats from this size up are markers, such as the log of a zero weight, and say nothing of a buffer's scale.
    private const float SmallestMarker = 1e20f;

    // A quad is its index and then three floats.
    private const int QuadWords = 4;

    private readonly Dictionary<long, long> sizes = [];
    private readonly Dictionary<Type, KernelComparison> results = [];

    public IReadOnlyList<KernelComparison> Results => [.. KernelCatalog.All.Select(ResultOf)];

    internal override int Span => candidate.Span;

    internal override long Allocate(long bytes)
    {
        long offset = reference.Allocate(bytes);
        sizes[offset] = bytes;
        return offset;
    }

    internal override void Free(long offset)
    {
        sizes.Remove(offset);
        reference.Free(offset);
    }

    internal override void Upload<T>(ReadOnlySpan<T> source, Buffer<T> target) => reference.Upload(source, target);

    internal override void Download<T>(Buffer<T> source, Span<T> target) => reference.Download(source, target);

    internal override void Launch<TKernel>(int items, in TKernel kernel)
    {
        var result = ResultOf(typeof(TKernel));
        var copies = new Dictionary<long, Copy>();
        if (result.Launches < MostLaunchesCompared)
        {
            candidate.Launch(items, (TKernel)Relocate(kernel, copies));
            result = result with { Launches = result.Launches + 1 };
        }

        reference.Launch(items, kernel);
        foreach (var (original, copy) in copies)
        {
            byte[] expected = Read(reference, original, sizes[original]);
            byte[] actual = Read(candidate, copy.Offset, sizes[original]);
            result = Compare(expected, actual, copy.Element, result);
            candidate.Free(copy.Offset);
        }

        results[typeof(TKernel)] = result;
    }

    private protected override void Close() { }

    private KernelComparison ResultOf(Type kernel) =>
        results.GetValueOrDefault(kernel)
        ?? new(kernel.Name.Split('`')[0], launches: 0, wrongIntegers: 0, floatError: 0);

    private static byte[] Read(Device device, long offset, long size)
    {
        var bytes = new byte[size];
        device.Download<byte>(new Buffer<byte>(offset), bytes);
        return bytes;
    }

    /// <summary>Returns a boxed struct whose buffers, at any depth, point at copies on the candidate.</summary>
    private object Relocate(object value, Dictionary<long, Copy> copies)
    {
        var type = value.GetType();
        var fields = type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);
        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Buffer<>))
        {
            RelocateBuffer(value, startField: fields[0], element: type.GenericTypeArguments[0], copies);
            return value;
        }

        foreach (var field in fields.Where(field => !field.FieldType.IsPrimitive))
            field.SetValue(value, Relocate(field.GetValue(value)!, copies));
        return value;
    }

    /// <summary>Points a boxed buffer at the same place in a copy of the allocation that it lies in.</summary>
    private void RelocateBuffer(object buffer, FieldInfo startField, Type element, Dictionary<long, Copy> copies)
    {
        long width = RuntimeHelpers.SizeOf(element.TypeHandle);
        long address = (long)startField.GetValue(buffer)! * width;
        foreach (var (start, size) in sizes)
        {
            if (address < start || address >= start + size)
                continue;
            if (!copies.TryGetValue(start, out var copy))
            {
                copy = new Copy(candidate.Allocate(size), element);
                copies[start] = copy;
                candidate.Upload<byte>(Read(reference, start, size), new Buffer<byte>(copy.Offset));
            }

            startField.SetValue(buffer, (copy.Offset + address - start) / width);
        }
    }

    private static KernelComparison Compare(byte[] expected, byte[] actual, Type element, KernelComparison result)
    {
        Span<int> expectedWords = MemoryMarshal.Cast<byte, int>(expected.AsSpan());
        Span<int> actualWords = MemoryMarshal.Cast<byte, int>(actual.AsSpan());
        var floats = new List<(float Expected, float Actual)>();
        long wrong = 0;
        bool holdsQuads = element == typeof(Quad);
        for (int i = 0; i < expectedWords.Length; i++)
        {
            // A vector device marks empty slots beside full ones, where a thread does not write at all.
            int withinQuad = i % QuadWords;
            if (holdsQuads && expectedWords[i - withinQuad] < 0)
                continue;
            bool isFloat = element == typeof(float) || (holdsQuads && withinQuad != 0);
            if (isFloat)
            {
                float expectedFloat = BitConverter.Int32BitsToSingle(expectedWords[i]);
                float actualFloat = BitConverter.Int32BitsToSingle(actualWords[i]);
                floats.Add((expectedFloat, actualFloat));
            }
            else if (expectedWords[i] != actualWords[i])
            {
                wrong++;
            }
        }

        return result with
        {
            WrongIntegers = result.WrongIntegers + wrong,
            FloatError = Math.Max(result.FloatError, LargestError(floats)),
        };
    }

    /// <summary>
    /// Relative to each value's size plus the typical size. A NaN on one side only is infinitely wrong.
    /// </summary>
    private static double LargestError(List<(float Expected, float Actual)> floats)
    {
        double typical = TypicalSize(floats.Select(pair => pair.Expected));
        double largest = 0;
        foreach (var (expected, actual) in floats)
        {
            if (expected.Equals(actual))
                continue;
            double error = Math.Abs((double)expected - actual) / (Math.Abs(expected) + typical);
            largest = Math.Max(largest, double.IsNaN(error) ? double.PositiveInfinity : error);
        }

        return largest;
    }

    // The median, since one huge marker value must not excuse errors in the rest.
    private static double TypicalSize(IEnumerable<float> values)
    {
        float[] magnitudes = [.. values.Select(MathF.Abs).Where(size => size is > 0 and < SmallestMarker).Order()];
        return magnitudes.Length == 0 ? 0 : magnitudes[magnitudes.Length / 2];
    }

    /// <summary>
    /// An allocation's copy on the candidate, with the type of the first buffer that was found in it.
    /// </summary>
    private readonly record struct Copy(long Offset, Type Element);
}
