using System.Text;
using EegGpu.Electrodes;
using EegGpu.Formats;
using EegGpu.Simulation;

namespace EegGpu.Tests.Formats;

public class TextTests : Scratch
{
    private static readonly DipoleSimulation SilentCap = new()
    {
        Dipoles = 0,
        ChannelCount = 32,
        SampleRate = 20,
    };

    [Theory]
    [InlineData("time,Cz,Pz\n0,1.5,-2\n0.004,2.5,-3\n0.008,3.5,-4\n", "utf-8")]
    [InlineData(
        "Export 2 of 3\n\n# made by hand, 2020\nTime (ms);Cz;Pz\r\n0;1,5;-2\r\n\r\n4;2,5;-3\r\n;;\r\n8;3,5;-4\r\n",
        "utf-16"
    )]
    [InlineData(
        "Time\tCz [µV]\tPz [µV]\tSubject name\n0\t1.5\t-2\tAnn\n4\t2.5\t-3\tAnn\n8\t3.5\t-4\tAnn\n12\t4",
        "latin1"
    )]
    [InlineData(
        "\"\",\"Cz\",\"Pz\",\"time\"\n\"1\",\"1,5\",-2,0\n\"2\",\"2,5\",-3,0.004\n\"3\",\"3,5\",-4,0.008\n",
        "utf-8"
    )]
    [InlineData("%Sample Rate = 250 Hz\n% Cz  Pz\n 1.5  -2\n 2.5  -3\n 3.5  -4\n", "utf-16BE")]
    [InlineData(
        "TimeStamp,Cz,Pz,\ns,uV,uV,\n2020-01-01 10:00:00.000,1.5,-2,\n"
            + "2020-01-01 10:00:00.004,2.5,-3,\n2020-01-01 10:00:00.008,3.5,-4,\n",
        "utf-8"
    )]
    public void TablesAsPeopleSaveThem(string text, string encoding)
    {
        File.WriteAllText(In("a.csv"), text, Encoding.GetEncoding(encoding));
        using var recording = RecordingFile.Open(In("a.csv"), new ReadOptions { Unit = "uV" });
        Assert.Equal(250, recording.SampleRate);
        Assert.Equal("Cz Pz", string.Join(' ', recording.Labels));
        Close.Within([1.5e-6, 2.5e-6, 3.5e-6, -2e-6, -3e-6, -4e-6], recording.All(), 1e-15);
    }

    [Fact]
    public void ATableHasEventsOtherChannelsAndGaps()
    {
        static string Line(int sample)
        {
            int gap = sample < 10 ? 0 : 5;
            int marker = sample is 12 or 13 ? 4 : 0;
            return $"{-0.05 + sample / 100.0 + gap},{sample},7,{sample},{marker}";
        }

        string[] lines = ["t,Cz (mV),HEOG (uV),Accel_X,Marker", .. Enumerable.Range(0, 20).Select(Line)];
        using var recording = RecordingFile.Open(Write("a.tsv", string.Join('\n', lines)));
        Assert.Equal(["eeg", "eog", "misc"], recording.Channels.Select(channel => channel.Type));
        Close.Within(
            [100, -0.05, 10, 5.05, 5.07, 3e-3, 7e-6, 3],
            [
                recording.SampleRate,
                recording.StartTime,
                recording.Resumptions[0].Sample,
                recording.Resumptions[0].Time,
                Assert.Single(recording.Events).Onset,
                .. recording.Read(3, 1).Flatten(),
            ],
            1e-9
        );
    }

