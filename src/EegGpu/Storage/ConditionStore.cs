using EegGpu.Formats.Hdf5;
using EegGpu.Localization;

namespace EegGpu.Storage;

/// <summary>/conditions and /induced: what the sources of a localization do in each condition, or in a band.</summary>
internal static class ConditionStore
{
    public static void Write(Hdf5Output output, LocalizationResult result)
    {
        foreach (var (index, condition) in result.Conditions.Index())
        {
            string group = $"conditions/{index}";
            output.Attribute(group, "name", condition.Name);
            output.Attribute(group, "trials", condition.Trials);
            output.Add($"{group}/waveforms", condition.Waveforms, "A m", "source, time");
            output.Add($"{group}/margins", condition.Margins, "A m", "source, time");
            output.Add($"{group}/data", condition.Data, "V", "channel, time");
        }

        if (result.Induced is not { } induced)
            return;
        output.Add("sources/power_change", result.Sources.Select(source => source.PowerChange), "dB", "source");
        output.Add("sources/p", result.Sources.Select(source => source.PValue), "1", "source");
        output.Attribute("induced", "low", induced.Low);
        output.Attribute("induced", "high", induced.High);
        output.Add("induced/change", induced.Changes, "dB", "point");
        output.Add("induced/p", induced.PValues, "1", "point");
        output.Add("induced/frequencies", induced.Frequencies, "Hz", "frequency");
        output.Add("induced/times", induced.Times, "s", "time");
        output.Add("induced/time_frequency", induced.TimeFrequency, "dB", "source, frequency, time");
    }

    public static IEnumerable<ConditionResponse> ReadConditions(Hdf5Input input, int sources, int times)
    {
        int count = input.Has("conditions") ? input.Children("conditions").Length : 0;
        for (int index = 0; index < count; index++)
        {
            string group = $"conditions/{index}";
            yield return new ConditionResponse
            {
                Name = input.Text(group, "name") ?? "",
                Trials = input.Count(group, "trials"),
                Waveforms = input.Array<double>($"{group}/waveforms", sources, times),
                Margins = input.Array<double>($"{group}/margins", sources, times),
                Data = input.Array<float>($"{group}/data", input.Shape("fit/channels")[0], times),
            };
        }
    }

    public static InducedPower ReadInduced(Hdf5Input input, int sources)
    {
        var points = input.Points("distributed/points");
        var frequencies = input.List("induced/frequencies");
        var times = input.List("induced/times");
        return new InducedPower
        {
            Low = input.Number("induced", "low") ?? double.NaN,
            High = input.Number("induced", "high") ?? double.NaN,
            Points = points,
            Changes = input.List("induced/change", points.Length),
            PValues = input.List("induced/p", points.Length),
            Frequencies = frequencies,
            Times = times,
            TimeFrequency = input.Array<double>("induced/time_frequency", sources, frequencies.Count, times.Count),
        };
    }
}
