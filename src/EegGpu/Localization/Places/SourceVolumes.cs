using EegGpu.Anatomy;
using EegGpu.Localization.Alternatives;
using EegGpu.Numerics;

namespace EegGpu.Localization.Places;

/// <summary>A result's posteriors, or its map, on the lattice of its stage.</summary>
internal sealed class SourceVolumes(LocalizationResult result, SourceAnatomy anatomy)
{
    // A map's value is the mean of the points nearby, under a Gaussian of this share of their spacing.
    private const double MapBlur = 0.5;

    // It ends where that Gaussian finds less than this share of the points that it does at their densest.
    private const double MapEdge = 0.25;

    private Stage Stage => anatomy.Stage;

    /// <summary>The map if there is one, and else the chance that a source lies in each voxel.</summary>
    public Volume Whole()
    {
        if (result.Map is { } map)
            return Of(map);
        var chances = Stage.EmptyVolume();
        foreach (var source in result.Sources)
        {
            float[] own = source.Posterior!.On(Stage).Values;
            float probability = double.IsNaN(source.Probability) ? 1 : (float)source.Probability;
            for (int voxel = 0; voxel < own.Length; voxel++)
                chances.Values[voxel] += probability * own[voxel];
        }

        return chances;
    }

    public Slice[] SlicesThrough(int index)
    {
        var source = result.Sources[index];
        var volume = result.Map is { } map
            ? OverItsPeak(Of(map), sign: source.PowerChange < 0 ? -1 : 1)
            : AsSharesOutside(source.Posterior!.On(Stage));
        Slice Cut(int axis)
        {
            byte[] image = anatomy.Slices?.Row(index, axis) ?? [];
            return Stage.Cut(
                axis,
                source.Position,
                anatomy.Surfaces,
                image,
                Stage.Sample(volume, axis, source.Position)
            );
        }

        return [.. Enumerable.Range(0, 3).Select(Cut)];
    }

    /// <summary>Of a map of rises and falls, only those of one sign are kept.</summary>
    private static Volume OverItsPeak(Volume volume, int sign)
    {
        float peak = Math.Max(volume.Values.Max(value => sign * value), float.Epsilon);
        return new Volume(
            Array.ConvertAll(volume.Values, value => Math.Max(0, sign * value) / peak),
            volume.Size,
            volume.ToWorld
        );
    }

    /// <summary>Gives each voxel the share of the posterior that lies in less likely ones.</summary>
    private static Volume AsSharesOutside(Volume chances)
    {
        float[] values = chances.Values;
        var shares = new float[values.Length];
        double total = values.Sum(value => (double)value);
        double passed = 0;
        foreach (
            int voxel in Enumerable
                .Range(0, values.Length)
                .Where(voxel => values[voxel] > 0)
                .OrderBy(voxel => values[voxel])
        )
        {
            passed += values[voxel];
            shares[voxel] = (float)(passed / total);
        }

        return new Volume(shares, chances.Size, chances.ToWorld);
    }

    private Volume Of(SourceMap map)
    {
        double blur = MapBlur * new SourceGrid(map.Points).Spacing;
        var sums = new Cloud(map.Points, map.Values, blur).On(Stage);
        float[] counts = new Cloud(map.Points, [.. map.Points.Select(_ => 1.0)], blur).On(Stage).Values;
        double least = MapEdge * counts.Where(count => count > 0).Select(count => (double)count).Quantile(0.9);
        for (int voxel = 0; voxel < counts.Length; voxel++)
            sums.Values[voxel] = counts[voxel] > least ? sums.Values[voxel] / counts[voxel] : 0;
        return sums;
    }
}