    [Theory]
    [InlineData("Cz,Pz\n1,2\n3,4\n", "", "--sfreq in hertz and --unit")]
    [InlineData("time,Cz\n0,2\n1,4\n2,4\n", "--unit uV", "--sfreq")]
    [InlineData("Cz,Pz\n1,2\n3,oops\n5,6\n", "--unit uV --sfreq 100", "Line 3")]
    [InlineData("Cz,Pz\n1,2\n3\n5,6\n", "--unit uV --sfreq 100", "fewer cells")]
    [InlineData("Cz;Pz\n1.234;2,5\n1;2\n", "--unit uV --sfreq 100", "thousands")]
    [InlineData("Cz,1,2,3\nPz,4,5,6\n", "--unit uV --sfreq 100", "a column for each")]
    [InlineData("just some words\n", "", "no signal")]
    public void WhatCannotBeKnownIsAskedFor(string text, string options, string words) =>
        AssertRefused(
            ["info", Write("a.csv", text), .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)],
            words
        );

    [Fact]
    public void StandardPositionsHaveTheSystemsGeometry()
    {
        static double Degrees(string first, string second) =>
            DegreesBetween(StandardDirection(first), StandardDirection(second));
        Close.Within(
            [45, 45, 45, 18, 36, 112.5, Degrees("F3", "F7"), Degrees("PPO3h", "PPO3")],
            [
                Degrees("Cz", "C3"),
                Degrees("C4", "T8"),
                Degrees("Fz", "Fpz"),
                Degrees("Oz", "O1"),
                Degrees("F7", "T7"),
                Degrees("Cz", "Iz"),
                Degrees("Fz", "F3"),
                Degrees("PPO6", "PPO8h"),
            ],
            1e-6
        );
        Assert.True(StandardPositions.Find("F3") is { X: < 0, Y: > 0 });
    }

    [SkippableFact]
    public void StandardPositionsLieNearThoseMeasuredOnAHead()
    {
        string printed = Python(
            """
            import mne
            for label, place in mne.channels.make_standard_montage('standard_1005').get_positions()['ch_pos'].items():
                print(label, *place)
            """
        );
        var rows = printed.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(' '));
        var measured = rows.ToDictionary(row => row[0], row => row[1..].Select(double.Parse).ToArray().ToPoints()[0]);
        var head = Sphere.Fit([.. measured.Values])!.Value;
        double Error(string label) => DegreesBetween(head.Direction(measured[label]), StandardDirection(label));
        double[] degrees = [.. measured.Keys.Select(Error)];
        Assert.InRange(degrees.Median(), 0, 7);
        Assert.InRange(degrees.Max(), 0, 20);
    }

    [Theory]
    [InlineData("metres.sfp")]
    [InlineData("fiducials.sfp")]
    [InlineData("nose-along-x.tsv")]
    [InlineData("unit.locs")]
    [InlineData("unit.ced")]
    [InlineData("mm.elc")]
    [InlineData("colons.elc")]
    [InlineData("angles.txt")]
    [InlineData("besa.elp")]
    [InlineData("polhemus.elp")]
    [InlineData("captrak.bvct")]
    public void ElectrodeFilesGiveTheSameHead(string name)
    {
        var options = new ReadOptions { Electrodes = Write(name, ElectrodeTexts.Of(name)) };
        using var placed = RecordingFile.Open(Save(SilentCap.Run()), options);
        Assert.Null(placed.Channels[5].Position);
        Assert.Contains("no position for F3", Assert.Single(placed.Warnings), StringComparison.Ordinal);
        Assert.All(placed.Channels.Where(channel => channel.Label != "F3"), channel =>
            Assert.InRange(channel.Position!.Value.DistanceTo(StandardPositions.Find(channel.Label)!.Value), 0, 1e-6)
        );
    }

    [Fact]
    public void ElectrodesThatFitNoChannelOrAreMirroredAreNoticed()
    {
        string recording = Save(SilentCap.Run());
        AssertRefused(["info", recording, "--electrodes", Write("a.sfp", "E1 1 2 3\n")], "joined by label");
        AssertRefused(
            ["info", recording, "--electrodes", Write("b.sfp", "Cz 1 2 3\nCz 3 2 1\n")],
            "two different positions"
        );

        static string MirroredLine(string label)
        {
            var (x, y, z) = StandardPositions.Find(label)!.Value;
            return $"{label} {-x} {y} {z}";
        }

        string mirrored = Write("c.sfp", string.Join('\n', StandardPositions.Cap32.Select(MirroredLine)));
        var outcome = Run("info", recording, "--electrodes", mirrored).Succeeded();
        Assert.Contains("Left and right", outcome.Error, StringComparison.Ordinal);
    }

    private static Point3 StandardDirection(string label) =>
        Sphere.Standard.Direction(StandardPositions.Find(label)!.Value);

    private static double DegreesBetween(Point3 first, Point3 second) => 180 * double.AcosPi(first.Dot(second));
}
