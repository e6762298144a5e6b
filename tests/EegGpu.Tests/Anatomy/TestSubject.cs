using System.Buffers.Binary;
using EegGpu.Anatomy;
using EegGpu.Electrodes;
using EegGpu.Formats.Mri;

namespace EegGpu.Tests.Anatomy;

/// <summary>
/// A FreeSurfer folder with a head of three shells around the simulated cap's sphere, for a test to spoil.
/// </summary>
internal sealed class TestSubject
{
    public static readonly string[] Layers = ["inner_skull", "outer_skull", "outer_skin"];

    private static readonly double[] Radii = [0.87, 0.92, 1];

    public TestSubject(string folder, int levels = 2)
    {
        Folder = folder;
        Directory.CreateDirectory(Path.Combine(folder, "bem"));
        Shells = ShellsOf(levels);
        for (int layer = 0; layer < Layers.Length; layer++)
            Write(layer, Shells[layer]);
    }

    public string Folder { get; }

    public Mesh[] Shells { get; }

    public static Mesh[] ShellsOf(int levels) =>
        [
            .. Radii.Select(share =>
                Subdivision.Of(Sphere.Standard with { Radius = share * Sphere.Standard.Radius }, levels)
            ),
        ];

    /// <summary>A NIfTI cube of 50 voxels of 4 mm a side, around the origin of MNI space.</summary>
    public static string WriteVolume(string path, Func<Point3, float> valueAt)
    {
        const int Side = 50;
        var place = Affine.Scaling(0.004).Then(Affine.Shifting(new Point3(-0.098, -0.114, -0.082)));
        var volume = new Volume(new float[Side * Side * Side], [Side, Side, Side], place);
        for (int voxel = 0; voxel < volume.Values.Length; voxel++)
            volume.Values[voxel] = valueAt(volume.CentreOf(voxel));
        NiftiWriter.Write(path, overwrite: true, volume, isMni: true, "test");
        return path;
    }

    public string PathOf(int layer) => Path.Combine(Folder, "bem", $"{Layers[layer]}.surf");

    public void Write(int layer, Mesh mesh, double unit = 1e-3)
    {
        var coordinates = mesh.Vertices.SelectMany(vertex => new[] { vertex.X, vertex.Y, vertex.Z });
        int[] words =
        [
            mesh.Vertices.Length,
            mesh.Triangles.Length,
            .. coordinates.Select(metres => BitConverter.SingleToInt32Bits((float)(metres / unit))),
            .. mesh.Triangles.SelectMany(triangle => new[] { triangle.First, triangle.Second, triangle.Third }),
        ];
        var body = words.SelectMany(word => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(word)));
        File.WriteAllBytes(PathOf(layer), [0xFF, 0xFF, 0xFE, .. "created by a test\n\n"u8, .. body]);
    }
}
