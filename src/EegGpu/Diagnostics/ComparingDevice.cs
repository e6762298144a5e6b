using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EegGpu.Compute;

namespace EegGpu.Diagnostics;

/// <summary>How one kernel on a device compares with the CPU, over all its launches.</summary>
/// <param name="Kernel">Its name.</param>
/// <param name="Launches">Zero means that the check never reached it, which fails.</param>
/// <param name="WrongIntegers">Integers must be identical.</param>
/// <param name="FloatError">The largest difference, relative to the value's size plus its buffer's typical size.</param>
internal sealed record KernelComparison(string Kernel, int Launches, long WrongIntegers, double FloatError)
{
    public const double Tolerance = 1e-4;

    public bool Passed => Launches > 0 && WrongIntegers == 0 && FloatError <= Tolerance;
}

/// <summary>
/// Runs every launch on two devices from the same bytes, and compares all the buffers that the kernel names.
/// The work goes on from the reference's output, so errors do not add up, and a kernel needs no test case of its own.
/// </summary>
internal sealed class ComparingDevice(Device reference, Device candidate) : Device(candidate.Info)
{
    // Later launches of a kernel rarely take a new path, and each costs a copy of its buffers.
    private const int MostLaunchesCompared = 40;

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
        var copies = new Dictionary<long, (long Offset, Type Element)>();
        if (result.Launches < MostLaunchesCompared)
        {
            candidate.Launch(items, (TKernel)Relocate(kernel, copies));
            result = result with { Launches = result.Launches + 1 };
        }

        reference.Launch(items, kernel);
        foreach (var (original, (copy, element)) in copies)
        {
            result = Compare(
                Read(reference, original, sizes[original]),
                Read(candidate, copy, sizes[original]),
                element,
                result
            );
            candidate.Free(copy);
        }

        results[typeof(TKernel)] = result;
    }

    private protected override void Close() { }

    private KernelComparison ResultOf(Type kernel) => results.GetValueOrDefault(kernel) ?? new(kernel.Name, 0, 0, 0);

    private static byte[] Read(Device device, long offset, long size)
    {
        var bytes = new byte[size];
        device.Download<byte>(new Buffer<byte>(offset), bytes);
        return bytes;
    }

    /// <summary>Returns a boxed struct whose buffers, at any depth, point at copies on the candidate.</summary>
    private object Relocate(object value, Dictionary<long, (long Offset, Type Element)> copies)
    {
        var type = value.GetType();
        var fields = type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);
        if (!type.IsGenericType || type.GetGenericTypeDefinition() != typeof(Buffer<>))
        {
            foreach (var field in fields.Where(field => !field.FieldType.IsPrimitive))
                field.SetValue(value, Relocate(field.GetValue(value)!, copies));
            return value;
        }

        var element = type.GenericTypeArguments[0];
        long width = RuntimeHelpers.SizeOf(element.TypeHandle),
            address = (long)fields[0].GetValue(value)! * width;
        foreach (var (start, size) in sizes.Where(block => address >= block.Key && address < block.Key + block.Value))
        {
            if (!copies.TryGetValue(start, out var copy))
            {
                copies[start] = copy = (candidate.Allocate(size), element);
                candidate.Upload<byte>(Read(reference, start, size), new Buffer<byte>(copy.Offset));
            }

            fields[0].SetValue(value, (copy.Offset + address - start) / width);
        }

        return value;
    }

    private static KernelComparison Compare(byte[] expected, byte[] actual, Type element, KernelComparison result)
    {
        Span<int> expectedWords = MemoryMarshal.Cast<byte, int>(expected.AsSpan()),
            actualWords = MemoryMarshal.Cast<byte, int>(actual.AsSpan());
        var floats = new List<(float Expected, float Actual)>();
        long wrong = 0;
        bool quads = element == typeof(Quad);
        for (int i = 0; i < expectedWords.Length; i++)
        {
            // A vector device marks empty slots beside full ones, where a thread does not write at all.
            if (quads && expectedWords[i & ~3] < 0)
                continue;
            if (element == typeof(float) || (quads && i % 4 != 0))
                floats.Add(
                    (BitConverter.Int32BitsToSingle(expectedWords[i]), BitConverter.Int32BitsToSingle(actualWords[i]))
                );
            else if (expectedWords[i] != actualWords[i])
                wrong++;
        }

        // The median, since one huge marker value must not excuse errors in the rest.
        float[] magnitudes =
        [
            .. floats.Select(pair => Math.Abs(pair.Expected)).Where(size => size is > 0 and < 1e20f).Order(),
        ];
        double typical = magnitudes.Length == 0 ? 0 : magnitudes[magnitudes.Length / 2];
        double error = floats
            .Where(pair => !pair.Expected.Equals(pair.Actual))
            .Select(pair => Math.Abs((double)pair.Expected - pair.Actual) / (Math.Abs(pair.Expected) + typical))
            .Aggregate(result.FloatError, (worst, next) =>
                Math.Max(worst, double.IsNaN(next) ? double.PositiveInfinity : next)
            );
        return result with { WrongIntegers = result.WrongIntegers + wrong, FloatError = error };
    }
}
