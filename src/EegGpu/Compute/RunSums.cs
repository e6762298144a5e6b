using EegGpu.Kernels.Linear;

namespace EegGpu.Compute;

/// <summary>
/// Sums of runs that are added up on the device, so that only a few totals come back, and all in one download.
/// </summary>
/// <param name="workspace">Holds the totals.</param>
/// <param name="length">Of one run's values, padded to the lanes.</param>
/// <param name="slots">How many totals of that length are kept.</param>
internal sealed class RunSums(Workspace workspace, int length, int slots)
{
    // [slot, sum or correction, place].
    private readonly Buffer<float> totals = workspace.Allocate<float>(2L * slots * length);

    public void Add(int slot, Buffer<float> values, int runs) =>
        workspace.Device.Launch(length, new SumRuns(values, runs, length, totals.Skip(2 * slot * length)));

    /// <summary>[slot][place].</summary>
    public double[][] Download()
    {
        float[] parts = workspace.Download(totals, 2 * slots * length);
        var sums = new double[slots][];
        for (int slot = 0; slot < slots; slot++)
        {
            sums[slot] = new double[length];
            for (int place = 0; place < length; place++)
                sums[slot][place] = (double)parts[2 * slot * length + place] + parts[(2 * slot + 1) * length + place];
        }

        return sums;
    }
}
