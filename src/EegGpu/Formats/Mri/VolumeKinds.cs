using EegGpu.Anatomy;
using EegGpu.Numerics;

namespace EegGpu.Formats.Mri;

/// <summary>Turns a volume as it was read into a picture, or into regions.</summary>
internal static class VolumeKinds
{
    // This share of the head's voxels is darker than white. It is found from about so many of them.
    private const double BelowWhite = 0.995;
    private const int VoxelsSampled = 50_000;
    private const float White = byte.MaxValue;

    // The finest atlases have a few thousand regions. An MRI of integers has as many levels, but fills no blocks.
    private const int MostLabels = 20_000;
    private const double LeastAlike = 0.4;

    public static Volume AsImage(Volume read)
    {
        var volume = read.Cropped();
        float[] values = volume.Values;
        int every = values.Length / VoxelsSampled + 1;
        var sample = Enumerable
            .Range(0, values.Length / every)
            .Select(i => (double)values[i * every])
            .Where(value => value > 0);
        float gain = (float)(White / sample.DefaultIfEmpty(1).Quantile(BelowWhite));
        for (int voxel = 0; voxel < values.Length; voxel++)
            values[voxel] = MathF.Round(Math.Clamp(values[voxel] * gain, 0, White));
        return volume;
    }

    /// <summary>The labels that a volume has. Scaling may have left them a little off whole numbers.</summary>
    public static HashSet<int> LabelsOf(Volume volume, string path)
    {
        float[] values = volume.Values;
        HashSet<int> labels = [];
        long labelled = 0;
        long alike = 0;
        float last = 0;
        for (int voxel = 0; voxel < values.Length; voxel++)
        {
            float label = MathF.Round(values[voxel]);
            if (Math.Abs(values[voxel] - label) > 0.1 || labels.Count > MostLabels)
                throw NoLabels();
            if (label != 0 && label != last)
                labels.Add((int)label);
            labelled += label != 0 ? 1 : 0;
            alike += label != 0 && label == last ? 1 : 0;
            values[voxel] = label;
            last = label;
        }

        return labelled > 0 && alike >= LeastAlike * labelled ? labels : throw NoLabels();

        InputException NoLabels() =>
            new(
                $"{path} is not a labelled volume. `Atlas` needs one in which each region has a whole number of "
                    + "its own."
            );
    }

    /// <summary>
    /// A FreeSurfer segmentation with all but its grey matter cleared, since EEG comes from nothing else.
    /// </summary>
    public static Atlas GreyMatterOf(Volume segmentation, string name)
    {
        var names = FreeSurferLabels.GreyMatter();
        float[] grey = Array.ConvertAll(segmentation.Values, label =>
            label != 0 && names.ContainsKey((int)label) ? label : 0
        );
        return new Atlas(name, new Volume(grey, segmentation.Size, segmentation.ToWorld), names);
    }
}
