using System.Security.Cryptography;

namespace EegGpu;

internal static class FileHash
{
    private const int BlockBytes = 1 << 18;

    /// <summary>The SHA-256 of the files' bytes end to end, in lower-case hexadecimal.</summary>
    public static string Of(params IEnumerable<string> paths)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var block = new byte[BlockBytes];
        foreach (string path in paths)
        {
            using var stream = File.OpenRead(path);
            for (int read = stream.Read(block); read > 0; read = stream.Read(block))
                hash.AppendData(block, 0, read);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
