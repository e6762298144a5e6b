namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// A time-varying MVAR model for each lane. Signals are scaled so that their innovations have a variance near 1.
/// </summary>
/// <param name="Signals">How many there are.</param>
/// <param name="Size">The regressors of each: signals times order, newest first.</param>
/// <param name="Coefficients">[target, regressor].</param>
/// <param name="Covariance">
/// The lower triangle, by rows. Every target has the same regressors, so they share it.
/// </param>
/// <param name="Scratch">Room for Signals + 2 rows of Size.</param>
internal readonly record struct AdaptiveModel(
    int Signals,
    int Size,
    LaneTable Coefficients,
    LaneTable Covariance,
    LaneTable Scratch
);

/// <summary>
/// The dual filter's estimate of the noise-free past, for each trial: Size values and then their Size x Size
/// covariance.
/// </summary>
internal readonly record struct HiddenState(LaneTable States, float SensorNoise);

/// <summary>
/// Kalman filtering of coefficients that follow a random walk, from one update up to another. With sensor noise it is
/// the dual extended Kalman filter (Wan and Nelson 2001): a second filter estimates the clean signals, and those are
/// the regressors.
/// </summary>
/// <param name="Data">
/// [trial, time from last to first, signal], so that a sample's past follows it in the order of the regressors.
/// </param>
/// <param name="Trials">All are observations of the same coefficients at each time.</param>
/// <param name="Samples">Of each trial.</param>
/// <param name="From">The first update. There is one for each trial of each sample, from at least the order on.</param>
/// <param name="To">One past the last.</param>
/// <param name="Drift">The variance that each coefficient gains in a sample.</param>
/// <param name="Model">Updated in place.</param>
/// <param name="Hidden">Unused where its sensor noise is zero.</param>
internal readonly record struct TrackCoefficients(
    LaneTable Data,
    int Trials,
    int Samples,
    int From,
    int To,
    float Drift,
    AdaptiveModel Model,
    HiddenState Hidden
) : IKernel
{
    private const int Step = LaneTable.Step;

    // A loop over the regressors has a few loads around it. A core serves all its lanes with about two a nanosecond.
    private const int LoopOverhead = 4;
    private const int LoadsPerNanosecond = 2 * Layout.WidestLanes;

    public static bool ItemPerLane => true;
    public int Cost => (int)Math.Min((To - From) * LoadsPerUpdate / LoadsPerNanosecond, int.MaxValue / 2);

    /// <summary>At most, one after another.</summary>
    public long LoadsPerUpdate
    {
        get
        {
            long size = Model.Size + LoopOverhead;
            long ofCoefficients = (3 * size * size / 2 + 3 * Model.Signals * size);
            return IsDual ? ofCoefficients + (2 * Model.Signals + 1) * size * size : ofCoefficients;
        }
    }

    private bool IsDual => Hidden.SensorNoise > 0;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<float> covariance = Model.Covariance.Of(item);
        for (int update = From; update < To; update++)
        {
            int time = update / Trials;
            int trial = update - time * Trials;
            for (int i = 0; i < Model.Size && trial == 0; i++)
            {
                int diagonal = i * (i + 3) / 2 * Step;
                memory.Store(covariance, diagonal, memory.Load(covariance, diagonal) + Drift);
            }

            int place = (trial + 1) * Samples - 1 - time;
            Buffer<float> sample = Data.Of(item).Skip(place * Model.Signals * Step);
            Buffer<float> state = Hidden.States.Of(item).Skip(trial * Model.Size * (Model.Size + 1) * Step);
            Buffer<float> past = IsDual ? state : sample.Skip(Model.Signals * Step);
            Update<TFloat, TInt, TMemory>(memory, item, sample, past);
            if (IsDual)
                StateFilter<TFloat, TInt, TMemory>.Advance(memory, Model, item, state, sample, Hidden.SensorNoise);
        }
    }

    /// <summary>The Kalman update of the coefficients and their covariance by one sample of one trial.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Update<TFloat, TInt, TMemory>(TMemory memory, int item, Buffer<float> sample, Buffer<float> past)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        Buffer<float> covariance = Model.Covariance.Of(item);
        Buffer<float> gain = Model.Scratch.Of(item);

        // The gain is the covariance times the past, and is yet to be divided by the forecast's variance.
        for (int i = 0; i < Model.Size; i++)
        {
            // Row i of the triangle serves both as a row and, above the diagonal, as a column.
            Buffer<float> row = covariance.Skip(i * (i + 1) / 2 * Step);
            memory.Store(gain, i * Step, LaneVectors<TFloat, TInt, TMemory>.Dot(memory, row, past, i + 1));
            LaneVectors<TFloat, TInt, TMemory>.AddScaled(memory, gain, row, memory.Load(past, i * Step), i);
        }

        TFloat uncertainty = TFloat.Max(LaneVectors<TFloat, TInt, TMemory>.Dot(memory, gain, past, Model.Size), 0f);
        TFloat share = 1f / (uncertainty + (1 + Hidden.SensorNoise));
        for (int i = 0; i < Model.Size; i++)
        {
            Buffer<float> row = covariance.Skip(i * (i + 1) / 2 * Step);
            TFloat factor = 0f - memory.Load(gain, i * Step) * share;
            LaneVectors<TFloat, TInt, TMemory>.AddScaled(memory, row, gain, factor, i + 1);
        }

        for (int target = 0; target < Model.Signals; target++)
        {
            Buffer<float> row = Model.Coefficients.Of(item).Skip(target * Model.Size * Step);
            TFloat forecast = LaneVectors<TFloat, TInt, TMemory>.Dot(memory, row, past, Model.Size);
            TFloat surprise = memory.Load(sample, target * Step) - forecast;
            LaneVectors<TFloat, TInt, TMemory>.AddScaled(memory, row, gain, surprise * share, Model.Size);
        }
    }
}
