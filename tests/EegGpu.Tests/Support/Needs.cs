namespace EegGpu.Tests.Support;

/// <summary>What a test needs beyond the SDK. Without it the test skips with its reason; in CI it fails.</summary>
internal static class Needs
{
    public static void That(bool present, string reason)
    {
        if (!present && Environment.GetEnvironmentVariable("CI") == "true")
            Assert.Fail($"CI must not skip: {reason}");
        Skip.IfNot(present, reason);
    }

    /// <summary>For the few that take a quarter of a minute or more.</summary>
    public static void Time() =>
        That(
            Environment.GetEnvironmentVariable("CI") == "true"
                || Environment.GetEnvironmentVariable("EEGGPU_LONG_TESTS") == "1",
            "takes long: set EEGGPU_LONG_TESTS=1"
        );

    public static string Recording(string name)
    {
        string? folder = Environment.GetEnvironmentVariable("EEGGPU_RECORDINGS");
        That(Directory.Exists(folder), "needs the public recordings: set EEGGPU_RECORDINGS to their folder");
        return Path.Combine(folder!, name);
    }

    /// <summary>An atlas or an image in MNI space.</summary>
    public static string Template(string name)
    {
        string path = Path.Combine("/usr/share/mricron/templates", name);
        That(File.Exists(path), "needs MRIcron's templates: install Debian's mricron-data");
        return path;
    }

    public static string Program(string name)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);
        That(path is not null, $"needs {name} on the PATH");
        return path!;
    }
}
