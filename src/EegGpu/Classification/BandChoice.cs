using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Classification;

/// <summary>The bands that a recording can be classified in, once surfaces have been fitted to its windows.</summary>
internal static class BandChoice
{
    // The filter of the alpha band is 1.65 s long.
    private const double ShortestSecondsForBands = 2;

    /// <summary>The named ones, or the usual ones. A band that cannot be had is refused before any fit.</summary>
    public static string[] Of(Recording recording, ClassificationOptions options, List<string> warnings)
    {
        // A fit keeps one value a window. Above half that rate lie only mirror images of slower activity.
        int window = options.Surface.Window;
        double highest = recording.SampleRate / window / 2;
        string limit = Invariant($"A `Window` of {window} samples keeps nothing above {highest:0.#} Hz");
        bool IsDestroyed(string band) =>
            window > 1 && band != ClassificationOptions.Broadband && FrequencyBand.Parse(band).High > highest;

        string[] bands = [.. (options.Bands ?? Usual(recording, warnings)).Distinct()];
        string[] destroyed = [.. bands.Where(IsDestroyed)];
        foreach (string band in bands)
            Filter(recording, band, HostThreads.One);
        if (destroyed.Length == 0)
            return bands;
        if (options.Bands is not null)
        {
            throw new InputException(
                $"{limit}, so the fitted {destroyed[0]} band would hold only echoes of slower activity. "
                    + "Leave `Window` out, or choose lower `Bands`."
            );
        }

        warnings.Add($"{limit}, so these bands were left out: {Wording.List(destroyed)}.");
        return [.. bands.Except(destroyed)];
    }

    public static Recording Filter(Recording data, string name, HostThreads threads)
    {
        if (name == ClassificationOptions.Broadband)
            return data;
        var band = FrequencyBand.Parse(name);
        return FilteredSamples.Apply(data, band.Low, band.High, notch: null, threads);
    }

    private static string[] Usual(Recording recording, List<string> warnings)
    {
        if (recording.IsEpoched && recording.SampleCount < ShortestSecondsForBands * recording.SampleRate)
        {
            warnings.Add(
                "These epochs are too short to filter into the usual bands, so only broadband data was classified."
            );
            return [ClassificationOptions.Broadband];
        }

        var fromAlpha = FrequencyBand.Named.SkipWhile(band => band.Name != "alpha");
        var possible = fromAlpha.Where(band => band.High < recording.SampleRate / 2);
        return [ClassificationOptions.Broadband, .. possible.Select(band => band.Name)];
    }
}
