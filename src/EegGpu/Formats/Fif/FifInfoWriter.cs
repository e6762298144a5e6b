using System.Text;
using EegGpu.Formats.Writing;
using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>
/// Writes a FIF file's measurement info: channels, positions, bad marks, projectors, rate and filters.
/// </summary>
internal sealed class FifInfoWriter
{
    private const int NameBytes = 16;

    // As the FIFF dictionary numbers them.
    private const int ChannelRecordType = 30;
    private const int DigitizedPointType = 33;
    private const int ElectrodePoint = 3;
    private const int ElectrodeCoil = 1;
    private const int Volts = 107;
    private const int NoUnit = -1;

    private readonly WriteJob job;
    private readonly Recording recording;
    private readonly bool hasLongNames;

    // What each channel is called in its record, and in lists.
    private readonly string[] shortNames;

    public FifInfoWriter(WriteJob job)
    {
        this.job = job;
        recording = job.Recording;

        // A record's name is UTF-8 and a list is Latin-1, so in a list only ASCII is sure to name the same channel.
        bool hasLists = recording.ProjectorCount > 0 || recording.Channels.Any(channel => channel.IsBad);
        hasLongNames = !recording.Labels.All(Fits);
        shortNames = hasLongNames ? [.. recording.AllRows.Select(row => $"~{row}")] : recording.Labels;

        bool Fits(string label) =>
            Encoding.UTF8.GetByteCount(label) < NameBytes
            && !(hasLists && (label.Contains(':') || !Ascii.IsValid(label)));
    }

    /// <summary>The labels that MNE will show garbled.</summary>
    public IEnumerable<string> Garbled => recording.Labels.Where(label => hasLongNames && !FifOutput.IsLatin(label));

    public void Write(FifOutput output)
    {
        WritePoints(output);
        new FifProjectorWriter(job, shortNames).Write(output);
        string[] bad = [.. shortNames.Where((_, row) => recording.Channels[row].IsBad)];
        if (bad.Length > 0)
            output.Block(FifBlockKind.BadChannels, () => output.Names(FifTagKind.ChannelNames, bad));
        output.Integers(FifTagKind.ChannelCount, shortNames.Length);
        output.Reals(FifTagKind.SampleRate, NumberFormat.Float32, recording.SampleRate);
        output.Reals(FifTagKind.Lowpass, NumberFormat.Float32, recording.Filters.Lowpass ?? recording.SampleRate / 2);
        output.Reals(FifTagKind.Highpass, NumberFormat.Float32, recording.Filters.Highpass ?? 0);
        foreach (int row in recording.AllRows)
            output.Tag(FifTagKind.ChannelInfo, ChannelRecordType, Record(row));
        foreach (string label in hasLongNames ? recording.Labels : [])
            output.Block(FifBlockKind.ChannelInfo, () => output.Text(FifTagKind.ChannelName, label));
    }

    private static IEnumerable<int> Words(Point3 point) =>
        [FifOutput.Word(point.X), FifOutput.Word(point.Y), FifOutput.Word(point.Z)];

    private void WritePoints(FifOutput output)
    {
        Point3[] places = [.. recording.Channels.Where(one => one.IsEeg).Select(one => one.Position).OfType<Point3>()];
        if (places.Length > 0)
            output.Block(FifBlockKind.Digitization, WriteEach);

        void WriteEach()
        {
            foreach (var (index, place) in places.Index())
                output.Tag(
                    FifTagKind.DigitizedPoint,
                    DigitizedPointType,
                    FifOutput.Bytes([ElectrodePoint, index + 1, .. Words(place)])
                );
        }
    }

    /// <summary>
    /// Two numbers, kind, range, calibration, coil, position, the coil's axes, unit, its power, and name.
    /// </summary>
    private byte[] Record(int row)
    {
        var channel = recording.Channels[row];
        int[] words =
        [
            row + 1,
            row + 1,
            FifChannelRecord.KindOf(channel.Type),
            FifOutput.Word(1),
            FifOutput.Word(1),
            channel.IsEeg ? ElectrodeCoil : 0,
            .. Words(channel.Position ?? Point3.Unknown),
            .. new int[9],
            channel.IsElectrode ? Volts : NoUnit,
            0,
        ];
        var name = new byte[NameBytes];
        Encoding.UTF8.GetBytes(shortNames[row], name);
        return [.. FifOutput.Bytes(words), .. name];
    }
}
