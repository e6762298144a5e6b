using System.Text;

namespace EegGpu.Tests.Formats;

/// <summary>Writes XDF chunks, as the format's specification lays them out.</summary>
internal sealed class XdfBuilder
{
    private readonly List<byte> bytes = [.. "XDF:"u8];

    public byte[] Bytes => [.. bytes];

    public XdfBuilder Stream(int stream, string name, string type, double rate, params string[] labels) =>
        Stream(stream, (name, type), rate, rate > 0 ? "float32" : "string", labels);

    public XdfBuilder Stream(
        int stream,
        (string Name, string Type) about,
        double rate,
        string format,
        params string[] labels
    )
    {
        var (name, type) = about;
        string channels = string.Concat(
            labels.Select(label => $"<channel><label>{label}</label><unit>microvolts</unit></channel>")
        );
        string xml =
            $"<info><name>{name}</name><type>{type}</type><channel_count>{Math.Max(1, labels.Length)}</channel_count>"
            + $"<nominal_srate>{rate}</nominal_srate><channel_format>"
            + $"{format}</channel_format>"
            + $"<desc><channels>{channels}</channels></desc></info>";
        return Chunk(2, stream, Encoding.UTF8.GetBytes(xml));
    }

    /// <summary>A sample with no time follows the one before by a step.</summary>
    public XdfBuilder Samples(int stream, params (double? Time, float Value)[] samples) =>
        Chunk(
            3,
            stream,
            [
                .. Count(samples.Length),
                .. samples.SelectMany(one => Stamp(one.Time).Concat(BitConverter.GetBytes(one.Value))),
            ]
        );

    public XdfBuilder Marker(int stream, double time, string label) =>
        Chunk(
            3,
            stream,
            [.. Count(1), .. Stamp(time), .. Count(Encoding.UTF8.GetByteCount(label)), .. Encoding.UTF8.GetBytes(label)]
        );

    public XdfBuilder Offset(int stream, double time, double offset) =>
        Chunk(4, stream, [.. BitConverter.GetBytes(time), .. BitConverter.GetBytes(offset)]);

    private static byte[] Count(int count) => [4, .. BitConverter.GetBytes(count)];

    private static byte[] Stamp(double? time) => time is { } known ? [8, .. BitConverter.GetBytes(known)] : [0];

    private XdfBuilder Chunk(byte tag, int stream, byte[] content)
    {
        bytes.AddRange([.. Count(content.Length + 6), tag, 0, .. BitConverter.GetBytes(stream), .. content]);
        return this;
    }
}
