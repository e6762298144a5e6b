namespace EegGpu.Tests.Cli;

public class DemoTests : Scratch
{
    [Fact]
    public void TheDemoFindsItsSourcesAndReplacesOnlyItsOwnFiles()
    {
        var json = Run("demo", "-o", Folder, "--json").Succeeded().Json;
        Assert.InRange((double)json["ospa"]!, 0, 0.0015);
        Assert.Equal(
            ["1 -> 2", "1 -> 3", "1 -> 4", "4 -> 5", "5 -> 4"],
            json["links"]!.AsArray().Select(link => (string)link!)
        );
        Assert.Contains("Found 4 sources of 4", Run("demo", "-o", Folder).Succeeded().Out, StringComparison.Ordinal);
        Write("evoked-sources.h5", "a user's file");
        AssertRefused(["demo", "-o", Folder], "evoked-sources.h5", "--overwrite");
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
