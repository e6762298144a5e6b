using EegGpu.Formats.Hdf5;
using EegGpu.Numerics;
using EegGpu.Resampling.Studies;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>
/// The /resampling group, with a group for each scheme. Rows are read back in the order of the schemes' names.
/// </summary>
internal sealed class StudyStore() : ResultStore<ResamplingStudy>("resampling", "a result of 'resampling'")
{
    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        var mode = Settings.Choice<StudyMode>(input.Text("resampling", "mode") ?? "");
        StudyRow[] rows = [.. input.Children("resampling").SelectMany(scheme => ReadScheme(input, scheme))];
        if (rows.Length == 0)
            throw new InvalidDataException("it compares no scheme");
        string verdicts = input.Text("resampling", "verdict") ?? "";
        return new ResamplingStudy(notes, mode, rows)
        {
            Verdicts = [.. verdicts.Split('\n', StringSplitOptions.RemoveEmptyEntries)],
        };
    }

    protected override void Write(Hdf5Output output, ResamplingStudy result, WriteOptions options)
    {
        output.Attribute("resampling", "mode", Wording.Name(result.Mode));
        output.Attribute("resampling", "verdict", string.Join('\n', result.Verdicts));
        foreach (var scheme in result.Rows.GroupBy(row => row.Scheme))
        {
            string group = $"resampling/{scheme.Key}";
            output.Add($"{group}/particles", scheme.Select(row => row.Particles), "1", "case");
            if (result.Mode == StudyMode.Weights)
                output.Add($"{group}/spread", scheme.Select(row => row.Spread), "1", "case");
            foreach (var metric in result.Metrics)
            {
                double[][] cases = [.. scheme.Select(row => row.Repeats(metric).ToArray())];
                output.Add($"{group}/{metric.Name}", cases.StackRows(cases[0].Length), metric.Unit, "case, repeat");
            }

            WriteCurves(output, group, [.. scheme], timeUnit: result.Mode == StudyMode.Exact ? "1" : "s");
            if (scheme.First().MeanOffspring is { } offspring)
                output.Add($"{group}/mean_offspring", offspring, "1", "particle");
        }
    }

    private static void WriteCurves(Hdf5Output output, string group, StudyRow[] rows, string timeUnit)
    {
        var times = rows[0].Times;
        if (times.Count > 0)
            output.Add($"{group}/times", times, timeUnit, "time");
        foreach (var metric in rows[0].Curves.Keys)
        {
            double[][] cases = [.. rows.Select(row => row.Curves[metric])];
            output.Add(CurvePath(group, metric), cases.StackRows(times.Count), metric.Unit, "case, time");
        }
    }

    private static string CurvePath(string group, Metric metric) => $"{group}/{metric.Name}_over_time";

    private static IEnumerable<StudyRow> ReadScheme(Hdf5Input input, string scheme)
    {
        string group = $"resampling/{scheme}";
        int[] sizes = input.Integers($"{group}/particles");
        var spreads = input.Optional<double>($"{group}/spread", sizes.Length);
        var offspring = input.Has($"{group}/mean_offspring") ? input.List($"{group}/mean_offspring") : null;
        var measured = Metric.All.Where(metric => input.Has($"{group}/{metric.Name}"));
        var tables = measured.ToDictionary(
            metric => metric,
            metric => input.Array<double>($"{group}/{metric.Name}", sizes.Length, Hdf5Input.Any)
        );
        var times = input.Has($"{group}/times") ? input.List($"{group}/times") : [];
        var curves = Metric
            .All.Where(metric => input.Has(CurvePath(group, metric)))
            .ToDictionary(
                metric => metric,
                metric => input.Array<double>(CurvePath(group, metric), sizes.Length, times.Count)
            );
        foreach (var (index, size) in sizes.Index())
        {
            var repeats = tables.ToDictionary(table => table.Key, table => table.Value.Row(index));
            yield return new StudyRow(scheme, size, spreads?[index] ?? double.NaN, repeats)
            {
                MeanOffspring = offspring,
                Times = times,
                Curves = curves.ToDictionary(curve => curve.Key, curve => curve.Value.Row(index)),
            };
        }
    }
}
