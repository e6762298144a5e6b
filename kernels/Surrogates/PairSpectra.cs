namespace EegGpu.Kernels.Surrogates;

/// <summary>
/// A complex number for each pair of signals in each surrogate, at some frequencies:
/// [frequency, source, target, real and imaginary, lane].
/// </summary>
internal readonly record struct PairSpectra(Buffer<float> Values, int Signals, int Lanes)
{
    public int Pairs => Signals * Signals;

    /// <summary>From one pair to the next.</summary>
    public int PairStep => 2 * Lanes;

    /// <summary>The real parts. The imaginary ones follow after <see cref="Lanes"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public Buffer<float> Of(int frequency, int pair) => Values.Skip((frequency * Pairs + pair) * PairStep);
}
