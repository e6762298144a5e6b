using EegGpu.Anatomy;
using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Formats.Fif;

/// <summary>A surface in metres, with the conductivity inside it.</summary>
internal sealed record FifSurface(Mesh Mesh, double Conductivity);

/// <summary>Reads MNE's surfaces, fiducials and transforms.</summary>
internal static class FifAnatomy
{
    // A digitized point is its kind and its number as int32, and then its place. A cardinal one is a fiducial.
    private const int PointBytes = 20;
    private const int PlaceOffset = 8;
    private const int Cardinal = 1;
    private const int LeftEar = 1;
    private const int Nasion = 2;
    private const int RightEar = 3;

    // The conductivities are float32 in the file, and were typed with fewer digits than this.
    private const int ConductivityDecimals = 6;

    public static bool HoldsSurfacesAlone(string path)
    {
        using var file = new FifFile(path);
        return file.Root.Holds(FifBlockKind.Surface) && !file.Root.Holds(FifBlockKind.ForwardSolution);
    }

    /// <summary>From the innermost out, as the file numbers them.</summary>
    public static FifSurface[] Surfaces(string path)
    {
        using var file = new FifFile(path);
        file.RequireWhole();
        var blocks = file.Root.Find(FifBlockKind.Surface).OrderBy(block => block[FifTagKind.SurfaceNumber]?.Number);
        return [.. blocks.Select(SurfaceOf)];
    }

    public static Affine HeadToMri(string path)
    {
        using var file = Open(path, "MNE's -trans.fif");
        return FifTransform.MriToHead(file)?.Inverse
            ?? throw new InputException(
                $"{path} has no transform between head and MRI. Give the -trans.fif that 'mne coreg' saves."
            );
    }

    /// <summary>Null unless all three are there, in the MRI's frame.</summary>
    public static Fiducials? FiducialsInMri(string path)
    {
        using var file = Open(path, "MNE's -fiducials.fif");
        var block = file.Root.FindWhere(FifBlockKind.Digitization, FifTagKind.CoordinateFrame, FifTransform.MriFrame);
        Dictionary<int, Point3> places = [];
        foreach (var tag in block?.All(FifTagKind.DigitizedPoint).Where(tag => tag.Length == PointBytes) ?? [])
        {
            double[] counts = NumberFormat.Int32.AsBigEndian().DecodeAll(tag.Bytes.AsSpan(0, PlaceOffset));
            if (counts[0] == Cardinal)
                places[(int)counts[1]] = NumberFormat
                    .Float32.AsBigEndian()
                    .DecodeAll(tag.Bytes.AsSpan(PlaceOffset))
                    .ToPoints()[0];
        }

        Point3 At(int number) => places.GetValueOrDefault(number, Point3.Unknown);
        return new Fiducials(At(LeftEar), At(Nasion), At(RightEar)) is { SpanPlane: true } whole ? whole : null;
    }

    private static FifFile Open(string path, string wanted)
    {
        InputFile.Require(path);
        return FormatDetector.IsFif(path)
            ? new FifFile(path)
            : throw new InputException($"{path} is not a FIF file. Give {wanted}.");
    }

    /// <summary>The file counts vertices from 1.</summary>
    private static FifSurface SurfaceOf(FifBlock block)
    {
        Point3[] vertices = block.Require(FifTagKind.SurfaceVertices).Numbers.ToPoints();
        int[] corners = [.. block.Require(FifTagKind.SurfaceTriangles).Numbers.Select(corner => (int)corner - 1)];
        double conductivity = block[FifTagKind.Conductivity]?.Number ?? double.NaN;
        return new(Mesh.Of(vertices, corners), Math.Round(conductivity, ConductivityDecimals));
    }
}
