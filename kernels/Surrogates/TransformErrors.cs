namespace EegGpu.Kernels.Surrogates;

/// <summary>
/// The Fourier transform, over the lags, of the errors in a model's coefficients. An item is one pair of one surrogate.
/// </summary>
/// <param name="Errors">[target, regressor, lane], where a regressor is a lag and then a source.</param>
/// <param name="Rows">The regressors of a target, with their padding.</param>
/// <param name="Order">The lags.</param>
/// <param name="Phases">[frequency, lag, real and imaginary].</param>
/// <param name="Frequencies">How many there are.</param>
/// <param name="Spectra">Receives the transforms.</param>
internal readonly record struct TransformErrors(
    Buffer<float> Errors,
    int Rows,
    int Order,
    Buffer<float> Phases,
    int Frequencies,
    PairSpectra Spectra
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1 + Frequencies * Order / 16;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int lanes = Spectra.Lanes;
        int pair = item / lanes;
        int lane = item - pair * lanes;
        int source = pair / Spectra.Signals;
        int target = pair - source * Spectra.Signals;
        Buffer<float> errors = Errors.Skip((target * Rows + source) * lanes + lane);
        int lagStep = Spectra.Signals * lanes;
        for (int frequency = 0; frequency < Frequencies; frequency++)
        {
            Buffer<float> phases = Phases.Skip(2 * frequency * Order);
            TFloat real = 0f;
            TFloat imaginary = 0f;
            for (int lag = 0; lag < Order; lag++)
            {
                TFloat error = memory.Load(errors, lag * lagStep);
                real = TFloat.MultiplyAdd(error, memory.Read(phases, 2 * lag), real);
                imaginary = TFloat.MultiplyAdd(error, memory.Read(phases, 2 * lag + 1), imaginary);
            }

            Buffer<float> spectrum = Spectra.Of(frequency, pair);
            memory.Store(spectrum, lane, real);
            memory.Store(spectrum, lanes + lane, imaginary);
        }
    }
}
