using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Localization;
using EegGpu.Localization.Alternatives;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Resampling;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>
/// The /sources, /fit, /filter, /distributed and /components groups. A user's script may give only the waveforms and
/// their times, for connectivity to read.
/// </summary>
internal sealed class LocalizationStore()
    : ResultStore<LocalizationResult>("sources/waveforms", "a result of 'localize'")
{
    // Where the rate is found from the times, it is rounded to this many decimals.
    private const int RateDecimals = 6;

    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        var waveforms = input.Array<double>("sources/waveforms", Hdf5Input.Any, Hdf5Input.Any);
        var times = input.List("sources/times", waveforms.Shape[1]);
        if (times.Count == 0)
            throw new InvalidDataException("its sources have no samples");

        double rateOfTimes = Math.Round((times.Count - 1) / (times[^1] - times[0]), RateDecimals);
        Source[] sources = [.. ReadSources(input, waveforms)];
        var anatomy = SourceAnatomyStore.Read(input, sources.Length);
        return new LocalizationResult(notes)
        {
            Options = ReadOptions(notes.Provenance),
            Sources = anatomy is null ? sources : SourceAnatomyStore.Locate(input, sources, anatomy),
            Anatomy = anatomy,
            Times = times,
            SampleRate = input.Number("sources", "sfreq") ?? rateOfTimes,
            VarianceExplained = input.Number("sources", "variance_explained") ?? double.NaN,
            Fit = input.Has("fit/channels") ? ReadFit(input, times.Count) : new SensorFit(),
            Filter = input.Has("filter/ess") ? ReadFilter(input, times.Count) : null,
            Posterior = input.Has("sources/count_probability") ? ReadPosterior(input) : null,
            Doubts = input.Has("sources/doubts") ? [.. input.Texts("sources/doubts")] : [],
            Map = input.Has("distributed") ? ReadMap(input) : null,
            Components = input.Has("components") ? ReadComponents(input) : [],
            Conditions = [.. ConditionStore.ReadConditions(input, sources.Length, times.Count)],
            Induced = input.Has("induced") ? ConditionStore.ReadInduced(input, sources.Length) : null,
            Truth = TruthGroup.Read(input),
        };
    }

    protected override void Write(Hdf5Output output, LocalizationResult result, WriteOptions options)
    {
        WriteSources(output, result);
        WriteFit(output, result.Fit);
        if (result.Posterior is { } posterior)
            WritePosterior(output, posterior);
        if (result.Filter is { } filter)
            WriteFilter(output, filter);
        if (result.Map is { } map)
            WriteMap(
                output,
                map,
                unit: result.Induced is not null ? "dB"
                    : map.AsInMne is null ? "A m"
                    : "1"
            );
        if (result.Components.Count > 0)
            WriteComponents(output, result.Components);
        if (result.Anatomy is { } anatomy)
            SourceAnatomyStore.Write(output, result, anatomy);
        ConditionStore.Write(output, result);
        TruthGroup.Write(output, result.Truth);
    }

    /// <summary>A result that names no filter is from when the bootstrap filter was the only one.</summary>
    private static LocalizationOptions ReadOptions(Provenance provenance)
    {
        var options = Settings.FromJson<LocalizationOptions>(provenance.Json, SchemeNamed);
        return provenance.Json.ContainsKey("filter") ? options : options with { Filter = FilterKind.Bootstrap };
    }

    /// <summary>Of a user's own scheme only the name is stored, so it cannot be run again from here.</summary>
    private static ResamplingScheme SchemeNamed(string name)
    {
        try
        {
            return ResamplingScheme.Parse(name);
        }
        catch (InputException unknown)
        {
            return ResamplingScheme.Custom(name, (_, _, _) => throw unknown);
        }
    }

    private static void WriteSources(Hdf5Output output, LocalizationResult result)
    {
        var sources = result.Sources;
        int times = result.Times.Count;
        NdArray<double> Stack(Func<Source, IEnumerable<double>> values, params int[] shape) =>
            new([.. sources.SelectMany(values)], [sources.Count, .. shape]);
        var covariances = Stack(source => source.Covariance.Storage, 3, 3);
        var moments = Stack(MomentsByAxis, 3, times);
        var filters = Stack(source => source.SpatialFilter, result.Fit.Channels.Count);

        output.Attribute("sources", "variance_explained", result.VarianceExplained);
        output.Attribute("sources", "sfreq", result.SampleRate);
        output.Add("sources/times", result.Times, "s", "time");
        output.AddPoints("sources/positions", sources.Select(source => source.Position), "source");
        output.AddPoints("sources/orientations", sources.Select(source => source.Orientation), "source", unit: "1");
        output.Add("sources/uncertainty", sources.Select(source => source.Uncertainty), "m", "source");
        output.Add("sources/probability", sources.Select(source => source.Probability), "1", "source");
        output.AddText("sources/doubts", result.Doubts, "warning");
        output.Add("sources/power", sources.Select(source => source.Power), "1", "source");
        output.Add("sources/covariance", covariances, "m^2", "source, axis, axis");
        output.Add("sources/moments", moments, "A m", "source, axis, time");
        output.Add("sources/waveforms", Stack(source => source.Waveform, times), "A m", "source, time");
        output.Add("sources/spatial_filters", filters, "A m/V", "source, channel");
    }

    private static IEnumerable<double> MomentsByAxis(Source source) =>
        Enumerable.Range(0, 3).SelectMany(axis => source.Moments.Select(moment => moment[axis]));

    private static IEnumerable<Source> ReadSources(Hdf5Input input, NdArray<double> waveforms)
    {
        int count = waveforms.Shape[0];
        int times = waveforms.Shape[1];
        var positions = input.Optional<double>("sources/positions", count, 3);
        var orientations = input.Optional<double>("sources/orientations", count, 3);
        var uncertainties = input.Optional<double>("sources/uncertainty", count);
        var probabilities = input.Optional<double>("sources/probability", count);
        var powers = input.Optional<double>("sources/power", count);
        var changes = input.Optional<double>("sources/power_change", count);
        var pValues = input.Optional<double>("sources/p", count);
        var covariances = input.Optional<double>("sources/covariance", count, 3, 3);
        var moments = input.Optional<double>("sources/moments", count, 3, times);
        var filters = input.Optional<double>("sources/spatial_filters", count, Hdf5Input.Any);
        return Enumerable.Range(0, count).Select(SourceAt);

        Source SourceAt(int i)
        {
            Point3 MomentAt(int time) =>
                moments is null ? Point3.Unknown : new(moments[i, 0, time], moments[i, 1, time], moments[i, 2, time]);

            return new Source
            {
                Position = positions?.Row(i).ToPoints()[0] ?? Point3.Unknown,
                Orientation = orientations?.Row(i).ToPoints()[0] ?? Point3.Unknown,
                Uncertainty = uncertainties?[i] ?? double.NaN,
                Power = powers?[i] ?? double.NaN,
                PowerChange = changes?[i] ?? double.NaN,
                PValue = pValues?[i] ?? double.NaN,
                Probability = probabilities?[i] ?? double.NaN,
                Covariance = new NdArray<double>(covariances?.Row(i) ?? new double[9], 3, 3),
                Moments = [.. Enumerable.Range(0, times).Select(MomentAt)],
                Waveform = waveforms.Row(i).AsReadOnly(),
                SpatialFilter = filters?.Row(i) ?? [],
            };
        }
    }

    private static void WritePosterior(Hdf5Output output, SourcePosterior posterior)
    {
        output.Add("sources/count_probability", posterior.CountProbabilities, "1", "count");
        output.Attribute("sources", "model_error", posterior.ModelError);
        output.Attribute("sources", "sampler_particles", posterior.Particles);
    }

    private static SourcePosterior ReadPosterior(Hdf5Input input) =>
        new()
        {
            CountProbabilities = input.List("sources/count_probability"),
            ModelError = input.Number("sources", "model_error") ?? double.NaN,
            Particles = input.Count("sources", "sampler_particles"),
        };

    private static void WriteFit(Hdf5Output output, SensorFit fit)
    {
        output.Attribute("fit", "head", fit.Head);
        output.Attribute("fit", "noise", fit.Noise);
        output.Attribute("fit", "rank", fit.Rank);
        output.Attribute("fit", "trials", fit.Trials);
        output.Attribute("fit", "data_rms", fit.DataRms);
        output.Attribute("fit", "residual_rms", fit.ResidualRms);
        output.AddText("fit/channels", fit.Channels.Select(channel => channel.Label), "channel");
        output.AddPoints(
            "fit/positions",
            fit.Channels.Select(channel => channel.Position ?? Point3.Unknown),
            "channel"
        );
        output.Add("fit/data", fit.Data, "V", "channel, time");
        output.Add("fit/model", fit.Model, "V", "channel, time");
    }

    private static SensorFit ReadFit(Hdf5Input input, int times)
    {
        string[] labels = input.Texts("fit/channels");
        var positions = input.Optional<double>("fit/positions", labels.Length, 3)?.Storage.ToPoints();
        Point3? PositionOf(int row) => positions?[row] is { IsFinite: true } known ? known : null;
        return new SensorFit
        {
            Head = input.Text("fit", "head") ?? "",
            Noise = input.Text("fit", "noise") ?? "",
            Rank = input.Count("fit", "rank"),
            DataRms = input.Number("fit", "data_rms") ?? double.NaN,
            ResidualRms = input.Number("fit", "residual_rms") ?? double.NaN,
            Trials = Math.Max(1, input.Count("fit", "trials")),
            Channels = [.. labels.Select((label, row) => new Channel(label, Position: PositionOf(row)))],
            Data = input.Optional<float>("fit/data", labels.Length, times) ?? NdArray<float>.Empty,
            Model = input.Optional<float>("fit/model", labels.Length, times) ?? NdArray<float>.Empty,
        };
    }

    private static void WriteFilter(Hdf5Output output, FilterEstimate filter)
    {
        output.Attribute("filter", "log_evidence", filter.LogEvidence);
        output.AddPoints("filter/positions", filter.Positions, "source");
        output.AddRectangular("filter/tracks", filter.Tracks, "m", "time, dipole, axis");
        output.AddRectangular("filter/moments", filter.TrackMoments, "A m", "time, dipole, axis");
        if (filter.TrackUncertainty.Length > 0)
        {
            output.AddRectangular("filter/uncertainty", filter.TrackUncertainty, "m", "time, dipole");
            output.AddRectangular("filter/probability", filter.TrackProbability, "1", "time, dipole");
        }

        output.AddRectangular("filter/count_probability", filter.CountProbability, "1", "time, count");
        output.Add("filter/ess", filter.EffectiveSampleSize, "1", "time");
    }

    private static FilterEstimate ReadFilter(Hdf5Input input, int times) =>
        new()
        {
            LogEvidence = input.Number("filter", "log_evidence") ?? double.NaN,
            Positions = [.. input.Points("filter/positions")],
            Tracks = input.Cube("filter/tracks"),
            TrackMoments = input.Cube("filter/moments"),
            TrackUncertainty = ByTrack(input, "filter/uncertainty", times),
            TrackProbability = ByTrack(input, "filter/probability", times),
            CountProbability = input.Matrix("filter/count_probability", rows: times).ToArray(),
            EffectiveSampleSize = input.List("filter/ess", times),
        };

    private static double[,] ByTrack(Hdf5Input input, string path, int times) =>
        input.Has(path) ? input.Matrix(path, rows: times).ToArray() : new double[0, 0];

    private static void WriteMap(Hdf5Output output, SourceMap map, string unit)
    {
        output.AddPoints("distributed/points", map.Points, "point");
        output.Add("distributed/map", map.Values, unit, "point");
        if (map.AsInMne is { } scaled)
            output.Add("distributed/map_as_in_mne", scaled, "1", "point");
    }

    private static SourceMap ReadMap(Hdf5Input input)
    {
        var points = input.Points("distributed/points");
        double[]? asInMne = input.Optional<double>("distributed/map_as_in_mne", points.Length)?.Storage;
        return new SourceMap(points, input.Numbers("distributed/map", points.Length), asInMne);
    }

    private static void WriteComponents(Hdf5Output output, IReadOnlyList<ComponentFit> fits)
    {
        output.Add("components/numbers", fits.Select(fit => fit.Component), "1", "component");
        output.AddPoints("components/positions", fits.Select(fit => fit.Position), "component");
        output.Add("components/residual_variance", fits.Select(fit => fit.ResidualVariance), "1", "component");
    }

    private static ComponentFit[] ReadComponents(Hdf5Input input)
    {
        int[] numbers = input.Integers("components/numbers");
        var positions = input.Points("components/positions", numbers.Length);
        var residuals = input.List("components/residual_variance", numbers.Length);
        return [.. numbers.Select((number, i) => new ComponentFit(number, positions[i], residuals[i]))];
    }
}
