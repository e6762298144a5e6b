using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>Tells when so few particles carry the weight that the filter's answer is mostly chance.</summary>
internal static class Collapse
{
    // At one sample: fewer effective particles than this, or than this share of them all.
    private const double LeastEffective = 30;
    private const double LeastEffectiveShare = 0.002;

    // A birth brings a brief dip, so it must happen at over this share of the samples that have dipoles.
    private const double UsualShare = 0.15;

    /// <summary>Null if the filter did not collapse.</summary>
    public static string? Warning(IReadOnlyList<FilterSample> samples, LocalizationOptions options)
    {
        double least = Math.Max(LeastEffective, LeastEffectiveShare * options.Particles);
        double[] sizes = [.. samples.Where(sample => sample.Peaks.Length > 0).Select(sample => sample.EffectiveSize)];
        double[] collapsed = [.. sizes.Where(size => size < least)];
        if (collapsed.Length <= UsualShare * sizes.Length)
            return null;

        string remedy = options.IsBootstrap
            ? "Use `Filter` adapted, which wastes far fewer."
            : "Use more `Particles`, or look for an artefact.";
        return Invariant(
                $"The filter collapsed at {collapsed.Length:N0} of the {sizes.Length:N0} samples with dipoles: "
            )
            + Invariant($"typically {collapsed.Median():N0} of its {options.Particles:N0} particles ")
            + "carried the weight. Its tracks, count and evidence depend on the seed, "
            + "but the table of sources does not. "
            + remedy;
    }
}
