using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>The measurement's channels, rate and projectors.</summary>
internal sealed class FifInfo
{
    // MNE stores current source density as EEG with this coil type. It is not a potential.
    private const int SourceDensityCoil = 6;

    private static readonly NumberFormat Integer = new(NumberKind.Signed, 4, BigEndian: true),
        Real = new(NumberKind.Float, 4, BigEndian: true);

    public FifInfo(FifBlock block)
    {
        SampleRate = block.Require(FifTagKind.SampleRate).Number;
        byte[][] records =
        [
            .. block
                .Tags.Where(tag => tag.Kind == FifTagKind.ChannelInfo)
                .Select(tag =>
                    tag.Length == 96 ? tag.Bytes : throw new InvalidDataException("a channel's record is not 96 bytes")
                ),
        ];
        if (records.Length == 0)
            throw new InvalidDataException("it lists no channels");

        // A record has room for 15 characters; a longer name is kept in a block of its own.
        FifBlock[] extensions = [.. block.Find(FifBlockKind.ChannelInfo)];
        string[] bad = BadChannels(block);
        Channels =
        [
            .. records.Select(
                (record, i) =>
                {
                    string shortName = TextFile.Decode(record.AsSpan(80)).Split('\0')[0],
                        label = extensions.ElementAtOrDefault(i)?[FifTagKind.ChannelName]?.Text ?? shortName,
                        type = Integer.One(record.AsSpan(20)) == SourceDensityCoil
                            ? "misc"
                            : TypeOf((int)Integer.One(record.AsSpan(8)));
                    var place = new Point3(
                        Real.One(record.AsSpan(24)),
                        Real.One(record.AsSpan(28)),
                        Real.One(record.AsSpan(32))
                    );
                    return new Channel(label, type, type == "eeg" && place.Length > 0 ? place : null)
                    {
                        IsBad = bad.Contains(label) || bad.Contains(shortName),
                    };
                }
            ),
        ];
        Ranges = [.. records.Select(record => Real.One(record.AsSpan(12)))];
        Calibrations = [.. records.Select(record => Real.One(record.AsSpan(16)))];
        Projectors = AppliedProjectors(block);
    }

    public double SampleRate { get; }

    public Channel[] Channels { get; }

    /// <summary>Every stored value is multiplied by its calibration, and raw data by its range too.</summary>
    public double[] Calibrations { get; }

    public double[] Ranges { get; }

    public Projector[] Projectors { get; }

    public static string[] BadChannels(FifBlock block) =>
        [.. block.Find(FifBlockKind.BadChannels).SelectMany(list => list[FifTagKind.ChannelNames]?.Names ?? [])];

    public static Projector[] AppliedProjectors(FifBlock block) =>
        [
            .. block
                .Find(FifBlockKind.ProjectorItem)
                .Where(item => item[FifTagKind.ProjectorActive]?.Number is not (null or 0))
                .SelectMany(item =>
                {
                    string[] labels = item.Require(FifTagKind.ProjectorChannels).Names;
                    double[] values = item.Require(FifTagKind.ProjectorVectors).Numbers;
                    return labels.Length > 0 && values.Length % labels.Length == 0 && values.All(double.IsFinite)
                        ? values.Chunk(labels.Length).Select(vector => new Projector(labels, vector))
                        : throw new InvalidDataException("a projector does not match its channels");
                }),
        ];

    private static string TypeOf(int kind) =>
        kind switch
        {
            1 or 301 => "meg",
            2 => "eeg",
            3 => "stim",
            202 => "eog",
            302 => "emg",
            402 => "ecg",
            _ => "misc",
        };
}
