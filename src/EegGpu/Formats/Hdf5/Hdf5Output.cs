using EegGpu.Numerics;
using PureHDF;
using PureHDF.Selections;

namespace EegGpu.Formats.Hdf5;

/// <summary>
/// Builds a file in which every dataset has its unit and dimensions. Paths run from the root, with no leading slash.
/// Units are SI, and 1 for a pure number; dimensions are the axes' names, separated by commas.
/// </summary>
internal sealed class Hdf5Output
{
    private readonly H5File file = [];
    private readonly List<Action<H5NativeWriter>> streams = [];

    /// <summary>Writes a block of a streamed dataset, given its corner and size.</summary>
    public delegate void SlabWriter<T>(Memory<T> values, long[] start, long[] size);

    public void Attribute(string group, string name, object value) => Group(group).Attributes[name] = value;

    /// <summary>A dataset with one axis.</summary>
    public void Add<T>(string path, IEnumerable<T> values, string unit, string dimension)
        where T : unmanaged
    {
        T[] flat = [.. values];
        Add(path, new NdArray<T>(flat, flat.Length), unit, dimension);
    }

    public void Add<T>(string path, NdArray<T> values, string unit, string dimensions)
        where T : unmanaged
    {
        ulong[] shape = [.. values.Shape.Select(size => (ulong)size)];
        Place(path, new H5Dataset(values.Storage, fileDims: shape), unit, dimensions);
    }

    public void Add(string path, Matrix matrix, string unit, string dimensions) =>
        Add(path, matrix.ToNdArray(), unit, dimensions);

    /// <summary>A rectangular array of doubles, of any rank.</summary>
    public void AddRectangular(string path, Array values, string unit, string dimensions) =>
        Add(path, new NdArray<double>(values.Flatten(), values.Shape()), unit, dimensions);

    public void AddText(string path, IEnumerable<string> values, string dimension)
    {
        string[] texts = [.. values];
        Place(path, new H5Dataset(texts, fileDims: [(ulong)texts.Length]), "text", dimension);
    }

    public void AddPoints(string path, IEnumerable<Point3> points, string item, string unit = "m") =>
        AddRectangular(path, points.ToArray().ToRows(), unit, $"{item}, axis");

    /// <summary>
    /// A contiguous dataset that <paramref name="produce"/> fills in slabs while the file is saved, so it is never all
    /// in memory. Streams are filled in the order in which they were added.
    /// </summary>
    public void AddStream<T>(string path, long[] shape, string unit, string dimensions, Action<SlabWriter<T>> produce)
        where T : unmanaged
    {
        var dataset = new H5Dataset<Memory<T>>(Unsigned(shape));
        Place(path, dataset, unit, dimensions);
        streams.Add(Fill);

        void Fill(H5NativeWriter writer)
        {
            produce(WriteSlab);

            void WriteSlab(Memory<T> values, long[] start, long[] size)
            {
                var slab = new HyperslabSelection(shape.Length, Unsigned(start), Unsigned(size));
                writer.Write(dataset, values, fileSelection: slab);
            }
        }
    }

    /// <summary>
    /// A dataset with one axis, whose values are known only once the streams before it have been written.
    /// </summary>
    public void AddLater(string path, long length, string unit, string dimension, Func<double[]> values) =>
        AddStream<double>(path, [length], unit, dimension, write => write(values(), [0], [length]));

    public void Save(string path, bool overwrite) => AtomicFile.Write(path, overwrite, WriteTo);

    private static ulong[] Unsigned(long[] values) => [.. values.Select(value => (ulong)value)];

    private void WriteTo(FileStream stream)
    {
        var options = new H5WriteOptions(PreferCompactDatasetLayout: false);
        using var writer = file.BeginWrite(new SteadyStream(stream), options);
        foreach (var fill in streams)
            fill(writer);
    }

    private void Place(string path, H5Object dataset, string unit, string dimensions)
    {
        dataset.Attributes["unit"] = unit;
        dataset.Attributes["dimensions"] = dimensions;
        int slash = path.LastIndexOf('/');
        Group(path[..Math.Max(slash, 0)])[path[(slash + 1)..]] = dataset;
    }

    /// <summary>Makes the group and its parents, where they are not there yet.</summary>
    private H5Group Group(string path)
    {
        H5Group group = file;
        foreach (string name in path.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            if (!group.ContainsKey(name))
                group[name] = new H5Group();
            group = (H5Group)group[name];
        }

        return group;
    }
}
