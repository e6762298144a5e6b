using EegGpu.Maps;
using EegGpu.Numerics;

namespace EegGpu.Reports.Subjects;

internal static class CleaningFigures
{
    private const int MostTraces = 20;

    public static void Add(Hdf5Input input, Section section)
    {
        string[] labels = input.Texts("cleaning/channels"),
            bad = input.Texts("cleaning/bad_channels"),
            stages = ["before", "after"];
        section.Notes.Add(
            $"{(bad.Length == 0 ? "No channel is bad" : $"Bad channels: {string.Join("; ", bad.Zip(input.Texts("cleaning/bad_reasons"), (label, reason) => $"{label} ({reason})"))}")}. The rank is {input.Number("cleaning", "rank")}."
        );
        int[] rows =
        [
            .. Enumerable
                .Range(0, labels.Length)
                .Where(row => row % (labels.Length / MostTraces + 1) == 0 || bad.Contains(labels[row])),
        ];
        double apart =
            8
                * input
                    .Matrix("cleaning/after/traces")
                    .EnumerateRows()
                    .Select(row => MathNet.Numerics.Statistics.Statistics.StandardDeviation(row))
                    .Median()
            + 1e-12;
        foreach (string stage in stages)
        {
            var (traces, start, rate) = (
                input.Matrix($"cleaning/{stage}/traces"),
                input.Number($"cleaning/{stage}", "tmin") ?? 0,
                input.Number($"cleaning/{stage}", "sfreq") ?? 1
            );
            section.Figures.Add(
                new Figure(
                    stage,
                    $"{rows.Length} of the {labels.Length} channels {stage} cleaning.",
                    plot =>
                        plot.Stack(
                            [.. Enumerable.Range(0, traces.ColumnCount).Select(i => start + i / rate)],
                            [.. rows.Select(row => traces.Row(row).ToArray())],
                            [.. rows.Select(row => labels[row])],
                            apart
                        ),
                    Height: 400
                )
            );
        }

        var spectra = stages
            .Select(stage =>
                (stage, input.Numbers($"cleaning/{stage}/frequencies"), input.Numbers($"cleaning/{stage}/spectrum"))
            )
            .ToArray();
        section.Figures.Add(
            new Figure(
                "spectrum",
                "The spectrum over the channels.",
                plot =>
                {
                    foreach (var (stage, frequencies, power) in spectra)
                        plot.Curve(frequencies, power.Select(value => 10 * Math.Log10(value * 1e12)), name: stage);
                    plot.Labels("Frequency (Hz)", "Power (dB re 1 µV²/Hz)");
                    plot.AddLegend();
                },
                1056,
                260
            )
        );
        if (input.Has("ica"))
            AddComponents(input, section);
    }

    private static void AddComponents(Hdf5Input input, Section section)
    {
        var (mixing, scores, spectra, frequencies) = (
            input.Matrix("ica/mixing"),
            input.Matrix("ica/scores"),
            input.Matrix("ica/spectra"),
            input.Numbers("ica/frequencies")
        );
        var (kinds, removed, labels) = (
            input.Texts("ica/kinds"),
            input.Numbers("ica/removed"),
            input.Texts("ica/channels")
        );
        var places = input
            .Texts("recording/channels")
            .Zip(input.Numbers("recording/positions").ToPoints())
            .Where(channel => double.IsFinite(channel.Second.X))
            .ToDictionary();
        int[] rows = [.. Enumerable.Range(0, labels.Length).Where(row => places.ContainsKey(labels[row]))];
        var picture =
            rows.Length < 4
                ? null
                : new ScalpPicture(
                    new ScalpPlane(
                        [.. rows.Select(row => places[labels[row]])],
                        [.. rows.Select(row => labels[row])]
                    ).Electrodes
                );
        for (int i = 0; i < mixing.ColumnCount; i++)
        {
            var (pattern, spectrum, likeliest) = (
                rows.Select(row => mixing[row, i]).ToArray(),
                spectra.Row(i),
                scores.Row(i).MaximumIndex()
            );
            string verdict = $"Component {i + 1}: {(removed.Contains(i + 1) ? "removed" : "kept")}";
            if (picture is not null)
                section.Figures.Add(
                    new Figure(
                        $"component-{i + 1}-map",
                        verdict,
                        plot => picture.Draw(plot, pattern, pattern.Max(Math.Abs), null),
                        163,
                        150
                    )
                );
            section.Figures.Add(
                new Figure(
                    $"component-{i + 1}-spectrum",
                    Invariant(
                        $"{(picture is null ? $"{verdict}; " : "")}{(scores[i, likeliest] < 0.1 ? "no sign of an artefact" : $"{kinds[likeliest]}, score {scores[i, likeliest]:F2}")}"
                    ),
                    plot =>
                    {
                        plot.Curve(frequencies, spectrum.Select(power => 10 * Math.Log10(power)), width: 1);
                        plot.Labels("Hz", "dB");
                    },
                    163,
                    150
                )
            );
        }
    }
}
