using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Maps;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>The /maps group.</summary>
internal sealed class MapStore() : ResultStore<MapResult>("maps", "a result of 'map'")
{
    private const string Frames = "maps/frames";

    /// <summary>Everything but the frames, which a flow leaves out.</summary>
    public static void WriteSeries(Hdf5Output output, ScalpSeries scalp)
    {
        output.Attribute("maps", "size", scalp.Size);
        output.Attribute("maps", "edge_angle", scalp.EdgeAngle);
        output.AddText("maps/channels", scalp.Channels, "channel");
        output.Add("maps/electrodes", ToRows(scalp.Electrodes), "map radius", "channel, right and forward");
        output.Add("maps/values", scalp.Values, "V", "time, channel");
        output.Add("maps/times", scalp.Times, "s", "time");
        output.Add("maps/range", scalp.Ranges, "V", "time");
    }

    public static ScalpSeries ReadSeries(Hdf5Input input)
    {
        string[] channels = input.Texts("maps/channels");
        var times = input.List("maps/times");
        return new ScalpSeries
        {
            Size = input.Count("maps", "size"),
            EdgeAngle = input.Number("maps", "edge_angle") ?? double.NaN,
            Channels = [.. channels],
            Electrodes = [.. ReadPlaces(input, "maps/electrodes", channels.Length)],
            Values = input.Array<float>("maps/values", times.Count, channels.Length),
            Times = times,
            Ranges = input.List("maps/range", times.Count),
        };
    }

    /// <summary>[point, x and y].</summary>
    public static NdArray<double> ToRows(IReadOnlyList<PlanePoint> points) =>
        new([.. points.SelectMany(point => new[] { point.X, point.Y })], points.Count, 2);

    public static PlanePoint[] ReadPlaces(Hdf5Input input, string path, long count = Hdf5Input.Any) =>
        [.. input.Numbers(path, count, 2).Chunk(2).Select(pair => new PlanePoint(pair[0], pair[1]))];

    /// <summary>
    /// Some entries along the first axis of a dataset too large to hold. The file is open only meanwhile.
    /// </summary>
    public static IEnumerable<float[]> ReadEntries(string file, string path, IEnumerable<int> entries)
    {
        using var input = NativeFormat.Open(file);
        var slabs = input.Slabs(path);
        long[] shape = input.Shape(path);
        long[] size = [1, .. shape[1..]];
        var values = new double[size.Aggregate((product, length) => product * length)];
        foreach (int entry in entries)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(entry);
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(entry, shape[0]);
            slabs.Read([entry, .. new long[shape.Length - 1]], size, values);
            yield return Array.ConvertAll(values, value => (float)value);
        }
    }

    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        var scalp = ReadSeries(input);
        var frames = ReadEntries(notes.File!.Path, Frames, Enumerable.Range(0, scalp.Times.Count));
        var errors = input.Has("maps/error") ? input.List("maps/error", scalp.Times.Count) : null;
        return new MapResult(notes, frames, () => errors)
        {
            Options = Settings.FromJson<MapOptions>(notes.Provenance.Json),
            Scalp = scalp,
        };
    }

    protected override void Write(Hdf5Output output, MapResult result, WriteOptions options)
    {
        int count = result.Scalp.Times.Count;
        int size = result.Scalp.Size;
        WriteSeries(output, result.Scalp);
        output.AddStream<float>(Frames, [count, size, size], "V", "time, row, column", WriteFrames);
        if (result.Options.Map == MapMethod.Sparse)
            output.AddLater("maps/error", count, "1", "time", () => [.. result.Errors()!]);

        void WriteFrames(Hdf5Output.SlabWriter<float> write)
        {
            foreach (var (time, pixels) in result.Pixels.Index())
            {
                write(pixels, [time, 0, 0], [1, size, size]);
                options.Cancellation.ThrowIfCancellationRequested();
                options.Progress?.Report(new WorkProgress("Mapping", time + 1, count));
            }
        }
    }
}
