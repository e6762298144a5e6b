namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// The memory of a time-varying MVAR model. The signals are scaled so that their innovations have a variance near 1.
/// </summary>
/// <param name="Signals">How many there are.</param>
/// <param name="Size">The regressors of each: signals times order, newest first.</param>
/// <param name="Values">
/// A row for each regressor. It holds that regressor's part of the coefficients' covariance, which every target shares,
/// and from column <see cref="Rows"/> on its coefficient for each target.
/// </param>
/// <param name="Scratch">Of <see cref="ScratchLength"/>.</param>
internal readonly record struct AdaptiveModel(int Signals, int Size, Buffer<float> Values, Buffer<float> Scratch)
{
    public int Rows => RowsFor(Size);

    public int Stride => Layout.PadToLanes(Rows + Signals);

    /// <summary>A vector of coefficients may run on into a spare last row.</summary>
    public int MatrixLength => (Rows + 1) * Stride;

    public int ScratchLength => (Signals + 2) * Stride;

    public PaddedMatrix Matrix => new(Values, Rows, Stride);

    /// <summary>Regressors are counted in fours, and any beyond the model's own are zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int RowsFor(int regressors) => (regressors + 3) & ~3;
}

/// <summary>The regressors and the gain of each of a filter's latest updates.</summary>
internal readonly record struct UpdateLog(Buffer<float> Values, int Rows)
{
    public int Stride => Layout.PadToLanes(Rows);

    [MethodImpl(AggressiveInlining)]
    public Buffer<float> Past(int update) => Values.Skip(2 * update * Stride);

    [MethodImpl(AggressiveInlining)]
    public Buffer<float> Gain(int update) => Past(update).Skip(Stride);
}
