using EegGpu.Flow;

namespace EegGpu.Reports.Subjects;

internal static class FlowFigures
{
    public static void Add(Hdf5Input input, Section section)
    {
        if (input.Has("flow/moves"))
        {
            section.Notes.Add(
                input.Shape("flow/tracks/track")[0] == 0
                    ? "No activity was tracked."
                    : Invariant($"Motion compensation reaches a PSNR of {input.Number("flow", "mean_psnr"):F1} dB.")
            );
            section.Table.Add(["Moves from, to", .. Lobes.Names]);
            section.Table.AddRange(
                input
                    .Numbers("flow/moves")
                    .Chunk(Lobes.Names.Length)
                    .Select(
                        (row, from) =>
                            row.Select((moves, to) => from == to ? "" : $"{moves}").Prepend(Lobes.Names[from]).ToArray()
                    )
            );
            section.Figures.Add(
                Curves(input, "flow", "lobes", "The tracked vectors in each lobe; with trials, their mean.", "Time (s)")
            );
        }

        foreach (string number in input.Has("flow/conditions") ? input.Children("flow/conditions") : [])
        {
            string group = $"flow/conditions/{number}";
            section.Figures.Add(
                Curves(
                    input,
                    group,
                    $"condition-{number}",
                    $"{input.Text(group, "name")}: {Wording.Count((int)(input.Number(group, "trials") ?? 0), "trial")}.",
                    $"Time from the {input.Text(group, "zero")} (s)"
                )
            );
        }
    }

    private static Figure Curves(Hdf5Input input, string group, string name, string caption, string axis)
    {
        var (times, curves) = (input.Numbers($"{group}/times"), input.Matrix($"{group}/lobes"));
        return new Figure(
            name,
            caption,
            plot =>
            {
                foreach (var (lobe, curve) in Lobes.Names.Zip(curves.EnumerateColumns()))
                    plot.Curve(times, curve, name: lobe);
                plot.Labels(axis, "Vectors");
                plot.AddLegend();
            },
            Height: 330
        );
    }
}
