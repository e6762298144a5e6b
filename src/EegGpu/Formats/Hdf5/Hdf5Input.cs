using System.Globalization;
using System.Runtime.InteropServices;
using EegGpu.Numerics;
using PureHDF;
using PureHDF.Filters;
using PureHDF.VOL.Native;

namespace EegGpu.Formats.Hdf5;

/// <summary>
/// Reads numbers of any stored type as float64, and turns every failure into a message that names the file. Paths run
/// from the root, with no leading slash.
/// </summary>
internal sealed class Hdf5Input : IDisposable
{
    /// <summary>In an expected shape, an axis of any length.</summary>
    public const int Any = -1;

    // Deflate packs at most about 1,030 to 1, so anything larger is a damaged header.
    private const long MostPacking = 1100;

    private const int MostBytes = int.MaxValue - 64;

    // MATLAB keeps every object that a reference points to in this group.
    private const string ReferentsGroup = "#refs#";

    private readonly NativeFile file;
    private readonly GuardedStream stream;
    private readonly Dictionary<string, IH5Object> objects = [];
    private Dictionary<ulong, string>? referents;

    static Hdf5Input() => H5Filter.Register(new LzfFilter());

    public Hdf5Input(string path)
    {
        Path = path;
        stream = new GuardedStream(path, Hdf5Superblock.Find(path));
        file = stream.DisposeOnFailure(() => Guard(() => H5File.Open(stream)));
    }

    public string Path { get; }

    public bool Has(string path) => objects.ContainsKey(path) || Guard(() => file.LinkExists(path));

    public bool IsGroup(string path) => Has(path) && Guard(() => Object(path) is IH5Group);

    public bool HasAttribute(string path, string name) => Guard(() => Object(path).AttributeExists(name));

    /// <summary>The names in a group, in ordinal order.</summary>
    public string[] Children(string path) =>
        Guard<string[]>(() =>
            [.. ((IH5Group)Object(path)).Children().Select(child => child.Name).Order(StringComparer.Ordinal)]
        );

    public long[] Shape(string path) =>
        Guard(() => Array.ConvertAll(Dataset(path).Space.Dimensions, size => checked((long)size)));

    public StoredType Type(string path) => Guard(() => StoredType.Of(Dataset(path).Type, path));

    public double[] Numbers(string path) => Guard(() => ReadNumbers(path));

    /// <summary>Reads a dataset whose shape must be the given one.</summary>
    public double[] Numbers(string path, params long[] expected)
    {
        long[] shape = Shape(path);
        bool Agrees(long size, long wanted) => wanted == Any || size == wanted;
        if (shape.Length == expected.Length && shape.Zip(expected, Agrees).All(agrees => agrees))
            return Numbers(path);

        string wantedText = string.Join(", ", expected.Select(size => size == Any ? "any" : $"{size}"));
        throw new InputException(
            $"/{path} in {Path} has the shape ({string.Join(", ", shape)}). It must be ({wantedText})."
        );
    }

    public Matrix Matrix(string path, long rows = Any, long columns = Any)
    {
        double[] values = Numbers(path, rows, columns);
        long[] shape = Shape(path);
        return MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense((int)shape[1], (int)shape[0], values).Transposed();
    }

    /// <summary>Chunks that were never written take no room, so a small file can claim any size.</summary>
    public Hdf5Slabs Slabs(string path) =>
        Guard(() =>
        {
            double bytes = Product(Dataset(path).Space.Dimensions) * Type(path).Size;
            if (bytes > MostPacking * stream.Length)
                throw new InputException(
                    $"/{path} in {Path} claims {Wording.Bytes(bytes)}, which a file of {Wording.Bytes(stream.Length)} "
                        + "cannot hold. It is damaged, or its samples were never written; save it again."
                );
            return new Hdf5Slabs(this, Dataset(path), Type(path));
        });

    /// <summary>A dataset of strings; one of numbers is spelled out.</summary>
    public string[] Texts(string path) => Guard(() => ReadTexts(path));

    /// <summary>An attribute as text; null if it is absent.</summary>
    public string? Text(string path, string name) =>
        HasAttribute(path, name) ? Guard(() => ReadAttribute(path, name)) : null;

    /// <summary>An attribute as a number; null if it is absent.</summary>
    public double? Number(string path, string name)
    {
        if (Text(path, name) is not { } text)
            return null;
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        throw new InputException($"The attribute '{name}' of /{path} in {Path} is '{text}'. It must be a number.");
    }

    public bool HoldsReferences(string path) => Guard(() => Dataset(path).Type.Class == H5DataTypeClass.Reference);

    /// <summary>The paths of what a MATLAB dataset of references points to.</summary>
    public string[] Referents(string path) => Guard(() => ReadReferents(path));

