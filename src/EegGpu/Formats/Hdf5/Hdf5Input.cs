using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Filters;
using PureHDF.VOL.Native;

namespace EegGpu.Formats.Hdf5;

/// <summary>Reads numbers of any stored type as float64, and turns every failure into a message that names the file.</summary>
internal sealed class Hdf5Input : IDisposable
{
    // Deflate packs at most about 1,030 to 1, so anything larger is a damaged header.
    private const long MostPacking = 1100;

    private readonly NativeFile file;
    private readonly GuardedStream stream;
    private readonly Dictionary<string, IH5Object> objects = [];
    private Dictionary<ulong, string>? referents;

    static Hdf5Input() => H5Filter.Register(new LzfFilter());

    public Hdf5Input(string path)
    {
        (Path, stream) = (path, new GuardedStream(path, Hdf5Superblock.Find(path)));
        file = stream.DisposeOnFailure(() => Guard(() => H5File.Open(stream)));
    }

    public string Path { get; }

    public bool Has(string path) => objects.ContainsKey(path) || Guard(() => file.LinkExists(path));

    public bool IsGroup(string path) => Has(path) && Guard(() => Object(path) is IH5Group);

    public bool HasAttribute(string path, string name) => Guard(() => Object(path).AttributeExists(name));

    public string[] Children(string path) =>
        Guard(() =>
            ((IH5Group)Object(path)).Children().Select(child => child.Name).Order(StringComparer.Ordinal).ToArray()
        );

    public long[] Shape(string path) =>
        Guard(() => Dataset(path).Space.Dimensions.Select(size => checked((long)size)).ToArray());

    public StoredType Type(string path) => Guard(() => StoredType.Of(Dataset(path).Type, path));

    public double[] Numbers(string path) =>
        Guard(() =>
        {
            var dataset = Dataset(path);
            var values = new double[Elements(dataset.Space, dataset.Type, path)];
            if (values.Length > 0)
                StoredType.Of(dataset.Type, path).Decode(Samples(() => dataset.Read<byte[]>()), values);
            return values;
        });

    /// <summary>Reads a dataset whose shape must be the given one, in which -1 stands for any size.</summary>
    public double[] Numbers(string path, params long[] expected)
    {
        long[] shape = Shape(path);
        if (
            shape.Length != expected.Length
            || shape.Zip(expected).Any(pair => pair.Second >= 0 && pair.First != pair.Second)
        )
            throw new InputException(
                $"/{path} in {Path} has the shape ({string.Join(", ", shape)}). It must be ({string.Join(", ", expected.Select(size => size < 0 ? "any" : $"{size}"))})."
            );
        return Numbers(path);
    }

    public Matrix Matrix(string path, long rows = -1, long columns = -1)
    {
        double[] values = Numbers(path, rows, columns);
        long[] shape = Shape(path);
        return MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense((int)shape[1], (int)shape[0], values).Transpose();
    }

    public Hdf5Slabs Slabs(string path) => Guard(() => new Hdf5Slabs(this, Dataset(path), Type(path)));

    public string[] Texts(string path) =>
        Guard(() =>
        {
            var dataset = Dataset(path);
            return Elements(dataset.Space, dataset.Type, path) == 0 ? []
                : IsText(dataset.Type) ? Trimmed(dataset.Read<string[]>())
                : [.. Numbers(path).Select(number => Invariant($"{number}"))];
        });

    /// <summary>An attribute as text; null if it is absent.</summary>
    public string? Text(string path, string name) =>
        !HasAttribute(path, name)
            ? null
            : Guard(() =>
            {
                var attribute = Object(path).Attribute(name);
                if (Elements(attribute.Space, attribute.Type, name) != 1)
                    throw new InputException($"The attribute '{name}' of /{path} in {Path} must hold one value.");
                if (IsText(attribute.Type))
                    return Trimmed(attribute.Read<string[]>())[0];
                Span<double> value = stackalloc double[1];
                StoredType.Of(attribute.Type, name).Decode(PureHdfInternals.BytesOf(attribute), value);
                return Invariant($"{value[0]:R}");
            });

    public double? Number(string path, string name) =>
        Text(path, name) is not { } text ? null
        : double.TryParse(
            text,
            System.Globalization.NumberStyles.Float,
            System.Globalization.CultureInfo.InvariantCulture,
            out double value
        )
            ? value
        : throw new InputException($"The attribute '{name}' of /{path} in {Path} is '{text}'. It must be a number.");

    public bool HoldsReferences(string path) => Guard(() => Dataset(path).Type.Class == H5DataTypeClass.Reference);

    /// <summary>The paths of what a dataset of references points to. MATLAB keeps all such objects in one group.</summary>
    public string[] Referents(string path) =>
        Guard(() =>
        {
            const string Group = "#refs#";
            var dataset = Dataset(path);
            Elements(dataset.Space, dataset.Type, path);

            // PureHDF would search the whole file for each reference.
            referents ??= ((IH5Group)Object(Group))
                .Children()
                .ToDictionary(
                    child => PureHdfInternals.Address(objects[$"{Group}/{child.Name}"] = child),
                    child => $"{Group}/{child.Name}"
                );
            return MemoryMarshal
                .Cast<byte, ulong>(dataset.Read<byte[]>().AsSpan())
                .ToArray()
                .Select(address => referents[address])
                .ToArray();
        });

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
            throw new InputException(
                $"{Path} is damaged, or uses a part of HDF5 that cannot be read ({failure.Message.Split('\n')[0].TrimEnd('.')}). Copy it again, or rewrite it with h5py's default settings.",
                failure
            );
        }
    }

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

    internal int Elements(IH5Dataspace space, IH5DataType type, string name)
    {
        double count =
            space.Type == H5DataspaceType.Null ? 0 : space.Dimensions.Aggregate(1.0, (product, size) => product * size);
        return count * Math.Max(type.Size, 1) <= Math.Min(int.MaxValue - 64, MostPacking * stream.Length)
            ? (int)count
            : throw new InputException(
                Invariant(
                    $"/{name} in {Path} claims {count:G4} values: more than the file can hold, or than the limit of 2 GB. Copy the file again."
                )
            );
    }

    private static bool IsText(IH5DataType type) =>
        type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength;

    private static string[] Trimmed(string?[] texts) =>
        [.. texts.Select(text => (text ?? "").Split('\0')[0].TrimEnd())];

    private IH5Object Object(string path) =>
        path == "" ? file
        : objects.TryGetValue(path, out var known) ? known
        : file.LinkExists(path) ? objects[path] = file.Get(path)
        : throw new InputException($"{Path} has no /{path}. docs/file-format.md describes what the file needs.");

    private NativeDataset Dataset(string path)
    {
        var dataset =
            Object(path) as NativeDataset
            ?? throw new InputException($"/{path} in {Path} is a group, where a dataset is needed.");
        return
            dataset.Layout.Class == H5DataLayoutClass.Chunked
            && dataset.Layout.Chunks.Aggregate((double)dataset.Type.Size, (bytes, size) => bytes * size)
                > MostPacking * stream.Length
            ? throw new InvalidDataException($"the chunks of /{path} are larger than the file could hold")
            : dataset;
    }
}
