using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// Kalman filtering of coefficients that follow a random walk, from one update up to another. With sensor noise it is
/// the dual extended Kalman filter (Wan and Nelson 2001): a second filter estimates the clean signals, and those are
/// the regressors. There is one item, whose lanes run along the regressors.
/// </summary>
/// <param name="Data">
/// [trial, time from last to first, signal], so that a sample's past follows it in the order of the regressors.
/// It has a model's stride to spare at both ends.
/// </param>
/// <param name="Trials">All are observations of the same coefficients at each time.</param>
/// <param name="Samples">Of each trial.</param>
/// <param name="From">The first update. There is one for each trial of each sample, from at least the order on.</param>
/// <param name="To">One past the last.</param>
/// <param name="Drift">The variance that each coefficient gains in a sample.</param>
/// <param name="Model">Updated in place.</param>
/// <param name="Hidden">Unused where its sensor noise is zero.</param>
/// <param name="Log">Receives these updates.</param>
internal readonly record struct TrackCoefficients(
    Buffer<float> Data,
    int Trials,
    int Samples,
    int From,
    int To,
    float Drift,
    AdaptiveModel Model,
    HiddenState Hidden,
    UpdateLog Log
) : IKernel
{
    // A round of loads covers four rows of a vector, and a core makes one in about two nanoseconds.
    private const int EntriesPerRound = 4 * Layout.WidestLanes;
    private const int NanosecondsPerRound = 2;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public static bool HasFewItems => true;
    public int Cost => (int)Math.Min((To - From) * RoundsPerUpdate * NanosecondsPerRound, int.MaxValue / 2);

    /// <summary>At most, of loads that a team makes one after another.</summary>
    public long RoundsPerUpdate
    {
        get
        {
            long pass = (long)(Model.Rows + 16) * (Model.Stride + Layout.WidestLanes) / EntriesPerRound;
            long ofCoefficients = 2 * pass + Model.Size + Log.Stride / Layout.WidestLanes;
            return IsDual
                ? ofCoefficients + (3 * Model.Signals + 5) * pass + Model.Signals * Model.Size
                : ofCoefficients;
        }
    }

    private bool IsDual => Hidden.SensorNoise > 0;

    /// <summary>Where a sample starts.</summary>
    [MethodImpl(AggressiveInlining)]
    public Buffer<float> SampleOf(int trial, int time) => Data.Skip(((trial + 1) * Samples - 1 - time) * Model.Signals);

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        PaddedMatrix matrix = Model.Matrix;
        for (int update = From; update < To; update++)
        {
            int time = update / Trials;
            int trial = update - time * Trials;
            for (int i = 0; i < Model.Size && trial == 0; i++)
                memory.Write(matrix.Row(i), i, memory.Read(matrix.Row(i), i) + Drift);

            Buffer<float> sample = SampleOf(trial, time);
            Buffer<float> state = Hidden.Of(trial);
            Update<TFloat, TInt, TMemory>(memory, sample, IsDual ? state : sample.Skip(Model.Signals), update - From);
            if (IsDual)
                StateFilter<TFloat, TInt, TMemory>.Advance(memory, Model, Hidden, state, sample);
        }
    }

    /// <summary>The Kalman update of the coefficients and their covariance by one sample of one trial.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Update<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> sample, Buffer<float> past, int logged)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        PaddedMatrix matrix = Model.Matrix;
        Buffer<float> step = Model.Scratch;

        // The past times the matrix gives the gain, which is yet to be scaled, and after it each target's forecast.
        KalmanRows<TFloat, TInt, TMemory>.Combine(memory, past, 1, matrix, matrix.Stride, step);
        float uncertainty = RowMath<TFloat, TInt, TMemory>.LeadingDot(memory, step, past, Model.Size);
        TFloat scale = 1f / TFloat.Sqrt(TFloat.Max(uncertainty, 0f) + (1 + Hidden.SensorNoise));

        for (int column = 0; column < Log.Stride; column += TFloat.Count)
        {
            TInt isRegressor = TInt.LaneIndex + column < Model.Size;
            TFloat gain = memory.Load(step, column) * scale * scale;
            memory.Store(Log.Past(logged), column, TFloat.Select(isRegressor, memory.Load(past, column), 0f));
            memory.Store(Log.Gain(logged), column, TFloat.Select(isRegressor, gain, 0f));
        }

        // With each forecast's error in its place, one subtraction shrinks the covariance and moves the coefficients.
        for (int column = 0; column < matrix.Stride; column += TFloat.Count)
        {
            TInt target = TInt.LaneIndex + (column - matrix.Rows);
            TInt isTarget = (target > -1) & (target < Model.Signals);
            TFloat seen = TFloat.Select(isTarget, memory.Load(sample, column - matrix.Rows), 0f);
            memory.Store(step, column, (memory.Load(step, column) - seen) * scale);
        }

        KalmanRows<TFloat, TInt, TMemory>.SubtractSquare(memory, matrix, step);
    }
}
