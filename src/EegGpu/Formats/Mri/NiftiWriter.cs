using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using EegGpu.Anatomy;
using EegGpu.Numerics;

namespace EegGpu.Formats.Mri;

/// <summary>Writes a volume whose indices run along x, y and z as NIfTI-1, gzipped if its name ends in .gz.</summary>
internal static class NiftiWriter
{
    // The voxels follow the header, and four bytes that say that it has no extension.
    private const int DataOffset = 352;

    private const short Float32Type = 16;
    private const byte Millimetres = 2;
    private const short AlignedSpace = 2;
    private const short MniSpace = 4;
    private const int DescriptionOffset = 148;

    public static void Write(string path, bool overwrite, Volume volume, bool isMni, string description)
    {
        bool isGzipped = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        AtomicFile.Write(path, overwrite, file =>
        {
            using Stream stream = isGzipped ? new GZipStream(file, CompressionLevel.Fastest) : file;
            stream.Write(Header(volume, isMni ? MniSpace : AlignedSpace, description));
            stream.Write(MemoryMarshal.AsBytes<float>(volume.Values));
        });
    }

    private static byte[] Header(Volume volume, short space, string description)
    {
        var layout = NiftiLayout.First;
        var header = new byte[DataOffset];
        void Put<T>(int offset, params T[] values)
            where T : unmanaged => MemoryMarshal.AsBytes<T>(values).CopyTo(header.AsSpan(offset));

        float[] rows = [.. volume.ToWorld.Then(Affine.Scaling(1e3)).ToRows().Select(value => (float)value)];
        Put(0, layout.Length);
        Put<short>(layout.Sizes, [3, .. volume.Size.Select(size => (short)size), 1, 1, 1, 1]);
        Put<short>(layout.Type, Float32Type, 8 * sizeof(float));
        Put<float>(layout.Steps, 1, rows[0], rows[5], rows[10], 1, 1, 1, 1);
        Put<float>(layout.Offset, DataOffset);
        Put<float>(layout.Slope, 1, 0);
        Put(layout.Units, Millimetres);
        Put(DescriptionOffset, Encoding.ASCII.GetBytes(description));
        Put(layout.Codes, space, space);
        Put<float>(layout.Quaternion, 0, 0, 0, rows[3], rows[7], rows[11]);
        Put(layout.Rows, rows[..12]);
        Put(layout.Magic, "n+1"u8.ToArray());
        return header;
    }
}
