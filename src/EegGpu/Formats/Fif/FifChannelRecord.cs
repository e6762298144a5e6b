using EegGpu.Formats.Text;

namespace EegGpu.Formats.Fif;

/// <summary>The fields of one channel's record (FIFFT_CH_INFO_STRUCT in the FIFF dictionary).</summary>
internal sealed class FifChannelRecord
{
    private const int RecordBytes = 96;

    // The scan number and the logical number come first; a coil's axes and the unit lie between position and name.
    private const int KindOffset = 8;
    private const int RangeOffset = 12;
    private const int CalibrationOffset = 16;
    private const int CoilTypeOffset = 20;
    private const int PositionOffset = 24;
    private const int NameOffset = 80;

    // MNE stores current source density as EEG with this coil type. It is not a potential.
    private const int SourceDensityCoil = 6;

    private readonly byte[] bytes;

    public FifChannelRecord(FifTag tag)
    {
        if (tag.Length != RecordBytes)
            throw new InvalidDataException($"a channel's record is not {RecordBytes} bytes");
        bytes = tag.Bytes;
    }

    /// <summary>The kinds of channel that are told apart (FIFFV_MEG_CH and so on).</summary>
    private enum ChannelKind
    {
        Meg = 1,
        Eeg = 2,
        Stim = 3,
        Eog = 202,
        ReferenceMeg = 301,
        Emg = 302,
        Ecg = 402,
        Misc = 502,
    }

    /// <summary>The record has room for 15 characters.</summary>
    public string ShortName => TextFile.DecodeUpToNull(bytes.AsSpan(NameOffset));

    public double Range => Real(RangeOffset);

    public double Calibration => Real(CalibrationOffset);

    /// <summary>In the head frame for an electrode; zeros if it is unknown.</summary>
    public Point3 Position =>
        new(Real(PositionOffset), Real(PositionOffset + sizeof(float)), Real(PositionOffset + 2 * sizeof(float)));

    public string Type =>
        (ChannelKind)Integer(KindOffset) switch
        {
            _ when Integer(CoilTypeOffset) == SourceDensityCoil => "misc",
            ChannelKind.Meg or ChannelKind.ReferenceMeg => "meg",
            ChannelKind.Eeg => "eeg",
            ChannelKind.Stim => "stim",
            ChannelKind.Eog => "eog",
            ChannelKind.Emg => "emg",
            ChannelKind.Ecg => "ecg",
            _ => "misc",
        };

    /// <summary>The kind that one of our types is written as. MEG needs its coils, which are not kept.</summary>
    public static int KindOf(string type) =>
        (int)(
            type != "meg" && Enum.TryParse(type, ignoreCase: true, out ChannelKind kind) && Enum.IsDefined(kind)
                ? kind
                : ChannelKind.Misc
        );

    private int Integer(int offset) => (int)NumberFormat.Int32.AsBigEndian().One(bytes.AsSpan(offset));

    private double Real(int offset) => NumberFormat.Float32.AsBigEndian().One(bytes.AsSpan(offset));
}
