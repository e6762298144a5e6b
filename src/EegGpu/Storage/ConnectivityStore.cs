using EegGpu.Connectivity;
using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>The /connectivity, /links and /mvar groups.</summary>
internal sealed class ConnectivityStore() : ResultStore<ConnectivityResult>("links", "a result of 'connectivity'")
{
    private const string Pair = "source, target";

    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        string[] names = input.Texts("connectivity/names");
        int count = names.Length;
        var options = Settings.FromJson<ConnectivityOptions>(notes.Provenance.Json);

        // A file keeps no order among its measures, but the options do.
        var stored = input.Children("links").Select(Settings.Choice<Measure>).ToArray();
        var measures = options.Wanted.Intersect(stored).Union(stored);
        return new ConnectivityResult(notes)
        {
            Options = options,
            Names = [.. names],
            Positions = [.. input.Points("connectivity/positions", count)],
            Mni = input.Has("connectivity/mni") ? input.Points("connectivity/mni", count) : [],
            AreSources = input.Text("connectivity", "signals") == "sources",
            Measures = [.. measures.Select(measure => ReadMeasure(input, measure, count))],
            Frequencies = input.List("connectivity/frequencies"),
            Times = input.List("connectivity/times"),
            CorrelationLags = input.Optional<double>("connectivity/correlation_lag", count, count),
            Model = input.Has("mvar") ? ReadModel(input, count, notes.Coverage?.SampleRate) : null,
            Truth = TruthGroup.Read(input),
        };
    }

    protected override void Write(Hdf5Output output, ConnectivityResult result, WriteOptions options)
    {
        output.Attribute("connectivity", "signals", result.AreSources ? "sources" : "sensors");
        output.AddText("connectivity/names", result.Names, "signal");
        output.AddPoints("connectivity/positions", result.Positions, "signal");
        if (result.Mni.Count > 0)
            output.AddPoints("connectivity/mni", result.Mni, "signal");
        output.Add("connectivity/frequencies", result.Frequencies, "Hz", "frequency");
        output.Add("connectivity/times", result.Times, "s", "time");
        if (result.CorrelationLags is { } lags)
            output.Add("connectivity/correlation_lag", lags, "s", Pair);
        foreach (var measure in result.Measures)
            WriteMeasure(output, measure);
        if (result.Model is { } model)
            WriteModel(output, model, varianceUnit: result.AreSources ? "(A m)^2" : "V^2");
        TruthGroup.Write(output, result.Truth);
    }

    private static void WriteMeasure(Hdf5Output output, MeasureResult measure)
    {
        string name = Wording.Name(measure.Measure);
        string dimensions = Pair + (measure.HasFrequencies ? ", frequency" : "") + (measure.HasTimes ? ", time" : "");
        output.Add($"connectivity/{name}", measure.Values, "1", dimensions);
        if (measure.PValues is { } pValues)
            output.Add($"connectivity/{name}_p", pValues, "1", dimensions);

        int count = measure.Count;
        output.Attribute($"links/{name}", "directed", measure.IsDirected ? 1 : 0);
        output.Add($"links/{name}/strength", new NdArray<double>(measure.Strengths, count, count), "1", Pair);
        if (measure.ByCondition is [var first, var second])
            output.Add(
                $"links/{name}/by_condition",
                new NdArray<double>([.. first, .. second], 2, count, count),
                "1",
                $"condition, {Pair}"
            );
        if (measure.Test is not { } test)
            return;
        NdArray<int> Flags(bool[] pairs) => new(Array.ConvertAll(pairs, flag => flag ? 1 : 0), count, count);
        output.Add($"links/{name}/p", new NdArray<double>(test.PValues, count, count), "1", Pair);
        output.Add($"links/{name}/significant", Flags(test.Significant), "1", Pair);
        output.Add($"links/{name}/withheld", Flags(test.Withheld), "1", Pair);
    }

    private static MeasureResult ReadMeasure(Hdf5Input input, Measure measure, int count)
    {
        string name = Wording.Name(measure);
        var values = input.Array<float>($"connectivity/{name}");
        if (values.Shape.Count < 2 || values.Shape[0] != count || values.Shape[1] != count)
            throw new InvalidDataException($"its /connectivity/{name} does not match its names");

        bool[]? Flags(string kind) =>
            input.Optional<int>($"links/{name}/{kind}", count, count)?.Storage.Select(flag => flag != 0).ToArray();
        LinkTest? test = null;
        if (Flags("significant") is { } significant)
        {
            bool[] withheld = Flags("withheld") ?? new bool[significant.Length];
            test = new LinkTest(input.Numbers($"links/{name}/p", count, count), significant) { Withheld = withheld };
        }

        return new MeasureResult(measure, values, input.Numbers($"links/{name}/strength", count, count), test)
        {
            ByCondition =
            [
                .. input.Optional<double>($"links/{name}/by_condition", 2, count, count)?.Storage.Chunk(count * count)
                    ?? [],
            ],
            PValues = input.Optional<float>($"connectivity/{name}_p", input.Shape($"connectivity/{name}")),
        };
    }

    private static void WriteModel(Hdf5Output output, Autoregression model, string varianceUnit)
    {
        output.Attribute("mvar", "order", model.Order);
        output.Attribute("mvar", "sfreq", model.SampleRate);
        output.Attribute("mvar", "spectral_radius", model.SpectralRadius);
        output.Attribute("mvar", "whiteness_p", model.WhitenessPValue);
        output.Add("mvar/coefficients", model.Coefficients, "1", $"lag, {Pair}");
        output.Add("mvar/noise_covariance", model.NoiseCovariance, varianceUnit, "signal, signal");
    }

    private static Autoregression ReadModel(Hdf5Input input, int count, double? recordingRate) =>
        new()
        {
            SampleRate = input.Number("mvar", "sfreq") ?? recordingRate ?? double.NaN,
            SpectralRadius = input.Number("mvar", "spectral_radius") ?? double.NaN,
            WhitenessPValue = input.Number("mvar", "whiteness_p") ?? double.NaN,
            Coefficients = input.Array<double>("mvar/coefficients", Hdf5Input.Any, count, count),
            NoiseCovariance = input.Array<double>("mvar/noise_covariance", count, count),
        };
}
