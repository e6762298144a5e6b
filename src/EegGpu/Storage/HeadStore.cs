using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Heads;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>A head that was built here: /head and /anatomy, with how its electrodes were placed.</summary>
internal sealed class HeadStore() : ResultStore<HeadResult>("head/aligned_electrodes", "a result of 'head'")
{
    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        var head = HeadGroup.Read(input);
        if (head is not { Anatomy.Surfaces.Count: 3, Electrodes: { } onScalp })
            throw new InvalidDataException("its head has no surfaces or electrodes");
        head.Origin = new Origin([new UsedFile(input.Path, FileRole.Head)], new() { ["head"] = input.Path });
        var aligned = input.Points("head/aligned_electrodes", onScalp.Count);
        return new HeadResult(notes, head)
        {
            Options = Settings.FromJson<HeadOptions>(notes.Provenance.Json),
            Placement = input.Text("head", "placement") ?? "",
            Electrodes =
            [
                .. onScalp.Zip(aligned, (channel, place) =>
                    new PlacedElectrode(channel.Label, channel.Position!.Value, place)
                ),
            ],
        };
    }

    protected override void Write(Hdf5Output output, HeadResult result, WriteOptions options)
    {
        HeadGroup.Write(output, result.Head);
        output.Attribute("head", "placement", result.Placement);
        output.AddPoints(
            "head/aligned_electrodes",
            result.Electrodes.Select(electrode => electrode.Aligned),
            "channel"
        );
        output.Add("head/distances", result.Electrodes.Select(electrode => electrode.Distance), "m", "channel");
    }
}
