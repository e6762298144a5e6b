using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>Averages in FIF. An evoked block is one condition, and its aspects are its average and the like.</summary>
internal static class FifEvoked
{
    // FIFFV_ASPECT_AVERAGE, as opposed to a standard error, for instance.
    public const int AverageAspect = 100;

    // Seconds. The first time is a float32, so within this it is the first sample's time, rounded.
    private const double TimeTolerance = 1e-6;

    /// <summary>Reads the average that the condition names or numbers, or else the only one.</summary>
    public static Recording Read(FifFile file, FifInfo info, string? condition)
    {
        file.RequireWhole();
        Average[] averages = [.. Averages(file)];
        var average = averages[Conditions.Choose([.. averages.Select(one => one.Name)], condition, file.Path)];
        var (source, samples) = Samples(average.Aspect, info);
        return new Recording(source, info.Channels, info.SampleRate, samples)
        {
            Format = $"FIF (evoked, '{average.Name}')",
            StartTime = StartTime(average.Evoked, info.SampleRate),
            AveragedTrials = (int)Math.Max(1, average.Aspect[FifTagKind.AveragedTrials]?.Number ?? 1),
        };
    }

    private static IEnumerable<Average> Averages(FifFile file)
    {
        foreach (var evoked in file.Root.Find(FifBlockKind.Evoked))
        foreach (var aspect in evoked.Find(FifBlockKind.Aspect, FifBlockKind.ShieldedAspect))
        {
            if (aspect[FifTagKind.AspectKind]?.Number is not (null or AverageAspect))
                continue;
            var comment = aspect[FifTagKind.Comment] ?? evoked[FifTagKind.Comment];
            yield return new Average(comment?.Text ?? "", evoked, aspect);
        }
    }

    /// <summary>One matrix [channel, time], or in Neuromag's own files a tag for each channel.</summary>
    private static (MemorySamples Source, int Samples) Samples(FifBlock aspect, FifInfo info)
    {
        var tags = aspect.All(FifTagKind.Epoch);
        double[] values = [.. tags.SelectMany(tag => tag.Numbers)];
        int samples = (int)aspect.Require(FifTagKind.Epoch).Shape[^1];
        if (values.Length != (long)samples * info.Channels.Length)
            throw new InvalidDataException("its average does not match its channels");
        for (int i = 0; i < values.Length; i++)
            values[i] *= info.Calibrations[i / samples];
        bool needsDouble = !tags[0].Format.FitsFloat;
        return (new MemorySamples(values, info.Channels.Length, samples, needsDouble), samples);
    }

    /// <summary>The first sample's number gives the exact time, unless the stated time disagrees with it.</summary>
    private static double StartTime(FifBlock evoked, double rate)
    {
        double? bySample = evoked[FifTagKind.FirstSample]?.Number / rate;
        double? stated = evoked[FifTagKind.FirstTime]?.Number;
        if (bySample is { } exact && stated is { } time)
            return Math.Abs(exact - time) > TimeTolerance ? time : exact;
        return bySample ?? stated ?? 0;
    }

    private sealed record Average(string Name, FifBlock Evoked, FifBlock Aspect);
}
