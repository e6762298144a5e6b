using System.Xml.Linq;
using EegGpu.Connectivity;
using EegGpu.Formats.Mri;
using EegGpu.Formats.Writing;
using EegGpu.Groups;
using EegGpu.Localization;
using EegGpu.Localization.Places;
using EegGpu.Recordings;
using EegGpu.Resampling.Studies;
using EegGpu.Surfaces;

namespace EegGpu.Storage;

/// <summary>A file format for a triangle mesh.</summary>
public enum MeshFormat
{
    /// <summary>Stanford's polygon format, as text.</summary>
    Ply,

    /// <summary>Wavefront's.</summary>
    Obj,
}

/// <summary>Saves parts of results for other programs. Each refuses a file as <see cref="ResultFile"/> does.</summary>
public static class Export
{
    private static readonly XNamespace GraphMlSpace = "http://graphml.graphdrawing.org/xmlns";

    /// <summary>
    /// The chance that a source lies in each voxel of 2 mm, or the map of a method that makes one. It is in MNI space
    /// where that is known, and else in the head frame.
    /// </summary>
    public static void Nifti(string path, LocalizationResult result, bool overwrite)
    {
        if (result.Anatomy is not { } anatomy)
            throw new InputException(
                "The result has no anatomy, since an earlier version made it. Run 'localize' again."
            );
        string content = result switch
        {
            { Induced: not null } => "significant change in dB",
            { Map: null } => "source probability",
            _ => Wording.Name(result.Options.Method),
        };
        string description = $"EegGpu {content}; MNI basis: {Wording.Name(anatomy.Basis)}";
        NiftiWriter.Write(
            path,
            overwrite,
            new SourceVolumes(result, anatomy).Whole(),
            anatomy.Stage.IsMni,
            description
        );
    }

    /// <summary>
    /// The files that <see cref="Recording"/> writes under this name: it and its companions. There are none if its
    /// extension names no format of another tool.
    /// </summary>
    public static IReadOnlyList<string> FilesOf(string path) => RecordingWriters.FilesOf(path);

    /// <summary>
    /// Saves a recording in the format that the extension names: .fif or .fif.gz (raw, epochs or evoked), .edf, .bdf,
    /// .vhdr or .set. Returns a warning for whatever that format cannot hold.
    /// </summary>
    public static IReadOnlyList<string> Recording(string path, Recording recording, WriteOptions options)
    {
        if (FilesOf(path).Count == 0)
            throw new InputException($"{path} names no format. End it in one of {RecordingWriters.Extensions}.");
        var outputs = new Outputs(options.Overwrite);
        outputs.Protect(recording.UsedFiles.Select(file => file.Path));
        foreach (string file in FilesOf(path))
            outputs.Add(file);
        var job = new WriteJob(recording, path, options.Overwrite)
        {
            Progress = options.Progress,
            Cancellation = options.Cancellation,
        };
        RecordingWriters.Write(job);
        return job.Warnings;
    }

    /// <summary>A row for each source, in millimetres, milliseconds and nanoampere-metres.</summary>
    public static void Csv(string path, LocalizationResult result, bool overwrite) =>
        SourceTables.WriteCsv(path, result, overwrite);

    /// <summary>A row for each subject, condition, source and measure, in SI units.</summary>
    public static void Csv(string path, GroupResult group, bool overwrite) => GroupTable.Write(path, group, overwrite);

    /// <summary>Each source at its peak, as the .dip file that MNE's <c>read_dipole</c> opens.</summary>
    public static void Dipoles(string path, LocalizationResult result, bool overwrite) =>
        AtomicFile.WriteText(path, overwrite, text => SourceTables.WriteDipoles(text, result));

    /// <summary>Every link of every measure, with the column names that Gephi looks for.</summary>
    public static void Csv(string path, ConnectivityResult result, bool overwrite)
    {
        string[] headings = ["Source", "Target", "Type", "Weight", "measure", "p", "significant", "withheld"];
        var rows = result.Measures.SelectMany(measure => measure.Links, Cells);
        CsvFile.Write(path, overwrite, headings, rows);

        object?[] Cells(MeasureResult measure, Link link) =>
            [
                result.Names[link.Source],
                result.Names[link.Target],
                measure.IsDirected ? "Directed" : "Undirected",
                link.Strength,
                Wording.Name(measure.Measure),
                link.PValue,
                link.IsSignificant,
                measure.IsTested ? link.IsWithheld : null,
            ];
    }

