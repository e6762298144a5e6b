using EegGpu.Simulation;
using EegGpu.Storage;

namespace EegGpu.Tests.Storage;

public class DiskTests : Scratch
{
    [Fact]
    public void ADeadRunsTemporaryFileGoesAndALiveOnesStays()
    {
        string dead = Write($".a.h5.{Guid.NewGuid():N}.part", "half");
        string live = Write($".a.h5.{Guid.NewGuid():N}.part", "half");
        string users = Write(".a.h5.notes.part", "mine");
        using var held = new FileStream(live, FileMode.Open, FileAccess.Write, FileShare.None);
        Save(new WaveSimulation { Duration = 0.02 }.Run(), "a.h5");
        Assert.Equal((false, true, true), (File.Exists(dead), File.Exists(live), File.Exists(users)));
    }

    [SkippableFact]
    public void AFullDiskNamesItselfHoweverItIsWrapped()
    {
        Needs.That(File.Exists("/dev/full"), "needs /dev/full, which Linux has");
        var recording = new WaveSimulation { Duration = 0.02 }.Run();
        var options = new WriteOptions { Progress = new FullDisk() };
        var failure = Assert.Throws<IOException>(() => ResultFile.Write(In("a.h5"), recording, options));
        Assert.Contains("a.h5 could not be written: the disk is full.", failure.Message, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void ALimitOnAFilesSizeNamesItself()
    {
        Needs.That(OperatingSystem.IsLinux(), "needs the ulimit of Linux");
        string limited = "trap '' XFSZ; ulimit -f 20; exec \"$@\"";
        string[] command = [.. ProgramWords, "simulate", "wave", "-o", "a.h5"];
        var outcome = Finish(
            Start("sh", ["-c", limited, "sh", .. command], Folder, ("DOTNET_EnableWriteXorExecute", "0"))
        );
        Assert.Equal(1, outcome.Exit);
        Assert.Contains("too large for the size limit", outcome.Error, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFiles(Folder));
    }

    /// <summary>Meets a full disk on another thread, in the middle of a write.</summary>
    private sealed class FullDisk : IProgress<WorkProgress>
    {
        public void Report(WorkProgress value) => Task.Run(() => File.WriteAllText("/dev/full", "data")).Wait();
    }
}
