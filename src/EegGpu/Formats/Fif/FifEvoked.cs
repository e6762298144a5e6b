using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>Averages in FIF. An evoked block is one condition, and its aspects are its average and the like.</summary>
internal static class FifEvoked
{
    // FIFFV_ASPECT_AVERAGE, as opposed to a standard error, for instance.
    private const int AverageAspect = 100;

    // Seconds. The first time is a float32, so within this it is the first sample's time, rounded.
    private const double TimeTolerance = 1e-6;

    // The user chooses from this list, so it is allowed to be longer than most.
    private const int MostListed = 30;

    /// <summary>Reads the average that the condition names or numbers, or else the only one.</summary>
    public static Recording Read(FifFile file, FifInfo info, string? condition)
    {
        file.RequireWhole();
        var average = Choose([.. Averages(file)], condition, file.Path);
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

    private static Average Choose(Average[] averages, string? condition, string path)
    {
        if (Find(averages, condition) is { } found)
            return found;
        string mismatch = condition is null ? "" : $", and none is '{condition}'";
        string names = Wording.List(averages.Select(average => $"'{average.Name}'"), MostListed);
        throw new InputException(
            $"{path} holds {Wording.Count(averages.Length, "average")}{mismatch}. "
                + $"Choose with `Condition`, from: {names}."
        );
    }

    /// <summary>By its name in any case, or else by its number from 1.</summary>
    private static Average? Find(Average[] averages, string? condition)
    {
        if (condition is null)
            return averages.Length == 1 ? averages[0] : null;
        var named = Array.Find(averages, average => average.Name.Equals(condition, StringComparison.OrdinalIgnoreCase));
        if (named is not null)
            return named;
        return int.TryParse(condition, out int number) ? averages.ElementAtOrDefault(number - 1) : null;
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
