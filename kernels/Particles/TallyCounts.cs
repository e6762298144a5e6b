using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Kernels.Particles;

/// <summary>
/// Starts the sums that describe a sample's posterior, with the heaviest weight as 1. Row 0 is the squared weights,
/// and row n + 1 the weight of the particles with n dipoles. An item is a tile.
/// </summary>
internal readonly record struct TallyCounts(Buffer<int> Weights, Buffer<int> Counts, int MostDipoles, Rows Tallies)
    : IKernel
{
    // The count that stands for row 0.
    private const int Squares = -1;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 8 * (MostDipoles + 2);

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        Buffer<int> weights = Weights.Skip(item * Layout.Tile);
        Buffer<int> counts = Counts.Skip(item * Layout.Tile);
        for (int count = Squares; count <= MostDipoles; count++)
        {
            float total = 0;
            for (int lane = 0; lane < TFloat.Stripe; lane += TFloat.Count)
            {
                TFloat sum = 0f;
                for (int i = lane; i < Layout.Tile; i += TFloat.Stripe)
                {
                    TFloat weight = TFloat.Convert(memory.Load(weights, i)) * (1f / FixedPoint.One);
                    if (count == Squares)
                        sum += weight * weight;
                    else
                        sum += TFloat.Select(TInt.Equal(memory.Load(counts, i), count), weight, 0f);
                }

                total = TFloat.AddAcross(total, sum);
            }

            memory.Write(Tallies.Values, (count + 1) * Tallies.Stride + item, total);
        }
    }
}
