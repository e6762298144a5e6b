using System.IO.Compression;
using EegGpu.Anatomy;
using EegGpu.Numerics;

namespace EegGpu.Formats.Mri;

/// <summary>What a volume's header says.</summary>
/// <param name="Size">The voxels along each index.</param>
/// <param name="Frames">How many volumes the file holds.</param>
/// <param name="Format">Of one voxel.</param>
/// <param name="Offset">The byte at which the voxels start.</param>
/// <param name="ToMillimetres">From a voxel's indices to the scanner's or the atlas's coordinates.</param>
internal sealed record VolumeHeader(long[] Size, double Frames, NumberFormat Format, long Offset, Affine ToMillimetres)
{
    public double Slope { get; init; } = 1;

    public double Intercept { get; init; }

    /// <summary>Whether the voxels lie in an .img file beside the header.</summary>
    public bool IsPaired { get; init; }

    public Affine ToWorld => ToMillimetres.Then(Affine.Scaling(1e-3));
}

/// <summary>Reads MGH and NIfTI volumes, plain or gzipped.</summary>
internal static class VolumeFile
{
    // A whole head at 0.5 mm has 134 million.
    private const double MostVoxels = 200e6;

    // Enough for the longest header, which is NIfTI-2's.
    private const int HeaderBytes = 540;

    private const int VoxelsAtOnce = 1 << 14;

    // Deflate packs at most about 1,030 to 1.
    private const double MostPacking = 1100;

    public static VolumeHeader Header(string path)
    {
        using var stream = Open(path);
        var bytes = new byte[HeaderBytes];
        int length = stream.ReadAtLeast(bytes, HeaderBytes, throwOnEndOfStream: false);
        var header = NiftiHeader.Parse(bytes.AsSpan(0, length), path) ?? MghHeader.Parse(bytes.AsSpan(0, length), path);
        if (header is null)
            throw new InputException(
                $"{path} is no MGZ or NIfTI volume, or is cut off. Give a .mgz, .nii or .nii.gz file."
            );
        if (header.Size.Any(size => size < 1) || header.Offset < 0 || !header.ToMillimetres.IsInvertible)
            throw new InvalidDataException("its header gives it no size or no place");
        return header;
    }

    public static Volume Read(string path)
    {
        var header = Header(path);
        double voxels = header.Size.Aggregate(1.0, (product, size) => product * size);
        if (voxels > MostVoxels)
        {
            throw new InputException(
                Invariant($"{path} has {string.Join(" x ", header.Size)} voxels, above the limit of {MostVoxels:N0}. ")
                    + "Resample it to 1 mm, or copy it again if it is damaged."
            );
        }

        if (header.Frames > 1)
        {
            throw new InputException(
                Invariant($"{path} holds {header.Frames:N0} volumes, where one is needed. ")
                    + "Of a probabilistic atlas, give the file of the likeliest labels."
            );
        }

        string data = header.IsPaired ? Path.ChangeExtension(path, ".img") : path;
        float[] values = ReadVoxels(data, header, (int)voxels);
        return new Volume(values, [.. header.Size.Select(size => (int)size)], header.ToWorld);
    }

    private static Stream Open(string path)
    {
        InputFile.Require(path);
        var file = File.OpenRead(path);
        bool isGzipped =
            file.ReadByte() == BinaryFile.GzipSignature[0] && file.ReadByte() == BinaryFile.GzipSignature[1];
        file.Position = 0;
        return isGzipped ? new GZipStream(file, CompressionMode.Decompress) : file;
    }

    private static float[] ReadVoxels(string path, VolumeHeader header, int count)
    {
        using var stream = Open(path);
        int size = header.Format.Size;
        double room = stream is GZipStream packed ? packed.BaseStream.Length * MostPacking : stream.Length;
        if (header.Offset + (double)count * size > room)
            throw CutOff();

        var bytes = new byte[VoxelsAtOnce * size];
        for (long skipped = 0; skipped < header.Offset; skipped += bytes.Length)
            Fill(bytes.AsSpan(0, (int)Math.Min(bytes.Length, header.Offset - skipped)));

        var values = new float[count];
        var decoded = new double[VoxelsAtOnce];
        for (int first = 0; first < count; first += VoxelsAtOnce)
        {
            int length = Math.Min(VoxelsAtOnce, count - first);
            Fill(bytes.AsSpan(0, length * size));
            header.Format.Decode(bytes, size, decoded.AsSpan(0, length), header.Slope, header.Intercept);

            // SPM marks what lies outside the brain with NaN.
            for (int i = 0; i < length; i++)
                values[first + i] = float.IsFinite((float)decoded[i]) ? (float)decoded[i] : 0;
        }

        return values;

        void Fill(Span<byte> target)
        {
            if (stream.ReadAtLeast(target, target.Length, throwOnEndOfStream: false) < target.Length)
                throw CutOff();
        }

        InputException CutOff() =>
            new($"{path} is cut off: it ends before its {string.Join(" x ", header.Size)} voxels do. Copy it again.");
    }
}
