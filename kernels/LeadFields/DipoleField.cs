namespace EegGpu.Kernels.LeadFields;

/// <summary>The whitened potentials of one stored dipole, from a given component on.</summary>
internal readonly struct DipoleField<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    private readonly Buffer<float> gainX;
    private readonly Buffer<float> gainY;
    private readonly Buffer<float> gainZ;
    private readonly TFloat x;
    private readonly TFloat y;
    private readonly TFloat z;

    [MethodImpl(AggressiveInlining)]
    public DipoleField(TMemory memory, GainTable gains, Buffer<Quad> dipole, int first)
    {
        // Field by field, so that each moment goes from memory to all lanes in one instruction.
        var words = new Buffer<float>(dipole.Start * 4);
        int point = memory.Read(new Buffer<int>(words.Start), 0);
        gainX = gains.Of(point).Skip(first);
        gainY = gainX.Skip(gains.Stride);
        gainZ = gainY.Skip(gains.Stride);
        x = memory.Read(words, 1);
        y = memory.Read(words, 2);
        z = memory.Read(words, 3);
    }

    [MethodImpl(AggressiveInlining)]
    public TFloat AddTo(TMemory memory, TFloat sum, int offset)
    {
        sum = TFloat.MultiplyAdd(memory.Load(gainX, offset), x, sum);
        sum = TFloat.MultiplyAdd(memory.Load(gainY, offset), y, sum);
        return TFloat.MultiplyAdd(memory.Load(gainZ, offset), z, sum);
    }
}