    public void Dispose() => file.Dispose();

    /// <summary>PureHDF reports damage by whatever exception the bad bytes happen to cause.</summary>
    internal T Guard<T>(Func<T> read)
    {
        try
        {
            stream.BeginOperation();
            return read();
        }
        catch (Exception failure) when (failure is not (InputException or OperationCanceledException))
        {
            string reason = failure.Message.Split('\n')[0].TrimEnd('.');
            throw new InputException(
                $"{Path} is damaged, or uses a part of HDF5 that cannot be read ({reason}). "
                    + "Copy it again, or rewrite it with h5py's default settings.",
                failure
            );
        }
    }

    /// <summary>
    /// Guards a read of a dataset's values, which may be far larger than any of the file's structure.
    /// </summary>
    internal T Samples<T>(Func<T> read)
    {
        stream.ReadsData = true;
        try
        {
            return Guard(read);
        }
        finally
        {
            stream.ReadsData = false;
        }
    }

    /// <summary>How many values there are, after checking that the file could hold them.</summary>
    internal int Elements(IH5Dataspace space, IH5DataType type, string name)
    {
        double count = space.Type == H5DataspaceType.Null ? 0 : Product(space.Dimensions);
        if (count * Math.Max(type.Size, 1) <= Math.Min(MostBytes, MostPacking * stream.Length))
            return (int)count;
        throw new InputException(
            Invariant($"/{name} in {Path} claims {count:G4} values: ")
                + "more than the file can hold, or than the limit of 2 GB. Copy the file again."
        );
    }

    private static double Product(ulong[] sizes) => sizes.Aggregate(1.0, (product, size) => product * size);

    private static bool IsText(IH5DataType type) =>
        type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength;

    private static string[] Trimmed(string?[] texts) =>
        [.. texts.Select(text => (text ?? "").Split('\0')[0].TrimEnd())];

    private double[] ReadNumbers(string path)
    {
        var dataset = Dataset(path);
        var values = new double[Elements(dataset.Space, dataset.Type, path)];
        if (values.Length > 0)
            StoredType.Of(dataset.Type, path).Decode(Samples(() => dataset.Read<byte[]>()), values);
        return values;
    }

    private string[] ReadTexts(string path)
    {
        var dataset = Dataset(path);
        if (Elements(dataset.Space, dataset.Type, path) == 0)
            return [];
        if (IsText(dataset.Type))
            return Trimmed(dataset.Read<string[]>());
        return [.. Numbers(path).Select(number => Invariant($"{number}"))];
    }

    private string ReadAttribute(string path, string name)
    {
        var attribute = Object(path).Attribute(name);
        if (Elements(attribute.Space, attribute.Type, name) != 1)
            throw new InputException($"The attribute '{name}' of /{path} in {Path} must hold one value.");
        if (IsText(attribute.Type))
            return Trimmed(attribute.Read<string[]>())[0];

        Span<double> value = stackalloc double[1];
        StoredType.Of(attribute.Type, name).Decode(PureHdfInternals.BytesOf(attribute), value);
        return Invariant($"{value[0]:R}");
    }

    private string[] ReadReferents(string path)
    {
        var dataset = Dataset(path);
        Elements(dataset.Space, dataset.Type, path);
        referents ??= IndexReferents();
        ulong[] addresses = MemoryMarshal.Cast<byte, ulong>(dataset.Read<byte[]>().AsSpan()).ToArray();
        return Array.ConvertAll(addresses, address => referents[address]);
    }

    /// <summary>PureHDF would search the whole file for each reference.</summary>
    private Dictionary<ulong, string> IndexReferents()
    {
        Dictionary<ulong, string> paths = [];
        foreach (var child in ((IH5Group)Object(ReferentsGroup)).Children())
        {
            string path = $"{ReferentsGroup}/{child.Name}";
            objects[path] = child;
            paths.Add(PureHdfInternals.Address(child), path);
        }

        return paths;
    }

    private IH5Object Object(string path)
    {
        if (path == "")
            return file;
        if (objects.TryGetValue(path, out var known))
            return known;
        if (!file.LinkExists(path))
            throw new InputException($"{Path} has no /{path}. docs/file-format.md describes what the file needs.");
        objects[path] = file.Get(path);
        return objects[path];
    }

    private NativeDataset Dataset(string path)
    {
        if (Object(path) is not NativeDataset dataset)
            throw new InputException($"/{path} in {Path} is a group, where a dataset is needed.");
        bool isChunked = dataset.Layout.Class == H5DataLayoutClass.Chunked;
        if (isChunked && dataset.Type.Size * Product(dataset.Layout.Chunks) > MostPacking * stream.Length)
            throw new InvalidDataException($"the chunks of /{path} are larger than the file could hold");
        return dataset;
    }
}
