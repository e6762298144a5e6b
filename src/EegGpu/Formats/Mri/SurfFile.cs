using EegGpu.Anatomy;
using EegGpu.Numerics;

namespace EegGpu.Formats.Mri;

/// <summary>Reads FreeSurfer's surfaces of triangles, which are big-endian and in millimetres.</summary>
internal static class SurfFile
{
    // Far more than a comment of who made the file and when.
    private const int LongestComment = 4096;

    // Three float32, or three int32.
    private const long EntryBytes = 12;

    private static ReadOnlySpan<byte> Signature => [0xFF, 0xFF, 0xFE];

    public static Mesh Read(string path)
    {
        using var file = BinaryFile.Open(path);
        byte[] start = file.Read(0, Math.Min(file.Length, LongestComment));
        int commentEnd = start.AsSpan().IndexOf("\n\n"u8);
        if (!start.AsSpan().StartsWith(Signature) || commentEnd < 0)
        {
            throw new InputException(
                $"{path} is not a FreeSurfer surface of triangles. If it was a link, copy the file that it pointed to."
            );
        }

        long counts = commentEnd + 2;
        long vertexBytes = file.Int32(counts, bigEndian: true) * EntryBytes;
        long triangleBytes = file.Int32(counts + sizeof(int), bigEndian: true) * EntryBytes;
        long first = counts + 2 * sizeof(int);
        double[] vertices = NumberFormat.Float32.AsBigEndian().DecodeAll(file.Read(first, vertexBytes));
        double[] corners = NumberFormat.Int32.AsBigEndian().DecodeAll(file.Read(first + vertexBytes, triangleBytes));
        return Mesh.Of(vertices.ToPoints(), [.. corners.Select(corner => (int)corner)]);
    }
}
