using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>
/// Linear maps across channels, applied as samples are read. Interpolation, a new reference and the removal of
/// components each change the data along only a few directions, so they are kept as thin factors and never as a square
/// matrix.
/// </summary>
/// <param name="recording">The input.</param>
/// <param name="rows">Its channels that the matrices speak of.</param>
/// <param name="threads">Compute the products.</param>
internal sealed class SpatialSteps(Recording recording, int[] rows, HostThreads threads)
{
    /// <summary>Adds patterns [row, direction] times some courses, a channel for each direction.</summary>
    public Recording Add(Matrix patterns, Recording courses) =>
        recording with
        {
            Source = new Added(recording.Source, rows, patterns, courses, threads),
        };

    /// <summary>Adds patterns [row, direction] times weights [direction, row] times the data.</summary>
    public Recording Update(Matrix patterns, Matrix weights) =>
        patterns.ColumnCount == 0
            ? recording
            : recording with
            {
                Source = new Updated(recording.Source, rows, patterns, weights, threads),
            };

    /// <summary>A recording of weights [signal, row] times the data.</summary>
    public Recording Project(Matrix weights, IEnumerable<Channel> signals) =>
        recording with
        {
            Source = new Projected(recording.Source, rows, weights, threads),
            Channels = [.. signals],
            Noise = null,
            Projectors = [],
        };

    /// <summary>Pinned values as [row, sample]. Unlike a span, several threads can hold it.</summary>
    private readonly unsafe struct Block(double* start, int samples, int stride)
    {
        // Samples at a time, so that a tile of every channel stays in a core's cache.
        private const int TileLength = 1024;

        public Block(double* start, int samples)
            : this(start, samples, stride: samples) { }

        public int Tiles => Layout.Pieces(samples, TileLength);

        public Span<double> Tile(int row, int tile) =>
            new(start + (long)row * stride + tile * TileLength, Math.Min(TileLength, samples - tile * TileLength));
    }

    private abstract class Mapped(SampleSource source) : SampleSource
    {
        private double[] buffer = [];

        public override bool NeedsDouble => source.NeedsDouble;

        protected SampleSource Input => source;

        public override void Dispose() => source.Dispose();

        /// <summary>One signal's tile: its weights times the data's rows at these places.</summary>
        protected static void Weigh(Matrix weights, int signal, Block data, int[] places, int tile, Span<double> target)
        {
            target.Clear();
            for (int i = 0; i < places.Length; i++)
                Dense.AddScaled(target, data.Tile(places[i], tile), weights[signal, i]);
        }

        /// <summary>
        /// Adds the courses to a channel's tile; its place among the patterns' rows is -1 if it has none.
        /// </summary>
        protected static void Spread(Matrix patterns, int place, Block courses, int tile, Span<double> target)
        {
            if (place < 0)
                return;
            for (int direction = 0; direction < patterns.ColumnCount; direction++)
            {
                if (patterns[place, direction] != 0)
                    Dense.AddScaled(target, courses.Tile(direction, tile), patterns[place, direction]);
            }
        }

        protected static int[] PlacesIn(int[] list, int[] rows) => [.. rows.Select(row => Array.IndexOf(list, row))];

        protected Span<double> Scratch(int rows, int count)
        {
            int size = checked(rows * count);
            if (buffer.Length < size)
                buffer = GC.AllocateUninitializedArray<double>(size);
            return buffer.AsSpan(0, size);
        }
    }

    private sealed class Projected(SampleSource source, int[] rows, Matrix weights, HostThreads threads)
        : Mapped(source)
    {
        // A reader sizes its blocks by the few signals, and the many rows beneath them would not fit.
        private const int MostInputValues = 1 << 22;

        public override unsafe void Read(
            int epoch,
            ReadOnlySpan<int> channels,
            long first,
            int count,
            Span<double> target
        )
        {
            int[] signals = channels.ToArray();
            int slice = Math.Max(1, MostInputValues / rows.Length);
            fixed (double* to = target[..(signals.Length * count)])
            {
                for (int done = 0; done < count; done += slice)
                {
                    int samples = Math.Min(slice, count - done);
                    var input = Scratch(rows.Length, samples);
                    Input.Read(epoch, rows, first + done, samples, input);
                    fixed (double* from = input)
                        Project(new Block(from, samples), signals, new Block(to + done, samples, stride: count));
                }
            }
        }

        private void Project(Block data, int[] signals, Block output)
        {
            int[] places = [.. Enumerable.Range(0, rows.Length)];
            threads.For(data.Tiles, ProjectTile);

            void ProjectTile(int tile)
            {
                for (int i = 0; i < signals.Length; i++)
                    Weigh(weights, signals[i], data, places, tile, output.Tile(i, tile));
            }
        }
    }

    private sealed class Added(SampleSource source, int[] rows, Matrix patterns, Recording courses, HostThreads threads)
        : Mapped(source)
    {
        public override unsafe void Read(
            int epoch,
            ReadOnlySpan<int> channels,
            long first,
            int count,
            Span<double> target
        )
        {
            int[] places = PlacesIn(rows, channels.ToArray());
            var activations = Scratch(patterns.ColumnCount, count);
            target = target[..(channels.Length * count)];
            Input.Read(epoch, channels, first, count, target);
            courses.Source.Read(epoch, courses.AllRows, first, count, activations);
            fixed (
                double* from = activations,
                    to = target
            )
            {
                var signals = new Block(from, count);
                var output = new Block(to, count);
                threads.For(output.Tiles, AddTile);

                void AddTile(int tile)
                {
                    for (int i = 0; i < places.Length; i++)
                        Spread(patterns, places[i], signals, tile, output.Tile(i, tile));
                }
            }
        }
    }

    private sealed class Updated(SampleSource source, int[] rows, Matrix patterns, Matrix weights, HostThreads threads)
        : Mapped(source)
    {
        public override unsafe void Read(
            int epoch,
            ReadOnlySpan<int> channels,
            long first,
            int count,
            Span<double> target
        )
        {
            // The weights may need channels that were not asked for. If they do not, the target is updated in place.
            int[] wanted = channels.ToArray();
            int[] needed = [.. wanted.Union(rows)];
            bool inPlace = needed.Length == wanted.Length;
            int directions = weights.RowCount;
            var scratch = Scratch(directions + (inPlace ? 0 : needed.Length), count);
            var input = inPlace ? target[..(wanted.Length * count)] : scratch[(directions * count)..];
            Input.Read(epoch, needed, first, count, input);

            int[] placesInData = PlacesIn(needed, rows);
            int[] placesInPatterns = PlacesIn(rows, wanted);
            fixed (
                double* dataStart = input,
                    signalsStart = scratch
            )
            {
                var data = new Block(dataStart, count);
                var signals = new Block(signalsStart, count);
                threads.For(data.Tiles, UpdateTile);

                void UpdateTile(int tile)
                {
                    for (int direction = 0; direction < directions; direction++)
                        Weigh(weights, direction, data, placesInData, tile, signals.Tile(direction, tile));
                    for (int i = 0; i < wanted.Length; i++)
                        Spread(patterns, placesInPatterns[i], signals, tile, data.Tile(i, tile));
                }
            }

            if (!inPlace)
                input[..(wanted.Length * count)].CopyTo(target);
        }
    }
}
