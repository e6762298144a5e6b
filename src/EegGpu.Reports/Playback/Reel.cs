using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Signals;
using EegGpu.Storage;

namespace EegGpu.Reports.Playback;

/// <summary>The electrode values that a player shows. A long recording is thinned by keeping the sample with the largest value in each short run.</summary>
internal sealed class Reel
{
    private const int MostValues = 3_000_000,
        MostFrames = 15_000;

    private readonly int run;

    public Reel(string path)
    {
        using var input = StoredRecording.Open(path);
        using var recording = input.Has("maps") || input.Has("fit") ? null : StoredRecording.Read(path, new());
        IEnumerable<(double Time, double[] Values)> samples;
        long count;
        if (recording is not null)
        {
            var excerpt = Excerpt.Of(recording, new(), []);
            var first = excerpt.Windows.Take(excerpt.HasTrials ? 1 : int.MaxValue).ToArray();
            (Labels, Electrodes, count) = (
                excerpt.Labels,
                Place(
                    [.. excerpt.Channels.Select(row => recording.Channels[row].Position ?? Point3.Unknown)],
                    excerpt.Labels
                ),
                first.Sum(stretch => stretch.Count)
            );
            samples = first
                .SelectMany(stretch => stretch.Pieces(4096, recording.SampleRate))
                .SelectMany(piece =>
                    excerpt
                        .Read(piece)
                        .AsColumnMajorArray()
                        .Chunk(Labels.Length)
                        .Select((values, i) => (piece.StartTime + i / recording.SampleRate, values))
                );
            Note = excerpt.HasTrials ? "The first epoch. " : "";
        }
        else
        {
            bool isMap = input.Has("maps");
            double[] times = input.Numbers(isMap ? "maps/times" : "sources/times");
            (Labels, count) = (input.Texts(isMap ? "maps/channels" : "fit/channels"), times.Length);
            Electrodes = isMap
                ? [.. input.Numbers("maps/electrodes").Chunk(2).Select(pair => new PlanePoint(pair[0], pair[1]))]
                : Place(input.Numbers("fit/positions").ToPoints(), Labels);
            samples = times.Zip(
                (isMap ? input.Numbers("maps/values") : input.Matrix("fit/data").AsColumnMajorArray()).Chunk(
                    Labels.Length
                )
            );
        }

        run = (int)Math.Ceiling((double)count / Math.Min(MostFrames, MostValues / Labels.Length));
        var kept = samples
            .Index()
            .Chunk(run)
            .Select(part =>
                Array
                    .ConvertAll(part, sample => (sample, Size: sample.Item.Values.Max(Math.Abs)))
                    .MaxBy(one => one.Size)
                    .sample
            )
            .ToArray();
        (Samples, Times, Frames) = (
            [.. kept.Select(sample => sample.Index)],
            [.. kept.Select(sample => sample.Item.Time)],
            [.. kept.Select(sample => sample.Item.Values)]
        );
        Range = Math.Max(Frames.Select(frame => frame.Max(Math.Abs)).Quantile(0.99), 1e-12);
        Note += run > 1 ? $"Thinned to the strongest sample in every {run}." : "";
    }

    public string[] Labels { get; }

    /// <summary>Empty if too few have a position; NaN for one that has none.</summary>
    public PlanePoint[] Electrodes { get; }

    /// <summary>The rows that have a place on the map.</summary>
    public int[] Placed => [.. Enumerable.Range(0, Electrodes.Length).Where(row => double.IsFinite(Electrodes[row].X))];

    /// <summary>Which of the file's samples each frame is.</summary>
    public int[] Samples { get; }

    public double[] Times { get; }

    /// <summary>[frame][channel], in volts.</summary>
    public double[][] Frames { get; }

    public double Range { get; }

    public string Note { get; } = "";

    private static PlanePoint[] Place(Point3[] positions, string[] labels)
    {
        int[] known =
        [
            .. Enumerable
                .Range(0, positions.Length)
                .Where(row => double.IsFinite(positions[row].X))
                .DistinctBy(row => positions[row]),
        ];
        var plane =
            known.Length < 4
                ? null
                : new ScalpPlane([.. known.Select(row => positions[row])], [.. known.Select(row => labels[row])]);
        return plane is null
            ? []
            :
            [
                .. positions.Select(
                    (_, row) =>
                        known.Contains(row)
                            ? plane.Electrodes[Array.IndexOf(known, row)]
                            : new PlanePoint(double.NaN, double.NaN)
                ),
            ];
    }
}
