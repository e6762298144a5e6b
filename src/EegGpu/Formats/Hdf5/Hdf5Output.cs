using EegGpu.Numerics;
using EegGpu.Storage;
using PureHDF;
using PureHDF.Selections;

namespace EegGpu.Formats.Hdf5;

/// <summary>Builds a format-1 file: every dataset with its unit and dimensions, the root with its provenance.</summary>
internal sealed class Hdf5Output
{
    private readonly H5File file = [];
    private readonly List<Action<H5NativeWriter>> streams = [];

    /// <summary>Writes a block of a streamed dataset, given its corner and size.</summary>
    public delegate void SlabWriter<T>(Memory<T> values, long[] start, long[] size);

    public void Attribute(string group, string name, object value) => Group(group).Attributes[name] = value;

    /// <param name="path">From the root, with no leading slash.</param>
    /// <param name="values">Of any rank.</param>
    /// <param name="unit">SI; 1 for a pure number.</param>
    /// <param name="dimensions">The axes' names, separated by commas.</param>
    public void Add(string path, Array values, string unit, string dimensions) =>
        Add(
            path,
            values switch
            {
                { Rank: 1 } => values,
                _ when values.GetType().GetElementType() == typeof(float) => values.AsSpan<float>().ToArray(),
                _ when values.GetType().GetElementType() == typeof(int) => values.AsSpan<int>().ToArray(),
                _ => values.Flatten(),
            },
            values.Shape(),
            unit,
            dimensions
        );

    public void Add(string path, Array flat, int[] shape, string unit, string dimensions) =>
        Place(path, new H5Dataset(flat, fileDims: [.. shape.Select(size => (ulong)size)]), unit, dimensions);

    public void Add(string path, Matrix matrix, string unit, string dimensions) =>
        Add(path, matrix.Transpose().AsColumnMajorArray(), [matrix.RowCount, matrix.ColumnCount], unit, dimensions);

    public void Add(string path, IEnumerable<double> values, string unit, string dimensions) =>
        Add(path, (Array)values.ToArray(), unit, dimensions);

    public void AddText(string path, IEnumerable<string> values, string dimensions) =>
        Add(path, values.ToArray(), "text", dimensions);

    public void AddPoints(string path, IEnumerable<Point3> points, string item, string unit = "m") =>
        Add(path, points.ToArray().ToRows(), unit, $"{item}, axis");

    /// <summary>A contiguous dataset that <paramref name="produce"/> fills in slabs while the file is saved, so it is never all in memory.</summary>
    public void AddStream<T>(string path, long[] shape, string unit, string dimensions, Action<SlabWriter<T>> produce)
        where T : unmanaged
    {
        var dataset = new H5Dataset<Memory<T>>(Unsigned(shape));
        Place(path, dataset, unit, dimensions);
        streams.Add(writer =>
            produce(
                (values, start, size) =>
                    writer.Write(
                        dataset,
                        values,
                        fileSelection: new HyperslabSelection(shape.Length, Unsigned(start), Unsigned(size))
                    )
            )
        );
    }

    public void Save(string path, bool overwrite, Provenance provenance, IEnumerable<string> warnings)
    {
        Attribute("", "format_version", Provenance.FormatVersion);
        Attribute("", "software_version", Provenance.SoftwareVersion);
        Attribute("", "command", provenance.Command);
        Attribute("", "command_line", provenance.CommandLine);
        Attribute("", "options", provenance.Options);
        Attribute("", "device", provenance.Device);
        Attribute("", "input_sha256", provenance.InputHash.GetAwaiter().GetResult());
        AddText("warnings", warnings, "warning");
        AtomicFile.Write(path, overwrite, stream =>
        {
            using var writer = file.BeginWrite(
                new SteadyStream(stream),
                new H5WriteOptions(PreferCompactDatasetLayout: false)
            );
            streams.ForEach(produce => produce(writer));
        });
    }

    private static ulong[] Unsigned(long[] values) => [.. values.Select(value => (ulong)value)];

    private void Place(string path, H5Object dataset, string unit, string dimensions)
    {
        int slash = path.LastIndexOf('/');
        (dataset.Attributes["unit"], dataset.Attributes["dimensions"]) = (unit, dimensions);
        Group(path[..Math.Max(slash, 0)])[path[(slash + 1)..]] = dataset;
    }

    private H5Group Group(string path) =>
        path.Split('/', StringSplitOptions.RemoveEmptyEntries)
            .Aggregate((H5Group)file, (parent, name) =>
                (H5Group)(parent.TryGetValue(name, out object? child) ? child : parent[name] = new H5Group())
            );
}
