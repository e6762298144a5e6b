using System.Reflection;
using System.Security.Cryptography;

namespace EegGpu.Storage;

/// <summary>How a file came to be. It becomes the root attributes.</summary>
/// <param name="Command">The command's name, such as <c>localize</c>.</param>
/// <param name="Options">JSON, with every default resolved.</param>
/// <param name="Device">The device's name.</param>
/// <param name="InputHash">Runs beside the work, and is waited for last.</param>
internal sealed record Provenance(string Command, string Options, string Device, Task<string> InputHash)
{
    public const int FormatVersion = 1;

    public static string SoftwareVersion { get; } =
        typeof(Provenance).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>The command as it was typed; empty for a library call.</summary>
    public string CommandLine { get; init; } = "";

    /// <summary>The SHA-256 of the files' bytes end to end; empty for none.</summary>
    public static Task<string> Hash(IReadOnlyList<string> files) =>
        files.Count == 0
            ? Task.FromResult("")
            : Task.Run(() =>
            {
                using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
                var block = new byte[1 << 18];
                foreach (string file in files)
                {
                    using var stream = File.OpenRead(file);
                    for (int read; (read = stream.Read(block)) > 0; )
                        hash.AppendData(block, 0, read);
                }

                return Convert.ToHexStringLower(hash.GetHashAndReset());
            });
}
