using EegGpu.Simulation;

namespace EegGpu.Tests.Studies;

/// <summary>A result is out of date exactly when something that it read has changed.</summary>
public sealed class StaleStudyTests : Scratch
{
    [Fact]
    public void ASidecarOfAFileThatNeedsOptionsCounts()
    {
        Write("a.csv", "Fz,Cz\n" + string.Concat(Enumerable.Range(0, 400).Select(i => $"{i % 7},{i % 5}\n")));
        Write("a_events.tsv", "onset\ttrial_type\n1\tgo\n2\tgo\n");
        string study = Write(
            "study.toml",
            "inputs = 'a.csv'\n[[steps]]\ncommand = 'convert'\nsfreq = 100\nunit = 'uV'\nevent = 'go'"
        );
        Assert.Equal((1, 0), (Started(study), Started(study)));
        Write("a_events.tsv", "onset\ttrial_type\n1\tgo\n");
        Assert.Equal(1, Started(study));
    }

    [Fact]
    public void ATableThatWasDeletedIsMadeAgain()
    {
        Save(new NetworkSimulation { Duration = 2 }.Run(), "a.h5");
        string study = Write(
            "study.toml",
            "inputs = 'a.h5'\n[[steps]]\ncommand = 'connectivity'\norder = 1\ncsv = 'links.csv'"
        );
        Assert.Equal((1, 0), (Started(study), Started(study)));
        File.Delete(In("results/a/connectivity-links.csv"));
        Assert.Equal(1, Started(study));
    }

    [Fact]
    public void AStudyMovesWithItsFilesAndTheSamplesOfItsNoiseCount()
    {
        var scene = new DipoleSimulation { Dipoles = 2, ChannelCount = 32 };
        var response = scene.Run();
        int length = (int)response.SampleCount;
        var repeated = new double[32, 4 * length];
        var noise = new HostRandom(1);
        var volts = response.Read(0, length);
        var session = new Recording(repeated, response.Channels, response.SampleRate)
        {
            Events =
            [
                .. Enumerable
                    .Range(0, 4)
                    .Select(trial => new RecordingEvent(
                        trial * length / response.SampleRate - response.StartTime,
                        "go"
                    )),
            ],
        };
        Save(
            session.Change((channel, time, _) => volts[channel, time % length] + 1e-6 * noise.NextDouble()),
            "one/raw/sub-1_task.h5"
        );
        void WriteNoise(string folder, int seed) =>
            Run(
                    "convert",
                    Save((scene with { Dipoles = 0, Seed = seed }).Run()),
                    "-o",
                    In($"{folder}/sub-1.vhdr"),
                    "--overwrite"
                )
                .Succeeded();
        WriteNoise("one", seed: 1);
        const string Study = """
            inputs = 'raw/sub-[1-8]_task.h5'
            [[steps]]
            command = 'localize'
            event = 'go'
            from = -0.05
            to = 0.15
            particles = 500
            noise = '{subject}.vhdr'

            """;
        Assert.Equal(1, Started(Write("one/study.toml", Study)));

        Directory.Move(In("one"), In("two"));
        Assert.Equal(0, Started(In("two/study.toml")));
        object[] links =
        [
            "connectivity",
            In("two/results/sub-1_task/localize.h5"),
            "--measure",
            "correlation",
            "--json",
        ];
        int localized = EegGpu.Storage.ResultFile.Read((string)links[1]).Coverage!.Trials.Count;
        Assert.Equal(localized, (int)Run(links).Succeeded().Json["trials"]!);

        // The study knows where the recording went, and the result alone does not.
        Directory.Move(In("two/raw"), In("elsewhere"));
        AssertRefused(links, "no longer there");
        string longer =
            Study.Replace("raw/", "../elsewhere/") + "[[steps]]\ncommand = 'connectivity'\nmeasure = 'correlation'";
        Assert.Equal(1, Started(Write("two/study.toml", longer)));

        WriteNoise("two", seed: 2);
        Assert.Equal(1, (int)Run("batch", In("two/study.toml"), "--status", "--json").Json["waiting"]!);
    }

    [Theory]
    [InlineData("s[1-3].h5", 2)]
    [InlineData("s[!1].h5", 2)]
    [InlineData("s[14]*", 2)]
    [InlineData("old [x]*", 1)]
    public void GlobsTakeRangesAndBracketsInNames(string glob, int matches)
    {
        foreach (string name in new[] { "s1.h5", "s2.h5", "s4.h5", "old [x] 1.h5" })
            Write(name, "");
        string study = Write("plan.toml", $"inputs = '{glob}'\n[[steps]]\ncommand = 'convert'");
        Assert.Equal(matches, (int)Run("batch", study, "--dry-run", "--json").Succeeded().Json["tasks"]!);
    }

    [Theory]
    [InlineData("convert", "sfreq = -1", "--sfreq")]
    [InlineData("clean", "unit = 'furlong'", "--unit")]
    [InlineData("map", "threads = 0", "--threads")]
    [InlineData("connectivity", "device = 'cdua'", "--device")]
    [InlineData("localize", "checkpoint-interval = -1", "--checkpoint-interval")]
    [InlineData("flow", "axes = 'XYZ'", "--axes")]
    public void EveryRangeIsCheckedBeforeAnythingRuns(string command, string setting, string flag)
    {
        Write("a.h5", "");
        AssertRefused(
            ["batch", Write("study.toml", $"inputs = 'a.h5'\n[[steps]]\ncommand = '{command}'\n{setting}")],
            "line 4",
            flag
        );
    }

    [Fact]
    public void TheSummaryCountsAnAveragesTrials()
    {
        Save(new WaveSimulation { Duration = 0.02 }.Run() with { AveragedTrials = 55 }, "a.h5");
        Started(
            Write(
                "study.toml",
                "inputs = 'a.h5'\n[[steps]]\ncommand = 'convert'\n[[steps]]\ncommand = 'map'\nsize = 16"
            )
        );
        string[][] rows = [.. File.ReadAllLines(In("results/summary.csv")).Select(line => line.Split(','))];
        Assert.Equal(["trials", "55", "55"], rows.Select(row => row[Array.IndexOf(rows[0], "trials")]));
    }

    private static int Started(string study) => Run("batch", study).Succeeded().Error.Split("Running").Length - 1;
}
