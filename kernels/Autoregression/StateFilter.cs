namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// The dual filter's other half: a Kalman filter of the signals themselves, under the present coefficients.
/// </summary>
internal static class StateFilter<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    private const int Step = LaneTable.Step;

    [MethodImpl(AggressiveInlining)]
    public static void Advance(
        TMemory memory,
        AdaptiveModel model,
        int item,
        Buffer<float> state,
        Buffer<float> sample,
        float sensorNoise
    )
    {
        Predict(memory, model, item, state);
        Observe(memory, model, item, state, sample, sensorNoise);
    }

    /// <summary>The companion matrix only shifts the past, so just the rows of the new sample need products.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Predict(TMemory memory, AdaptiveModel model, int item, Buffer<float> state)
    {
        int signals = model.Signals;
        int size = model.Size;
        int row = size * Step;
        Buffer<float> coefficients = model.Coefficients.Of(item);
        Buffer<float> covariance = state.Skip(row);
        Buffer<float> forecast = model.Scratch.Of(item);
        Buffer<float> products = forecast.Skip(row);

        // The forecast is coefficients x state, and the products, [target, regressor], are coefficients x covariance.
        for (int target = 0; target < signals; target++)
        {
            Buffer<float> own = coefficients.Skip(target * row);
            memory.Store(forecast, target * Step, LaneVectors<TFloat, TInt, TMemory>.Dot(memory, own, state, size));
            for (int i = 0; i < size; i++)
            {
                TFloat product = LaneVectors<TFloat, TInt, TMemory>.Dot(memory, own, covariance.Skip(i * row), size);
                memory.Store(products, target * row + i * Step, product);
            }
        }

        // The past moves back by one sample, in the state and in its covariance.
        int past = size - signals;
        LaneVectors<TFloat, TInt, TMemory>.Copy(memory, state.Skip(signals * Step), state, past);
        LaneVectors<TFloat, TInt, TMemory>.Copy(memory, state, forecast, signals);
        for (int i = size - 1; i >= signals; i--)
        {
            Buffer<float> from = covariance.Skip((i - signals) * row);
            Buffer<float> to = covariance.Skip(i * row + signals * Step);
            LaneVectors<TFloat, TInt, TMemory>.Copy(memory, to, from, past);
        }

        // The new sample's covariance with the past, and with itself.
        for (int target = 0; target < signals; target++)
        for (int i = target; i < size; i++)
        {
            TFloat entry;
            if (i >= signals)
            {
                entry = memory.Load(products, target * row + (i - signals) * Step);
            }
            else
            {
                Buffer<float> own = products.Skip(target * row);
                float innovationVariance = i == target ? 1f : 0f;
                entry = LaneVectors<TFloat, TInt, TMemory>.Dot(memory, own, coefficients.Skip(i * row), size);
                entry += innovationVariance;
            }

            memory.Store(covariance, target * row + i * Step, entry);
            memory.Store(covariance, i * row + target * Step, entry);
        }
    }

    /// <summary>
    /// Sensor noise is independent between signals, so they are taken one at a time and nothing is inverted.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Observe(
        TMemory memory,
        AdaptiveModel model,
        int item,
        Buffer<float> state,
        Buffer<float> sample,
        float sensorNoise
    )
    {
        int size = model.Size;
        int row = size * Step;
        Buffer<float> covariance = state.Skip(row);
        Buffer<float> gain = model.Scratch.Of(item);
        for (int signal = 0; signal < model.Signals; signal++)
        {
            LaneVectors<TFloat, TInt, TMemory>.Copy(memory, gain, covariance.Skip(signal * row), size);
            TFloat share = 1f / (TFloat.Max(memory.Load(gain, signal * Step), 0f) + sensorNoise);
            TFloat surprise = memory.Load(sample, signal * Step) - memory.Load(state, signal * Step);
            LaneVectors<TFloat, TInt, TMemory>.AddScaled(memory, state, gain, surprise * share, size);
            for (int i = 0; i < size; i++)
            {
                TFloat factor = 0f - memory.Load(gain, i * Step) * share;
                LaneVectors<TFloat, TInt, TMemory>.AddScaled(memory, covariance.Skip(i * row), gain, factor, size);
            }
        }
    }
}
