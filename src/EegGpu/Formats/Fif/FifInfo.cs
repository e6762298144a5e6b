using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>The measurement's channels, rate and projectors.</summary>
internal sealed class FifInfo
{
    public FifInfo(FifBlock block, bool isOwn = false)
    {
        IsOwn = isOwn;
        SampleRate = block.Require(FifTagKind.SampleRate).Number;
        FifChannelRecord[] records = [.. block.All(FifTagKind.ChannelInfo).Select(tag => new FifChannelRecord(tag))];
        if (records.Length == 0)
            throw new InvalidDataException("it lists no channels");

        // A name too long for its record is kept in a block of its own.
        FifBlock[] extensions = [.. block.Find(FifBlockKind.ChannelInfo)];
        string[] bad = BadChannels(block);
        Channels = [.. records.Select((record, i) => ToChannel(record, extensions.ElementAtOrDefault(i), bad))];
        Ranges = [.. records.Select(record => record.Range)];
        Calibrations = [.. records.Select(record => record.Calibration)];

        // A list may know a channel by its short name.
        var fullNames = records
            .Zip(Channels)
            .DistinctBy(pair => pair.First.ShortName)
            .ToDictionary(pair => pair.First.ShortName, pair => pair.Second.Label);
        Projector Renamed(Projector projector) =>
            projector with
            {
                Labels = [.. projector.Labels.Select(label => fullNames.GetValueOrDefault(label, label))],
            };
        Projectors = [.. AppliedProjectors(block).Select(Renamed)];
    }

    /// <summary>Whether we wrote the file.</summary>
    public bool IsOwn { get; }

    public double SampleRate { get; }

    public Channel[] Channels { get; }

    /// <summary>Every stored value is multiplied by its calibration, and raw data by its range too.</summary>
    public double[] Calibrations { get; }

    public double[] Ranges { get; }

    public Projector[] Projectors { get; }

    public static string[] BadChannels(FifBlock block) =>
        [.. block.Find(FifBlockKind.BadChannels).SelectMany(list => list[FifTagKind.ChannelNames]?.Names ?? [])];

    public static Projector[] AppliedProjectors(FifBlock block) =>
        [.. block.Find(FifBlockKind.ProjectorItem).Where(IsApplied).SelectMany(ProjectorsOf)];

    private Channel ToChannel(FifChannelRecord record, FifBlock? extension, string[] bad)
    {
        string label = extension?[FifTagKind.ChannelName]?.Text ?? record.ShortName;

        // Other programs leave anything in the position of a channel that is not EEG.
        bool isPlaced = (record.Type == "eeg" || IsOwn) && record.Position.Length > 0;
        return new Channel(label, record.Type, isPlaced ? record.Position : null)
        {
            IsBad = bad.Contains(label) || bad.Contains(record.ShortName),
        };
    }

    private static bool IsApplied(FifBlock item) => item[FifTagKind.ProjectorActive]?.Number is not (null or 0);

    /// <summary>An item's vectors are stored as [vector, channel].</summary>
    private static IEnumerable<Projector> ProjectorsOf(FifBlock item)
    {
        string[] labels = item.Require(FifTagKind.ProjectorChannels).Names;
        double[] values = item.Require(FifTagKind.ProjectorVectors).Numbers;
        if (labels.Length == 0 || values.Length % labels.Length != 0 || !values.All(double.IsFinite))
            throw new InvalidDataException("a projector does not match its channels");
        return values.Chunk(labels.Length).Select(vector => new Projector(labels, vector));
    }
}
