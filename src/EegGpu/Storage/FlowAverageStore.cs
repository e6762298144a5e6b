using EegGpu.Flow;
using EegGpu.Formats.Hdf5;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>/flow/conditions: the curves of each kind of trial, which one subject's flow has too.</summary>
internal sealed class FlowAverageStore() : ResultStore<FlowAverage>("flow", "an average of flows")
{
    private const string Conditions = "flow/conditions";

    public static void WriteConditions(Hdf5Output output, IReadOnlyList<ConditionCurves> conditions, double frameRate)
    {
        output.Attribute("flow", "frame_rate", frameRate);
        output.AddText("flow/lobe_names", Enum.GetValues<Lobe>().Select(lobe => Wording.Name(lobe)), "lobe");
        foreach (var (index, condition) in conditions.Index())
        {
            string group = $"{Conditions}/{index}";
            output.Attribute(group, "name", condition.Name);
            output.Attribute(group, "zero", condition.Zero);
            output.Attribute(group, "trials", condition.Trials);
            output.Add($"{group}/times", condition.Times, "s", "time");
            output.Add($"{group}/lobes", condition.Curves, "vector", "time, lobe");
        }
    }

    public static double ReadRate(Hdf5Input input) => input.Number("flow", "frame_rate") ?? 0;

    public static IEnumerable<ConditionCurves> ReadConditions(Hdf5Input input)
    {
        int count = input.Has(Conditions) ? input.Children(Conditions).Length : 0;
        for (int index = 0; index < count; index++)
        {
            string group = $"{Conditions}/{index}";
            var times = input.List($"{group}/times");
            yield return new ConditionCurves
            {
                Name = input.Text(group, "name") ?? "",
                Zero = input.Text(group, "zero") ?? "stimulus",
                Trials = input.Count(group, "trials"),
                Times = times,
                Curves = input.Array<double>($"{group}/lobes", times.Count, LobeBorders.LobeCount),
            };
        }
    }

    public override Result Read(Hdf5Input input, RunNotes notes) =>
        new FlowAverage(notes) { Conditions = [.. ReadConditions(input)], FrameRate = ReadRate(input) };

    protected override void Write(Hdf5Output output, FlowAverage result, WriteOptions options) =>
        WriteConditions(output, result.Conditions, result.FrameRate);
}
