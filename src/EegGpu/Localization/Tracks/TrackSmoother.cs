using System.Runtime.CompilerServices;
using EegGpu.Localization.Filter;
using EegGpu.Numerics;

namespace EegGpu.Localization.Tracks;

/// <summary>
/// Corrects each place of a track by the samples that follow it, up to a lag. This is the backward pass of Rauch, Tung
/// and Striebel (1965), with each peak taken as Gaussian and the dipole's steps as a random walk. It holds one lag of
/// one track, and needs no history of the particles, whose paths would all have merged into a few.
/// </summary>
/// <param name="stepVariance">Of a dipole's move in one sample, on each axis.</param>
/// <param name="cellVariance">Added to each peak's, on each axis. It must be positive.</param>
/// <param name="lag">In samples.</param>
internal sealed class TrackSmoother(double stepVariance, double cellVariance, int lag)
{
    /// <summary>Takes a track's peaks in order, and gives each back with its place and covariance corrected.</summary>
    public IEnumerable<(int Sample, Peak Peak)> Smooth(IEnumerable<(int Sample, Peak Peak)> track)
    {
        List<Held> waiting = [];
        foreach (var (sample, peak) in track)
        {
            while (waiting.Count > 0 && waiting[0].Sample + lag < sample)
                yield return TakeFirst(waiting);
            if (waiting.Count > 0)
                waiting[^1] = waiting[^1] with { Gain = Gain(waiting[^1].Peak, sample - waiting[^1].Sample) };
            var widened = peak with { Covariance = peak.Covariance + Matrix3.Identity * cellVariance };
            waiting.Add(new Held(sample, widened, Gain: default));
        }

        while (waiting.Count > 0)
            yield return TakeFirst(waiting);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Sample, Peak Peak) TakeFirst(List<Held> waiting)
    {
        var position = waiting[^1].Peak.Position;
        var covariance = waiting[^1].Peak.Covariance;
        for (int i = waiting.Count - 2; i >= 0; i--)
        {
            var (_, peak, gain) = waiting[i];
            position = peak.Position + gain * (position - peak.Position);
            covariance = (Matrix3.Identity - gain) * peak.Covariance + gain * covariance * gain.Transposed;
        }

        var first = waiting[0];
        waiting.RemoveAt(0);
        return (first.Sample, first.Peak with { Position = position, Covariance = covariance });
    }

    private Matrix3 Gain(Peak peak, int samples) =>
        peak.Covariance * (peak.Covariance + Matrix3.Identity * (samples * stepVariance)).Inverse;

    /// <summary>
    /// A peak that waits for later ones. The gain is how much of the next one's correction carries back.
    /// </summary>
    private readonly record struct Held(int Sample, Peak Peak, Matrix3 Gain);
}
