using EegGpu.Anatomy;
using EegGpu.Compute;
using EegGpu.HeadModels;
using EegGpu.Heads;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Localization.Places;

/// <summary>Settles the head model of a run, before the data is read.</summary>
internal static class HeadChoice
{
    /// <summary>
    /// The options with a subject turned into a head: one that is built from it, or the given one with its anatomy.
    /// </summary>
    public static LocalizationOptions Settle(
        Recording recording,
        LocalizationOptions options,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        if (options.GreyMatter && (options.Subject?.Anatomy ?? options.Head?.Anatomy)?.Segmentation is null)
        {
            throw new InputException(
                "`GreyMatter` needs a head with a segmentation. Give `Head` a FreeSurfer folder that has mri/aseg.mgz."
            );
        }

        if (options.Subject is not { } subject)
            return options;
        var settings = new HeadOptions { GridSpacing = options.GridSpacing };
        var head = options.Head is { } given
            ? WithAnatomy(given, subject, recording)
            : HeadBuilder.Build(subject, recording, settings, device, progress, cancellation).Head;
        return options with { Head = head, Subject = null };
    }

    private static LeadField WithAnatomy(LeadField head, Subject subject, Recording recording)
    {
        List<string> warnings = [.. head.Warnings, .. subject.Warnings];
        if (head.NeedsSubject is { } own && own != subject.Name)
            warnings.Add(
                $"The head model was made for the subject {own}, and its anatomy is taken from {subject.Name}."
            );

        var toMri = subject.FromHead ?? head.Anatomy?.ToMri ?? Fit(subject, recording, warnings);
        var anatomy = subject.Anatomy.Moved(toMri.Inverse);
        if (anatomy.Surfaces is [var innerSkull, ..] && !Nesting.MostlyHolds(innerSkull, head.Points))
        {
            throw new InputException(
                $"Many points of the head model lie outside the skull of {subject.Name}. "
                    + "Give the `Subject` and the `Transform` that it was computed with."
            );
        }

        return head.With(anatomy, head.Origin.With(subject.Origin), warnings);
    }

    private static Affine Fit(Subject subject, Recording recording, List<string> warnings)
    {
        if (subject.LackOfSurfaces is not null)
            throw new InputException($"{subject.Name} has no scalp to fit the electrodes to. Give `Transform`.");
        return CapPlacement
            .Of(subject, subject.Anatomy.Surfaces[^1], recording, asked: null, warnings)
            .Registration.ToMri;
    }
}
