using EegGpu.Kernels.Linear;

namespace EegGpu.Kernels.DipoleSets;

/// <summary>
/// The log-likelihood of a set of dipoles over that of noise alone, with their waveforms integrated out.
/// </summary>
/// <remarks>
/// With fields F, prior variances V and noise of variance 1 / heat, one component y contributes
/// (|z|² - ln det(I + heat V½ F' F V½)) / 2, where L z = heat V½ F' y and L is that matrix's Cholesky factor. The
/// factor grows by a row for each field, so one more dipole costs one row, whatever is tried there. The lanes run along
/// the channels for the products of fields, and across the temporal components for the factor.
/// </remarks>
internal static class SetEvidence<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    /// <summary>Factors a particle's dipoles but for one slot, and returns their log-likelihood.</summary>
    [MethodImpl(AggressiveInlining)]
    public static float Factor(
        TMemory memory,
        SetModel model,
        SetPopulation sets,
        int particle,
        int skipped,
        ref Factored factored
    )
    {
        factored.Rows = 0;
        factored.Dipoles = 0;
        float total = 0;
        for (int slot = 0; slot < model.Slots; slot++)
        {
            int index = particle * model.Slots + slot;
            var dipole = SetDipole.Of(memory.Read(sets.Places, index), memory.Read(sets.Traits, index));
            if (slot == skipped || dipole.Point < 0)
                continue;
            total += Gain(memory, ref model, ref factored, ref dipole);
            factored.Rows += dipole.Trait < model.Traits.FirstTurning ? 1 : 3;
            factored.Dipoles++;
        }

        return total;
    }

    /// <summary>What one more dipole adds to the log-likelihood. Its rows follow those that are factored.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static float Gain(TMemory memory, ref SetModel model, ref Factored factored, ref SetDipole dipole)
    {
        bool turns = dipole.Trait >= model.Traits.FirstTurning;
        int axes = turns ? 3 : 1;
        float gain = 0;
        for (int axis = 0; axis < axes; axis++)
        {
            SetDipole along = dipole;
            if (turns)
            {
                along.X = axis == 0 ? 1f : 0f;
                along.Y = axis == 1 ? 1f : 0f;
                along.Z = axis == 2 ? 1f : 0f;
            }

            int row = factored.Rows + axis;
            StartRow(memory, ref model, ref factored, row, ref along);
            Eliminate(memory, ref model, ref factored, row);
            gain += FinishRow(memory, ref model, ref factored, row, dipole.Trait);
        }

        return gain;
    }

    /// <summary>Writes the field, and for each component its energy and its match with the data.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void StartRow(
        TMemory memory,
        ref SetModel model,
        ref Factored factored,
        int row,
        ref SetDipole dipole
    )
    {
        int stride = model.Gains.Stride;
        int components = model.Components;
        Buffer<float> field = factored.Scratch.Skip(model.RowStart(row));
        Buffer<float> gains = model.Gains.Of(dipole.Point);
        TFloat x = dipole.X;
        TFloat y = dipole.Y;
        TFloat z = dipole.Z;
        for (int i = 0; i < stride; i += TFloat.Count)
            memory.Store(field, i, Along(memory, gains.Skip(i), stride, x, y, z));

        TFloat heat = factored.Heat;
        TFloat energy = heat * RowMath<TFloat, TInt, TMemory>.Dot(memory, field, field, stride);
        Buffer<float> matches = model.Matches.Skip(dipole.Point * 3 * components);
        Buffer<float> diagonal = field.Skip(stride + row * components);
        for (int i = 0; i < components; i += TFloat.Count)
        {
            memory.Store(diagonal, i, energy);
            memory.Store(diagonal, components + i, heat * Along(memory, matches.Skip(i), components, x, y, z));
        }
    }

    /// <summary>Takes out of the energy and the match what each earlier row already explains.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Eliminate(TMemory memory, ref SetModel model, ref Factored factored, int row)
    {
        int stride = model.Gains.Stride;
        int components = model.Components;
        Buffer<float> field = factored.Scratch.Skip(model.RowStart(row));
        Buffer<float> own = field.Skip(stride);
        int energyAt = row * components;
        int matchAt = energyAt + components;
        for (int earlier = 0; earlier < row; earlier++)
        {
            Buffer<float> earlierField = factored.Scratch.Skip(model.RowStart(earlier));
            Buffer<float> other = earlierField.Skip(stride);
            TFloat overlap = factored.Heat * RowMath<TFloat, TInt, TMemory>.Dot(memory, field, earlierField, stride);
            int diagonal = earlier * components;
            for (int i = 0; i < components; i += TFloat.Count)
            {
                TFloat left = overlap;
                for (int column = i; column < diagonal; column += components)
                    left -= memory.Load(own, column) * memory.Load(other, column);

                TFloat entry = left * memory.Load(other, diagonal + i);
                TFloat solved = memory.Load(other, diagonal + components + i);
                memory.Store(own, diagonal + i, entry);
                memory.Store(own, energyAt + i, memory.Load(own, energyAt + i) - entry * entry);
                memory.Store(own, matchAt + i, memory.Load(own, matchAt + i) - entry * solved);
            }
        }
    }

    /// <summary>Turns the energy into the prior's spread over the factor's diagonal, and the match into z.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static float FinishRow(TMemory memory, ref SetModel model, ref Factored factored, int row, int trait)
    {
        int components = model.Components;
        Buffer<float> diagonal = factored.Scratch.Skip(model.RowStart(row) + model.Gains.Stride + row * components);
        Buffer<float> variances = model.Traits.Variances.Skip(trait * components);
        float total = 0;
        for (int lane = 0; lane < TFloat.Stripe; lane += TFloat.Count)
        {
            TFloat sum = 0f;
            for (int i = lane; i < components; i += TFloat.Stripe)
            {
                TFloat variance = memory.Load(variances, i);
                TFloat pivot = TFloat.MultiplyAdd(variance, TFloat.Max(memory.Load(diagonal, i), 0f), 1f);
                TFloat scale = TFloat.Sqrt(variance / pivot);
                TFloat solved = scale * memory.Load(diagonal, components + i);
                memory.Store(diagonal, i, scale);
                memory.Store(diagonal, components + i, solved);
                sum += solved * solved - LaneMath<TFloat, TInt>.Log(pivot);
            }

            total = TFloat.AddAcross(total, sum);
        }

        return total / 2;
    }

    /// <summary>Three rows, a stride apart, combined along a direction.</summary>
    [MethodImpl(AggressiveInlining)]
    private static TFloat Along(TMemory memory, Buffer<float> rows, int stride, TFloat x, TFloat y, TFloat z)
    {
        TFloat sum = x * memory.Load(rows, 0);
        sum = TFloat.MultiplyAdd(y, memory.Load(rows, stride), sum);
        return TFloat.MultiplyAdd(z, memory.Load(rows, 2 * stride), sum);
    }
}

/// <summary>A Cholesky factor of some of a set's dipoles, for every temporal component.</summary>
internal struct Factored
{
    /// <summary>Holds the rows, as <see cref="SetModel.RowStart"/> lays them out.</summary>
    public Buffer<float> Scratch;

    /// <summary>The noise's precision: near 0 the posterior is the prior, and at 1 it is the true one.</summary>
    public float Heat;

    public int Rows;
    public int Dipoles;
}
