using EegGpu.Numerics;

namespace EegGpu.Localization.Window;

/// <summary>
/// Reduces data that is not one smooth response, such as a long stretch of rhythms, to its strongest patterns. Each is
/// scaled by how much of it is signal, so one that is only noise weighs as much as one sample of noise.
/// </summary>
internal static class PrincipalComponents
{
    public static WindowComponents Of(InverseProblem problem)
    {
        var whitener = problem.Whitener;
        var data = problem.Whitened.PickColumns(problem.Average.Active);
        double redundancy = Math.Min(whitener.Redundancy, data.ColumnCount);
        var (energies, patterns) = data.Scatter().Eigen();
        var spikes = energies.Select(energy => new Spike(
            energy / redundancy,
            whitener.Rank,
            data.ColumnCount / redundancy
        ));

        // The strongest always gets its chance, since a dipole's pattern can be told from noise by its shape.
        Spike[] kept = [.. spikes.Where((spike, i) => i == 0 || spike.Signal > 0).Take(Layout.WidestLanes)];
        var whitened = patterns.ColumnRange(0, kept.Length).ScaleColumns(i => Math.Sqrt(kept[i].PatternEnergy));

        // The whitener scales each of its directions alone.
        var scales = whitener.Basis.TransposeTimes(whitener.Transposed).Diagonal();
        var colouring = Matrix.Build.DenseDiagonal(whitener.Rank, whitener.Rank, i => 1 / scales[i]);
        double[] asSeen = [.. kept.Select(spike => spike.PatternEnergy)];
        double[] even = [.. kept.Select(_ => 1.0)];
        return new WindowComponents(
            colouring.Times(whitened),
            colouring.Times(colouring),
            [even, asSeen],
            whitener.Origin
        )
        {
            NoiseSpectrum = NoiseSpectrum.Of([
                .. NoiseSpectrum.Transform(problem.Average.Baselines).Select(whitener.Apply),
            ]),
        };
    }
}
