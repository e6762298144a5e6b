namespace EegGpu.Tests.Studies;

/// <summary>What Slurm's programs are asked on a site with rules of its own. Scripts stand in for them.</summary>
public sealed class SlurmSiteTests : Scratch
{
    // One script under four names. Its queue shows the jobs once, and only to one who asks for hidden partitions.
    private const string StandIn = """
        #!/bin/sh
        echo "${0##*/} $*" >> calls
        case "${0##*/} $*" in
          scontrol*config) printf 'MaxArraySize = 100001\nSchedulerParameters = bf_window=9,max_array_tasks=2\n' ;;
          sbatch*--array*) echo '101;other' ;;
          sbatch*) echo '102;other' ;;
          squeue*--all*) [ -z "$SQUEUE_STATES" ] && [ ! -e asked ] && touch asked && printf 'CLUSTER: other\n102\n' ;;
        esac
        exit 0
        """;

    [SkippableFact]
    public void ASitesLimitsItsClusterAndTheStudysWishesAreHonoured()
    {
        Needs.That(!OperatingSystem.IsWindows(), "needs a POSIX shell");
        string[] programs = ["sbatch", "scontrol", "squeue", "scancel"];
        Finish(Start("chmod", ["+x", .. programs.Select(name => Write(name, StandIn))])).Succeeded();
        foreach (string name in new[] { "a.h5", "b.h5", "c.h5" })
            Write(name, "");
        Write(
            "study.toml",
            "inputs = '*.h5'\n[[steps]]\ncommand = 'convert'\n[slurm]\ngres = 'gpu:1'\nrequeue = false"
        );
        string path = $"{Folder}:{Environment.GetEnvironmentVariable("PATH")}";
        Finish(Spawn(["batch", "study.toml", "--slurm", "--wait"], ("PATH", path), ("SQUEUE_STATES", "R")));

        var calls = File.ReadAllLines(In("calls")).Skip(2).ToLookup(line => line.Split(' ')[0]);
        Assert.Matches("--array=0-1 --no-requeue .* --gres=gpu:1", calls["sbatch"].First());
        Assert.Matches(
            "--clusters=other --dependency=afterany:101 .* --no-requeue --gres=gpu:1",
            calls["sbatch"].Last()
        );
        Assert.Equal("scontrol --clusters=other release 101", Assert.Single(calls["scontrol"]));
        Assert.Equal(2, calls["squeue"].Count(line => line.Contains("--clusters=other", StringComparison.Ordinal)));
    }
}
