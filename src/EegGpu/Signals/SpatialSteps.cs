using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>
/// Linear maps across channels, applied as samples are read. Interpolation, a new reference and the removal of components
/// each change the data along only a few directions, so they are kept as thin factors and never as a square matrix.
/// </summary>
internal static class SpatialSteps
{
    /// <summary>Adds <paramref name="patterns"/> [row, direction] times the channels of <paramref name="courses"/>, one for each direction.</summary>
    public static Recording Add(Recording recording, int[] rows, Matrix patterns, Recording courses) =>
        recording with
        {
            Source = new Mapped(recording.Source, rows, patterns, null, courses.Source, keepsData: true),
        };

    /// <summary>Adds patterns [row, direction] times weights [direction, row] times the data.</summary>
    public static Recording Update(Recording recording, int[] rows, Matrix patterns, Matrix weights) =>
        patterns.ColumnCount == 0
            ? recording
            : recording with
            {
                Source = new Mapped(recording.Source, rows, patterns, weights, null, keepsData: true),
            };

    /// <summary>A recording of weights [signal, row] times the data.</summary>
    public static Recording Project(Recording recording, int[] rows, Matrix weights, IEnumerable<string> labels) =>
        recording with
        {
            Source = new Mapped(recording.Source, rows, null, weights, null, keepsData: false),
            Channels = [.. labels.Select(label => new Channel(label))],
            Noise = null,
            Projectors = [],
        };

    private sealed class Mapped(
        SampleSource source,
        int[] rows,
        Matrix? patterns,
        Matrix? weights,
        SampleSource? courses,
        bool keepsData
    ) : SampleSource
    {
        private const int Tile = 1024;

        private double[] buffer = [];

        public override bool NeedsDouble => source.NeedsDouble;

        public override unsafe void Read(
            int epoch,
            ReadOnlySpan<int> channels,
            long first,
            int count,
            Span<double> target
        )
        {
            int[] wanted = channels.ToArray(),
                read = !keepsData ? rows
                : weights is null ? wanted
                : [.. wanted.Union(rows)];
            int directions = weights?.RowCount ?? patterns!.ColumnCount;
            bool inPlace = keepsData && read.Length == wanted.Length;
            int size = checked(((inPlace ? 0 : read.Length) + directions) * count);
            buffer = buffer.Length < size ? GC.AllocateUninitializedArray<double>(size) : buffer;
            fixed (
                double* own = buffer,
                    theirs = target[..(wanted.Length * count)]
            )
            {
                nint signals = (nint)own,
                    data = (nint)(inPlace ? theirs : own + directions * count),
                    output = (nint)theirs;
                source.Read(epoch, read, first, count, new Span<double>((void*)data, read.Length * count));
                courses?.Read(epoch, [.. Enumerable.Range(0, directions)], first, count, buffer);
                int[] from = [.. rows.Select(row => Array.IndexOf(read, row))],
                    to = [.. wanted.Select(channel => Array.IndexOf(rows, channel))];
                HostWork.For(Layout.Pieces(count, Tile), tile =>
                {
                    for (int direction = 0; direction < directions && weights is not null; direction++)
                    {
                        Part(signals, direction).Clear();
                        for (int i = 0; i < rows.Length; i++)
                            Dense.AddScaled(Part(signals, direction), Part(data, from[i]), weights[direction, i]);
                    }

                    for (int i = 0; i < wanted.Length; i++)
                    {
                        Part(keepsData ? data : signals, keepsData ? i : wanted[i]).CopyTo(Part(output, i));
                        for (int direction = 0; keepsData && to[i] >= 0 && direction < directions; direction++)
                            if (patterns![to[i], direction] != 0)
                                Dense.AddScaled(Part(output, i), Part(signals, direction), patterns[to[i], direction]);
                    }

                    Span<double> Part(nint start, int row) =>
                        new((double*)start + (long)row * count + tile * Tile, Math.Min(Tile, count - tile * Tile));
                });
            }
        }

        public override void Dispose() => source.Dispose();
    }
}
