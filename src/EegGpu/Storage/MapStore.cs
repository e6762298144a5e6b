using EegGpu.Formats.Hdf5;
using EegGpu.Maps;
using EegGpu.Numerics;

namespace EegGpu.Storage;

/// <summary>Writes the /maps group.</summary>
internal static class MapStore
{
    /// <summary>Everything but the frames, which can be drawn again from it.</summary>
    public static Hdf5Output Build(ScalpData data, int size)
    {
        var (output, count) = (new Hdf5Output(), data.Plane.Electrodes.Length);
        output.Attribute("maps", "size", size);
        output.Attribute("maps", "edge_angle", data.Plane.EdgeAngle);
        output.AddText("maps/channels", data.Excerpt.Labels, "channel");
        output.Add(
            "maps/electrodes",
            data.Plane.Electrodes.SelectMany(point => new[] { point.X, point.Y }).ToArray(),
            [count, 2],
            "map radius",
            "channel, right and forward"
        );
        output.Add(
            "maps/values",
            Array.ConvertAll(Dense.JoinColumns(count, data.Pieces).AsColumnMajorArray(), value => (float)value),
            [data.Times.Length, count],
            "V",
            "time, channel"
        );
        output.Add("maps/times", data.Times.AsEnumerable(), "s", "time");
        output.Add("maps/range", data.Ranges(data.Pieces).SelectMany(piece => piece), "V", "time");
        return output;
    }

    /// <summary>The frames are made while the file is saved.</summary>
    public static void AddFrames(
        Hdf5Output output,
        IEnumerable<MapFrame> frames,
        int count,
        int size,
        List<double>? errors,
        Action<int> report
    )
    {
        output.AddStream<float>("maps/frames", [count, size, size], "V", "time, row, column", write =>
        {
            foreach (var (time, frame) in frames.Index())
            {
                write(frame.Pixels, [time, 0, 0], [1, size, size]);
                errors?.Add(frame.Error);
                report(time + 1);
            }
        });
        if (errors is not null)
            output.AddStream<double>("maps/error", [count], "1", "time", write =>
                write(errors.ToArray(), [0], [count])
            );
    }
}
