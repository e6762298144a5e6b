using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Kernels.Particles;

/// <summary>One step of a scalar state that is seen through Gaussian noise.</summary>
/// <param name="Persistence">The share of the state that carries over.</param>
/// <param name="Spread">The standard deviation of what is added to it.</param>
/// <param name="Observed">The observation.</param>
/// <param name="Precision">One over the variance of its noise.</param>
internal readonly record struct LinearStep(float Persistence, float Spread, float Observed, float Precision);

/// <summary>Draws each child's state from its ancestor's, and weighs it by the observation.</summary>
/// <param name="Parents">The previous states.</param>
/// <param name="Ancestors">Each child's parent.</param>
/// <param name="Children">Receives the new states.</param>
/// <param name="Step">The model.</param>
/// <param name="Key">This step's random numbers.</param>
/// <param name="Population">Slots beyond it have no weight, unless weights are carried.</param>
/// <param name="Carries">1 if <paramref name="LogWeights"/> holds weights that resampling left.</param>
/// <param name="LogWeights">Receives the weights.</param>
internal readonly record struct MoveStates(
    Buffer<float> Parents,
    Buffer<int> Ancestors,
    Buffer<float> Children,
    LinearStep Step,
    RandomKey Key,
    int Population,
    int Carries,
    Buffer<float> LogWeights
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 3;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TInt particle = TInt.LaneIndex + item;
        TFloat parent = TFloat.FromBits(memory.Gather(new Buffer<int>(Parents.Start), memory.Load(Ancestors, item)));
        Distributions<TFloat, TInt>.Normals(Key.In(memory.Replica), particle, 0, out Normals<TFloat, TInt> noise);
        TFloat state = TFloat.MultiplyAdd(parent, Step.Persistence, noise.X * Step.Spread);
        memory.Store(Children, item, state);

        TFloat equal = TFloat.Select(particle < Population, 0f, LogWeight.Dead);
        TFloat before = Carries == 0 ? equal : memory.Load(LogWeights, item);
        TFloat miss = state - Step.Observed;
        memory.Store(LogWeights, item, TFloat.MultiplyAdd(miss * miss, -0.5f * Step.Precision, before));
    }
}

/// <summary>
/// Starts the sums of the weights, in row 0, and of the weighted states, in row 1. The heaviest weight is 1. An item is
/// a tile.
/// </summary>
internal readonly record struct TallyStates(Buffer<int> Weights, Buffer<float> States, Rows Tallies) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 12;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        float totalWeight = 0;
        float totalState = 0;
        for (int lane = 0; lane < TFloat.Stripe; lane += TFloat.Count)
        {
            TFloat weights = 0f;
            TFloat states = 0f;
            for (int i = item * Layout.Tile + lane; i < (item + 1) * Layout.Tile; i += TFloat.Stripe)
            {
                TFloat weight = TFloat.Convert(memory.Load(Weights, i)) * (1f / FixedPoint.One);
                weights += weight;
                states = TFloat.MultiplyAdd(weight, memory.Load(States, i), states);
            }

            totalWeight = TFloat.AddAcross(totalWeight, weights);
            totalState = TFloat.AddAcross(totalState, states);
        }

        memory.Write(Tallies.Values, item, totalWeight);
        memory.Write(Tallies.Values, Tallies.Stride + item, totalState);
    }
}
