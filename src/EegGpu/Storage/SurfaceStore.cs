using EegGpu.Classification;
using EegGpu.Formats.Hdf5;
using EegGpu.Surfaces;

namespace EegGpu.Storage;

/// <summary>Writes the /surface, /phantom and /classification groups, and meshes.</summary>
internal static class SurfaceStore
{
    public static void Add(Hdf5Output output, SurfaceView view, FittedSamples samples)
    {
        int side = (int)Math.Round(Math.Sqrt(view.Net.Length));
        output.Attribute("surface", "time", view.Time);
        output.Add(
            "surface/control_net",
            view.Net.SelectMany(ControlNet.Numbers).ToArray(),
            [side, side, 4],
            "MAD",
            "u, v, axis and weight"
        );
        output.Add(
            "surface/trim",
            view.Trim.SelectMany(point => new[] { point.X, point.Y }).ToArray(),
            [view.Trim.Length, 2],
            "knot",
            "point, u and v"
        );
        output.AddPoints("surface/points", view.Points, "point", "MAD");
        output.AddPoints("surface/vertices", view.Vertices, "vertex", "MAD");
        output.Add("surface/triangles", view.Triangles, [view.Triangles.Length / 3, 3], "1", "triangle, corner");

        // These are known only once the samples before them have been written.
        output.AddStream<double>("surface/outliers", [2], "1", "replaced and kept", write =>
            write(new double[] { samples.Scores.Replaced, samples.Scores.Stranded }, [0], [2])
        );
    }

    public static bool IsPly(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".ply" => true,
            ".obj" => false,
            _ => throw new InputException($"`Mesh` is '{path}'. Give a name that ends in .ply or .obj."),
        };

    public static void WriteMesh(string path, bool overwrite, SurfaceView view) =>
        AtomicFile.WriteText(path, overwrite, writer =>
        {
            var (vertex, face, first) = IsPly(path) ? ("", "3 ", 0) : ("v ", "f ", 1);
            if (IsPly(path))
                writer.Write(
                    $"ply\nformat ascii 1.0\nelement vertex {view.Vertices.Length}\nproperty float x\nproperty float y\nproperty float z\nelement face {view.Triangles.Length / 3}\nproperty list uchar int vertex_indices\nend_header\n"
                );
            foreach (var point in view.Vertices)
                writer.Write(Invariant($"{vertex}{point.X:G7} {point.Y:G7} {point.Z:G7}\n"));
            foreach (int[] corners in view.Triangles.Chunk(3))
                writer.Write($"{face}{string.Join(' ', corners.Select(corner => corner + first))}\n");
        });

    public static Hdf5Output Build(Phantom phantom)
    {
        var output = new Hdf5Output();
        output.Attribute("phantom", "psnr", phantom.Psnr);
        output.Add("phantom/truth", phantom.Truth, [Phantom.Size, Phantom.Size], "1", "row, column");
        output.Add("phantom/fitted", phantom.Fitted, [Phantom.Size, Phantom.Size], "1", "row, column");
        return output;
    }

    public static Hdf5Output Build(ClassifyResult result)
    {
        var (output, rows) = (new Hdf5Output(), result.Accuracies);
        output.Attribute("classification", "chance", result.Chance);
        output.AddText("classification/classes", result.Classes, "class");
        output.Add("classification/trials", result.Counts, "1", "class");
        output.AddText("classification/band", rows.Select(row => row.Band), "run");
        output.Add("classification/noisy", rows.Select(row => row.Noisy ? 1 : 0).ToArray(), "1", "run");
        output.Add("classification/fitted", rows.Select(row => row.Fitted ? 1 : 0).ToArray(), "1", "run");
        output.Add("classification/accuracy", rows.Select(row => row.Share), "1", "run");
        output.Add(
            "classification/interval",
            rows.SelectMany(row => new[] { row.Low, row.High }).ToArray(),
            [rows.Length, 2],
            "1",
            "run, low and high"
        );
        return output;
    }
}
