using EegGpu.Kernels.Linear;
using EegGpu.Kernels.Surrogates;

namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// The errors that a Kalman filter's coefficients would have if each innovation had a random sign. The regressors, and
/// so the gains, stay those of the data, which spares every surrogate a covariance of its own. An item is one target of
/// one surrogate.
/// </summary>
/// <param name="Log">The data's updates, from <see cref="TrackCoefficients"/>.</param>
/// <param name="Updates">How many it holds.</param>
/// <param name="Innovations">[update, target].</param>
/// <param name="Samples">For each update, which sign it takes. Trials that share a sample share its sign.</param>
/// <param name="Signs">A surrogate in each lane.</param>
/// <param name="Signals">The targets.</param>
/// <param name="Errors">[target, regressor, lane], with the log's rows as the regressors.</param>
internal readonly record struct FollowErrors(
    UpdateLog Log,
    int Updates,
    Buffer<float> Innovations,
    Buffer<int> Samples,
    SignTable Signs,
    int Signals,
    Buffer<float> Errors
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1 + (int)Math.Min((long)Updates * Log.Rows / 16, int.MaxValue / 2);

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int lanes = Signs.Lanes;
        int target = item / lanes;
        int lane = item - target * lanes;
        Buffer<float> errors = Errors.Skip(target * Log.Rows * lanes + lane);
        for (int update = 0; update < Updates; update++)
        {
            TFloat sign = Signs.Of<TFloat, TInt, TMemory>(memory, memory.Read(Samples, update), lane);
            TFloat forecast = FourSums<TFloat, TInt, TMemory>.Of(memory, Log.Past(update), 1, errors, lanes, Log.Rows);
            TFloat surprise = sign * memory.Read(Innovations, update * Signals + target) - forecast;
            Buffer<float> gain = Log.Gain(update);
            for (int row = 0; row < Log.Rows; row += 4)
            {
                // All are loaded before any is stored, so that a GPU waits for them once.
                Buffer<float> at = errors.Skip(row * lanes);
                TFloat a = TFloat.MultiplyAdd(memory.Read(gain, row), surprise, memory.Load(at, 0));
                TFloat b = TFloat.MultiplyAdd(memory.Read(gain, row + 1), surprise, memory.Load(at, lanes));
                TFloat c = TFloat.MultiplyAdd(memory.Read(gain, row + 2), surprise, memory.Load(at, 2 * lanes));
                TFloat d = TFloat.MultiplyAdd(memory.Read(gain, row + 3), surprise, memory.Load(at, 3 * lanes));
                memory.Store(at, 0, a);
                memory.Store(at, lanes, b);
                memory.Store(at, 2 * lanes, c);
                memory.Store(at, 3 * lanes, d);
            }
        }
    }
}
