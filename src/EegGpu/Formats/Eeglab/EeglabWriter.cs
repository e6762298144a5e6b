using EegGpu.Formats.Positions;
using EegGpu.Formats.Writing;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>Writes an EEGLAB dataset: the EEG struct in a .set file, and float32 microvolts in a .fdt file.</summary>
internal sealed class EeglabWriter(WriteJob job)
{
    // The label of an epoch that has no event, since EEGLAB and MNE need one in each.
    private const string Unlabelled = "epoch";

    // What EEGLAB expects in every dataset, and may find empty.
    private static readonly string[] EmptyTexts = ["filepath", "subject", "group", "condition", "history"];
    private static readonly string[] EmptyMatrices =
    [
        "session",
        "times",
        "icaact",
        "icawinv",
        "icasphere",
        "icaweights",
        "icachansind",
        "urchanlocs",
        "urevent",
        "reject",
        "stats",
        "specdata",
        "specicaact",
        "dipfit",
        "etc",
    ];

    private readonly Recording recording = job.Recording;
    private readonly string dataPath = Path.ChangeExtension(job.Path, ".fdt");

    // Continuous data starts at zero in EEGLAB.
    private double StartTime => recording.EpochCount > 1 ? recording.StartTime : Math.Min(0, recording.StartTime);

    public void Write()
    {
        var dataset = Dataset();
        var labels = recording.Labels.Concat(job.Marks.Select(mark => mark.Event.Label));
        job.WarnOfChanges("labels", labels, labels.Select(Text), "MATLAB's letters have 16 bits");
        job.WarnOfLosses(
            "An EEGLAB dataset",
            Losses.BadMarks(recording),
            Losses.RareTypes(recording),
            Losses.Projectors(recording),
            Losses.TrialCount(recording),
            StartTime == recording.StartTime ? null : Losses.StartTime(recording with { IsEpoched = false })
        );
        if (recording.EpochCount == 1 && StartTime < 0)
            job.WarnThatMneStartsAtZero();
        AtomicFile.Write(dataPath, job.Overwrite, stream => job.WriteMultiplexed(stream, Gain));
        AtomicFile.Write(job.Path, job.Overwrite, stream => Mat5Output.Write(stream, "EEG", dataset));
    }

    /// <summary>The format has no units, and its readers take all but triggers as microvolts.</summary>
    private static double Gain(Channel channel) => channel.Type == "stim" ? 1 : 1e6;

    private static string Text(string label) =>
        string.Concat(label.EnumerateRunes().Select(rune => rune.IsBmp ? (char)rune.Value : '?'));

    /// <summary>In millimetres, with X to the nose, and in EEGLAB's two kinds of angle.</summary>
    private static object?[] Location(Channel channel)
    {
        // MNE fails on some types that it does not know, and takes the others for EEG.
        string type = Losses.HasRareType(channel) ? "MISC" : channel.Type.ToUpperInvariant();
        if (channel.Position is not { Length: > 0 } position)
            return [Text(channel.Label), type, .. new object?[8]];
        var place = Axes.NoseAlongX.ToHead.Transposed * position * 1000;
        double azimuth = double.RadiansToDegrees(Math.Atan2(place.Y, place.X));
        double elevation = double.RadiansToDegrees(Math.Asin(place.Unit.Z));
        return
        [
            Text(channel.Label),
            type,
            -azimuth,
            0.5 - elevation / 180,
            place.X,
            place.Y,
            place.Z,
            azimuth,
            elevation,
            place.Length,
        ];
    }

    private MatStructs Dataset()
    {
        string[] locationFields =
        [
            "labels",
            "type",
            "theta",
            "radius",
            "X",
            "Y",
            "Z",
            "sph_theta",
            "sph_phi",
            "sph_radius",
        ];
        Mark[] marks = [.. job.Marks.Concat(AddedMarks()).OrderBy(mark => mark.Sample)];
        return MatStructs.One([
            ("setname", Text(Path.GetFileNameWithoutExtension(job.Path))),
            ("filename", Text(Path.GetFileName(job.Path))),
            ("comments", OwnFiles.Note),
            ("nbchan", (double)recording.Channels.Count),
            ("trials", (double)recording.EpochCount),
            ("pnts", (double)recording.SampleCount),
            ("srate", recording.SampleRate),
            ("xmin", StartTime),
            ("xmax", StartTime + (recording.SampleCount - 1) / recording.SampleRate),
            ("data", Text(Path.GetFileName(dataPath))),
            ("datfile", Text(Path.GetFileName(dataPath))),
            ("chanlocs", new MatStructs(locationFields, [.. recording.Channels.Select(Location)])),
            ("chaninfo", MatStructs.One(("nosedir", "+X"))),
            ("ref", "common"),
            ("event", marks.Length == 0 ? null : Events(marks)),
            ("epoch", recording.EpochCount == 1 ? null : Epochs(marks)),
            ("saved", "yes"),
            .. EmptyTexts.Select(field => (field, (object?)"")),
            .. EmptyMatrices.Select(field => (field, (object?)null)),
        ]);
    }

    /// <summary>A boundary between the two samples at each gap, and an event for each epoch that has none.</summary>
    private IEnumerable<Mark> AddedMarks()
    {
        if (recording.EpochCount == 1)
        {
            var marked = job
                .Marks.Where(mark => EeglabReader.IsBoundary(mark.Event))
                .Select(mark => Math.Ceiling(mark.Sample - 0.25));
            return job
                .Joins.Select(join => (double)join)
                .Except(marked)
                .Select(join => new Mark(join - 0.5, new(0, "boundary")));
        }

        var bare = Enumerable.Range(0, recording.EpochCount).Except(job.Marks.Select(mark => mark.Event.Epoch));
        return bare.Select(epoch => new Mark(Within(epoch, job.ZeroOf(epoch)), new(0, Unlabelled) { Epoch = epoch }));

        double Within(int epoch, double sample) =>
            Math.Clamp(sample, epoch * recording.SampleCount, (epoch + 1) * recording.SampleCount - 1);
    }

    /// <summary>Latencies count samples from 1, through all the epochs.</summary>
    private MatStructs Events(Mark[] marks)
    {
        string[] fields =
            recording.EpochCount == 1 ? ["type", "latency", "duration"] : ["type", "latency", "duration", "epoch"];
        object?[] Row(Mark mark) =>
            [
                Text(mark.Event.Label),
                Math.Round(mark.Sample, 6) + 1,
                mark.Event.Duration * recording.SampleRate,
                mark.Event.Epoch + 1.0,
            ];
        return new MatStructs(fields, [.. marks.Select(mark => Row(mark)[..fields.Length])]);
    }

    private MatStructs Epochs(Mark[] marks)
    {
        var byEpoch = marks.Index().GroupBy(numbered => numbered.Item.Event.Epoch).OrderBy(epoch => epoch.Key);
        object?[] Row(IEnumerable<(int Index, Mark Item)> events) =>
            [
                events.Select(one => one.Index + 1.0).ToArray(),
                events.Select(one => (object)Text(one.Item.Event.Label)).ToArray(),
                events.Select(one => (object)(1000 * one.Item.Event.Onset)).ToArray(),
            ];
        return new MatStructs(["event", "eventtype", "eventlatency"], [.. byEpoch.Select(Row)]);
    }
}
