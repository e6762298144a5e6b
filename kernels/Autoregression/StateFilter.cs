namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// The dual filter's estimate of the noise-free past, for each trial: a spare row, a row of values, and
/// the rows of their covariance.
/// </summary>
internal readonly record struct HiddenState(Buffer<float> States, int Rows, float SensorNoise)
{
    public int Stride => Layout.PadToLanes(Rows);

    public int Length => (Rows + 2) * Stride;

    [MethodImpl(AggressiveInlining)]
    public Buffer<float> Of(int trial) => States.Skip(trial * Length + Stride);

    [MethodImpl(AggressiveInlining)]
    public PaddedMatrix CovarianceOf(Buffer<float> state) => new(state.Skip(Stride), Rows, Stride);
}

/// <summary>
/// The dual filter's other half: a Kalman filter of the signals themselves, under the present coefficients.
/// </summary>
internal static class StateFilter<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    [MethodImpl(AggressiveInlining)]
    public static void Advance(
        TMemory memory,
        AdaptiveModel model,
        HiddenState hidden,
        Buffer<float> state,
        Buffer<float> sample
    )
    {
        PaddedMatrix covariance = hidden.CovarianceOf(state);
        Predict(memory, model, state, covariance);
        for (int signal = 0; signal < model.Signals; signal++)
            Observe(memory, signal, memory.Read(sample, signal), hidden.SensorNoise, state, covariance, model.Scratch);
    }

    /// <summary>The companion matrix only shifts the past, so just the rows of the new sample need products.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Predict(TMemory memory, AdaptiveModel model, Buffer<float> state, PaddedMatrix covariance)
    {
        int signals = model.Signals;
        PaddedMatrix coefficients = model.Matrix.From(model.Rows);
        Buffer<float> forecast = model.Scratch;
        KalmanRows<TFloat, TInt, TMemory>.Combine(memory, state, 1, coefficients, signals, forecast);
        Shift(memory, model, from: state, to: state);
        for (int target = 0; target < signals; target++)
            memory.Write(state, target, memory.Read(forecast, target));

        // [target, regressor]: the new sample's covariance with the past.
        var products = new PaddedMatrix(forecast.Skip(model.Stride), signals, model.Stride);
        for (int target = 0; target < signals; target++)
        {
            Buffer<float> own = coefficients.Values.Skip(target);
            KalmanRows<TFloat, TInt, TMemory>.Combine(
                memory,
                own,
                model.Stride,
                covariance,
                covariance.Stride,
                products.Row(target)
            );
        }

        for (int row = model.Size - 1; row >= signals; row--)
        {
            Shift(memory, model, from: covariance.Row(row - signals), to: covariance.Row(row));
            for (int target = 0; target < signals; target++)
                memory.Write(covariance.Row(row), target, memory.Read(products.Row(target), row - signals));
        }

        for (int target = 0; target < signals; target++)
            Shift(memory, model, from: products.Row(target), to: covariance.Row(target));

        // The new sample's covariance with itself, which the innovations add 1 to.
        for (int target = 0; target < signals; target++)
        {
            KalmanRows<TFloat, TInt, TMemory>.Combine(memory, products.Row(target), 1, coefficients, signals, forecast);
            for (int other = target; other < signals; other++)
            {
                float entry = memory.Read(forecast, other) + (other == target ? 1f : 0f);
                memory.Write(covariance.Row(target), other, entry);
                memory.Write(covariance.Row(other), target, entry);
            }
        }
    }

    /// <summary>Moves a row one sample into the past, last entries first. The new sample's are left to fill.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Shift(TMemory memory, AdaptiveModel model, Buffer<float> from, Buffer<float> to)
    {
        for (int column = (model.Size - 1) / TFloat.Count * TFloat.Count; column >= 0; column -= TFloat.Count)
        {
            TInt isRegressor = TInt.LaneIndex + column < model.Size;
            memory.Store(to, column, TFloat.Select(isRegressor, memory.Load(from, column - model.Signals), 0f));
        }
    }

    /// <summary>
    /// Sensor noise is independent between signals, so they are taken one at a time and nothing is inverted.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Observe(
        TMemory memory,
        int signal,
        float seen,
        float sensorNoise,
        Buffer<float> state,
        PaddedMatrix covariance,
        Buffer<float> step
    )
    {
        Buffer<float> gain = covariance.Row(signal);
        TFloat scale = 1f / TFloat.Sqrt(TFloat.Max(memory.Read(gain, signal), 0f) + sensorNoise);
        TFloat surprise = scale * (seen - memory.Read(state, signal));
        for (int column = 0; column < covariance.Stride; column += TFloat.Count)
        {
            TFloat scaled = memory.Load(gain, column) * scale;
            TFloat moved = TFloat.MultiplyAdd(scaled, surprise, memory.Load(state, column));
            memory.Store(step, column, scaled);
            memory.Store(state, column, moved);
        }

        KalmanRows<TFloat, TInt, TMemory>.SubtractSquare(memory, covariance, step);
    }
}
