namespace EegGpu.Tests.Cli;

public class DemoTests : Scratch
{
    [Fact]
    public void TheDemoFindsItsSourcesAndReplacesOnlyItsOwnFiles()
    {
        Assert.InRange((double)Run("demo", "-o", Folder, "--json").Succeeded().Json["ospa"]!, 0, 0.0015);
        Assert.Contains("Found 4 sources of 4", Run("demo", "-o", Folder).Succeeded().Out, StringComparison.Ordinal);
        Write("demo-sources.h5", "a user's file");
        AssertRefused(["demo", "-o", Folder], "demo-sources.h5", "--overwrite");
    }

    [Fact]
    public void DevicesSaysWhichOneAutoTakes()
    {
        var json = Run("devices", "--json").Succeeded().Json;
        string[] names = [.. json["devices"]!.AsArray().Select(device => (string)device!["name"]!)];
        Assert.Equal(["cpu", "simulator"], names[^2..]);
        Assert.Contains((string)json["chosen"]!, names[..^1]);
    }
}
