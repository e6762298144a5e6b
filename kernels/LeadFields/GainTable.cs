namespace EegGpu.Kernels.LeadFields;

/// <summary>
/// The whitened lead field as [point, axis, component], in noise units per nA m. Rows are padded with zeros.
/// </summary>
internal readonly record struct GainTable(Buffer<float> Values, int Points, int Stride)
{
    [MethodImpl(AggressiveInlining)]
    public Buffer<float> Of(int point) => Values.Skip(point * 3 * Stride);
}
