namespace EegGpu.Kernels.Autoregression;

/// <summary>The dual filter's other half: a Kalman filter of the signals themselves, under the present coefficients.</summary>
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
        int signals = model.Signals,
            size = model.Size,
            row = size * Step;
        Buffer<float> coefficients = model.Coefficients.Of(item),
            covariance = state.Skip(row),
            forecast = model.Scratch.Of(item),
            products = forecast.Skip(row);
        for (int target = 0; target < signals; target++)
        {
            memory.Store(
                forecast,
                target * Step,
                LaneVectors<TFloat, TInt, TMemory>.Dot(memory, coefficients.Skip(target * row), state, size)
            );
            for (int i = 0; i < size; i++)
                memory.Store(
                    products,
                    target * row + i * Step,
                    LaneVectors<TFloat, TInt, TMemory>.Dot(
                        memory,
                        coefficients.Skip(target * row),
                        covariance.Skip(i * row),
                        size
                    )
                );
        }

        LaneVectors<TFloat, TInt, TMemory>.Copy(memory, state.Skip(signals * Step), state, size - signals);
        LaneVectors<TFloat, TInt, TMemory>.Copy(memory, state, forecast, signals);
        for (int i = size - 1; i >= signals; i--)
            LaneVectors<TFloat, TInt, TMemory>.Copy(
                memory,
                covariance.Skip(i * row + signals * Step),
                covariance.Skip((i - signals) * row),
                size - signals
            );
        for (int target = 0; target < signals; target++)
        for (int i = target; i < size; i++)
        {
            TFloat entry =
                i >= signals
                    ? memory.Load(products, target * row + (i - signals) * Step)
                    : LaneVectors<TFloat, TInt, TMemory>.Dot(
                        memory,
                        products.Skip(target * row),
                        coefficients.Skip(i * row),
                        size
                    ) + (i == target ? 1f : 0f);
            memory.Store(covariance, target * row + i * Step, entry);
            memory.Store(covariance, i * row + target * Step, entry);
        }
    }

    /// <summary>Sensor noise is independent between signals, so they are taken one at a time and nothing is inverted.</summary>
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
        int size = model.Size,
            row = size * Step;
        Buffer<float> covariance = state.Skip(row),
            gain = model.Scratch.Of(item);
        for (int signal = 0; signal < model.Signals; signal++)
        {
            LaneVectors<TFloat, TInt, TMemory>.Copy(memory, gain, covariance.Skip(signal * row), size);
            TFloat share = 1f / (TFloat.Max(memory.Load(gain, signal * Step), 0f) + sensorNoise);
            LaneVectors<TFloat, TInt, TMemory>.AddScaled(
                memory,
                state,
                gain,
                (memory.Load(sample, signal * Step) - memory.Load(state, signal * Step)) * share,
                size
            );
            for (int i = 0; i < size; i++)
                LaneVectors<TFloat, TInt, TMemory>.AddScaled(
                    memory,
                    covariance.Skip(i * row),
                    gain,
                    0f - memory.Load(gain, i * Step) * share,
                    size
                );
        }
    }
}