    /// <summary>
    /// A row for each scheme and size, with each metric's mean and the half-width of its 95% interval.
    /// </summary>
    public static void Csv(string path, ResamplingStudy study, bool overwrite)
    {
        var columns = study.Metrics.SelectMany(metric => new[] { metric.Name, $"{metric.Name}_ci95" });
        CsvFile.Write(path, overwrite, ["scheme", "particles", "spread", .. columns], study.Rows.Select(Cells));

        object?[] Cells(StudyRow row)
        {
            var estimates = study.Metrics.SelectMany(metric => new object[] { row.Mean(metric), row.Margin(metric) });
            return [row.Scheme, row.Particles, row.Spread, .. estimates];
        }
    }

    /// <summary>
    /// The first measure's links, for Gephi or NodeXL: the significant ones, or all if they were not tested.
    /// </summary>
    public static void GraphMl(string path, ConnectivityResult result, bool overwrite)
    {
        var measure = result.Measures[0];
        var links = measure.Links.Where(link => link.IsSignificant != false && link.Strength != 0);
        var graph = new XElement(
            GraphMlSpace + "graph",
            new XAttribute("id", Wording.Name(measure.Measure)),
            new XAttribute("edgedefault", measure.IsDirected ? "directed" : "undirected"),
            result.Names.Select((name, signal) => Node(signal, name, result.Positions[signal])),
            links.Select(Edge)
        );
        XElement[] keys =
        [
            Key("label", "node", "string"),
            Key("x", "node", "double"),
            Key("y", "node", "double"),
            Key("weight", "edge", "double"),
            Key("p", "edge", "double"),
        ];
        var document = new XDocument(new XElement(GraphMlSpace + "graphml", keys, graph));
        AtomicFile.WriteText(path, overwrite, document.Save);
    }

    /// <summary>One window's surface, in MADs.</summary>
    public static void Mesh(string path, SurfaceView surface, MeshFormat format, bool overwrite) =>
        AtomicFile.WriteText(path, overwrite, writer => WriteMesh(writer, surface, isPly: format == MeshFormat.Ply));

    private static XElement Key(string name, string owner, string type) =>
        new(
            GraphMlSpace + "key",
            new XAttribute("id", name),
            new XAttribute("for", owner),
            new XAttribute("attr.name", name),
            new XAttribute("attr.type", type)
        );

    private static XElement? Data(string key, object value) =>
        value is double.NaN ? null : new(GraphMlSpace + "data", new XAttribute("key", key), value);

    /// <summary>Seen from above, in millimetres. XML has no way to hold a control character.</summary>
    private static XElement Node(int signal, string name, Point3 position) =>
        new(
            GraphMlSpace + "node",
            new XAttribute("id", $"n{signal}"),
            Data("label", string.Concat(name.Where(letter => !char.IsControl(letter)))),
            Data("x", 1000 * position.X),
            Data("y", 1000 * position.Y)
        );

    private static XElement Edge(Link link) =>
        new(
            GraphMlSpace + "edge",
            new XAttribute("source", $"n{link.Source}"),
            new XAttribute("target", $"n{link.Target}"),
            Data("weight", link.Strength),
            Data("p", link.PValue)
        );

    private static void WriteMesh(TextWriter writer, SurfaceView surface, bool isPly)
    {
        int triangles = surface.Triangles.Shape[0];
        if (isPly)
            WritePlyHeader(writer, surface.Vertices.Count, triangles);

        string vertexWord = isPly ? "" : "v ";
        foreach (var point in surface.Vertices)
            writer.WriteLine(Invariant($"{vertexWord}{point.X:G7} {point.Y:G7} {point.Z:G7}"));

        string faceWord = isPly ? "3 " : "f ";
        int firstVertex = isPly ? 0 : 1;
        for (int triangle = 0; triangle < triangles; triangle++)
        {
            var corners = surface.Triangles.Row(triangle).Select(corner => corner + firstVertex);
            writer.WriteLine(faceWord + string.Join(' ', corners));
        }
    }

    private static void WritePlyHeader(TextWriter writer, int vertices, int triangles)
    {
        string header = $"""
            ply
            format ascii 1.0
            element vertex {vertices}
            property float x
            property float y
            property float z
            element face {triangles}
            property list uchar int vertex_indices
            end_header
            """;
        writer.WriteLine(header.ReplaceLineEndings(writer.NewLine));
    }
}
