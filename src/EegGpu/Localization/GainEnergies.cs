using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Numerics;

namespace EegGpu.Localization;

/// <summary>The whitened energy of a unit dipole, averaged over its orientations.</summary>
internal static class GainEnergies
{
    /// <summary>[point].</summary>
    public static float[] Of(Device device, GainTable gains)
    {
        using var scratch = new Workspace(device);
        var squares = scratch.Allocate<float>(gains.Points);
        device.Launch(gains.Points, new MeanSquareGains(gains, squares));
        return scratch.Download(squares, gains.Points);
    }

    /// <summary>The median over the points that have a field at all.</summary>
    public static double Typical(float[] energies)
    {
        var live = energies.Where(energy => energy > 0).Select(energy => (double)energy);
        return live.DefaultIfEmpty(1).Median();
    }
}
