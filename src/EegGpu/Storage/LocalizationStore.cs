using EegGpu.Formats.Hdf5;
using EegGpu.Localization;
using EegGpu.Numerics;

namespace EegGpu.Storage;

/// <summary>Writes the /sources, /filter and /fit groups.</summary>
internal static class LocalizationStore
{
    public static Hdf5Output Build(LocalizationResult result)
    {
        var output = new Hdf5Output();
        var (sources, problem) = (result.Sources, result.Problem);
        int count = sources.Count,
            times = result.Times.Count;
        output.Attribute("sources", "variance_explained", result.VarianceExplained);
        output.Attribute("sources", "sfreq", problem.Excerpt.SampleRate);
        output.Add("sources/times", result.Times, "s", "time");
        output.AddPoints("sources/positions", sources.Select(source => source.Position), "source");
        output.AddPoints("sources/orientations", sources.Select(source => source.Orientation), "source", "1");
        output.Add("sources/uncertainty", sources.Select(source => source.Uncertainty), "m", "source");
        output.Add("sources/power", sources.Select(source => source.Power), "1", "source");
        output.Add(
            "sources/covariance",
            Join(source => source.Covariance.Flatten()),
            [count, 3, 3],
            "m^2",
            "source, axis, axis"
        );
        output.Add(
            "sources/moments",
            Join(source => Enumerable.Range(0, 3).SelectMany(axis => source.Moments.Select(moment => moment[axis]))),
            [count, 3, times],
            "A m",
            "source, axis, time"
        );
        output.Add("sources/waveforms", Join(source => source.Waveform), [count, times], "A m", "source, time");
        output.Add(
            "sources/spatial_filters",
            Join(source => source.SpatialFilter),
            [count, problem.Electrodes.Length],
            "A m/V",
            "source, channel"
        );

        output.Attribute("fit", "head", problem.Head.Description);
        output.Attribute("fit", "noise", problem.Whitener.Origin);
        output.Attribute("fit", "rank", problem.Whitener.Rank);
        output.Attribute("fit", "trials", problem.Average.Trials);
        output.AddText("fit/channels", problem.Excerpt.Labels, "channel");
        output.AddPoints("fit/positions", problem.Electrodes, "channel");
        output.Add("fit/data", Referenced(problem.Average.Data), "V", "channel, time");
        output.Add("fit/model", Referenced(result.Fitted), "V", "channel, time");
        if (result.Filter is { } filter)
            AddFilter(output, filter);
        if (result.Map is { } map)
        {
            output.AddPoints("distributed/points", problem.Head.Points, "point");
            output.Add("distributed/map", map.Values.AsEnumerable(), map.AsInMne is null ? "A m" : "1", "point");
            if (map.AsInMne is { } scaled)
                output.Add("distributed/map_as_in_mne", scaled.AsEnumerable(), "1", "point");
        }

        if (result.Components.Count > 0)
        {
            output.Add(
                "components/numbers",
                result.Components.Select(fit => fit.Component).ToArray(),
                "1",
                "component"
            );
            output.AddPoints("components/positions", result.Components.Select(fit => fit.Position), "component");
            output.Add(
                "components/residual_variance",
                result.Components.Select(fit => fit.ResidualVariance),
                "1",
                "component"
            );
        }

        RecordingStore.AddTruth(output, result.Truth);
        return output;

        double[] Join(Func<Source, IEnumerable<double>> values) => [.. sources.SelectMany(values)];
    }

    private static void AddFilter(Hdf5Output output, FilterEstimate filter)
    {
        output.Attribute("filter", "log_evidence", filter.LogEvidence);
        output.AddPoints("filter/positions", filter.Positions, "source");
        output.Add("filter/tracks", filter.Tracks, "m", "time, dipole, axis");
        output.Add("filter/moments", filter.TrackMoments, "A m", "time, dipole, axis");
        output.Add("filter/count_probability", filter.CountProbability, "1", "time, count");
        output.Add("filter/ess", filter.EffectiveSampleSize, "1", "time");
    }

    private static float[,] Referenced(Matrix volts)
    {
        var referenced = new float[volts.RowCount, volts.ColumnCount];
        for (int time = 0; time < volts.ColumnCount; time++)
        {
            var sample = volts.ColumnSpan(time);
            double mean = 0;
            foreach (double value in sample)
                mean += value / sample.Length;
            for (int channel = 0; channel < sample.Length; channel++)
                referenced[channel, time] = (float)(sample[channel] - mean);
        }

        return referenced;
    }
}
