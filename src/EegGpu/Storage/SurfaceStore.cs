using EegGpu.Formats;
using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Results;
using EegGpu.Surfaces;

namespace EegGpu.Storage;

/// <summary>The /surface group, beside a fitted /recording.</summary>
internal sealed class SurfaceStore() : ResultStore<SurfaceResult>("surface", "a result of 'surface'")
{
    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        var counts = input.List("surface/outliers", 2);
        var outliers = new OutlierCounts(Replaced: (long)counts[0], Kept: (long)counts[1]);
        var options = Settings.FromJson<SurfaceOptions>(notes.Provenance.Json);
        var view = ReadView(input);
        string[] zeroMad = input.Has("surface/zero_mad") ? input.Texts("surface/zero_mad") : [];
        return new SurfaceResult(notes, RecordingFile.Open(input.Path), () => outliers)
        {
            Options = options with { Fit = options.Fit.AsStoredIn(notes.Provenance.Json) },
            View = view,
            ZeroMad = [.. zeroMad],
        };
    }

    protected override void Write(Hdf5Output output, SurfaceResult result, WriteOptions options)
    {
        var view = result.View;
        output.Attribute("surface", "time", view.Time);
        output.Add("surface/control_net", view.ControlNet, "MAD", "u, v, axis and weight");
        output.Add("surface/trim", MapStore.ToRows(view.Trim), "knot", "point, u and v");
        output.AddPoints("surface/points", view.Points, "point", unit: "MAD");
        output.AddPoints("surface/vertices", view.Vertices, "vertex", unit: "MAD");
        output.Add("surface/triangles", view.Triangles, "1", "triangle, corner");
        output.AddText("surface/zero_mad", result.ZeroMad, "channel");

        // Writing the samples counts the outliers on the way.
        Hdf5RecordingWriter.Write(output, result.Recording, options.Progress, options.Cancellation);
        output.AddLater("surface/outliers", 2, "1", "replaced and kept", Outliers);

        double[] Outliers()
        {
            var (replaced, kept) = result.Outliers();
            return [replaced, kept];
        }
    }

    private static SurfaceView ReadView(Hdf5Input input)
    {
        var vertices = input.Points("surface/vertices");
        var triangles = input.Array<int>("surface/triangles", Hdf5Input.Any, 3);
        if (triangles.Storage.Any(corner => corner < 0 || corner >= vertices.Length))
            throw new InvalidDataException("its triangles do not match its vertices");
        return new SurfaceView
        {
            Time = input.Number("surface", "time") ?? double.NaN,
            ControlNet = input.Array<float>("surface/control_net"),
            Trim = MapStore.ReadPlaces(input, "surface/trim"),
            Points = [.. input.Points("surface/points")],
            Vertices = [.. vertices],
            Triangles = triangles,
        };
    }
}
