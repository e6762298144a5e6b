using EegGpu.Formats;

namespace EegGpu.Tests.Formats;

/// <summary>Tables as headsets' programs write them, with four electrodes each.</summary>
public class DeviceTableTests : Scratch
{
    private const int Rows = 1000;
    private const double Epoch = 1.6e9;

    private readonly HostRandom noise = new(1);

    [Theory]
    [InlineData("openbci", "EXG Channel 0|EXG Channel 1|EXG Channel 2|EXG Channel 3", 250, "3@500")]
    [InlineData("openbci-old", "Ch2|Ch3|Ch4|Ch5", 200, "")]
    [InlineData("brainflow", "Ch2|Ch3|Ch4|Ch5", 250, "")]
    [InlineData("emotiv", "EEG.AF3|EEG.T7|EEG.Pz|EEG.AF4", 128, "8@500")]
    [InlineData("emotiv-old", "AF3|T7|Pz|AF4", 128, "8@500")]
    [InlineData("muse-lsl", "TP9|AF7|AF8|TP10", 256, "1@500")]
    [InlineData("muse-monitor", "RAW_TP9|RAW_AF7|RAW_AF8|RAW_TP10", 250, "/muse/elements/blink@500")]
    [InlineData("muse-log", "TP9|AF7|AF8|TP10", 220, "/Marker/2@500")]
    public void OnlyTheElectrodesAreEegAndNoRowIsLost(string device, string electrodes, double rate, string events)
    {
        var options = new ReadOptions { Unit = "uV", SampleRate = device == "brainflow" ? rate : null };
        using var recording = RecordingFile.Open(Write("a.csv", Table(device)), options);
        Assert.Equal(electrodes, string.Join('|', recording.Channels.Where(one => one.IsEeg).Select(one => one.Label)));
        Assert.Equal((rate, Rows, 0), (recording.SampleRate, recording.SampleCount, recording.Gaps.Count));
        Assert.Equal(
            events,
            string.Join(' ', recording.Events.Select(marker => $"{marker.Label}@{marker.Onset * rate:0}"))
        );
        Assert.All(recording.Channels.Where(one => !one.IsEeg), channel =>
            Assert.Contains(recording.Warnings, warning => warning.Contains(channel.Label, StringComparison.Ordinal))
        );
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(12, 0.004)]
    [InlineData(250, 0)]
    public void APauseIsFoundAmongPacketsAndALatePacketIsNone(int packet, double jitter)
    {
        // Samples 3,000 to 3,100 arrive together, late. Before sample 6,000 the recording pauses for 20 s.
        double Stamp(int sample) =>
            Epoch
            + (sample is >= 3000 and < 3100 && packet < 250 ? 3100 : sample / packet * packet) / 250.0
            + (sample >= 6000 ? 20 : 0)
            + jitter * noise.NextDouble();
        var lines = Enumerable.Range(0, 9000).Select(sample => $"{Stamp(sample):F4},{Eeg(1)}\n");
        using var recording = RecordingFile.Open(Write("a.csv", "time,Cz (uV)\n" + string.Concat(lines)));
        Assert.Equal(250, recording.SampleRate);
        Assert.Equal([6000], recording.Gaps);
        Assert.Equal(44, recording.TimeOf(6000), 0.01);
    }

    [Theory]
    [InlineData("Fz,Cz\n1,2\n#VALUE!,3\n4,5\n", "Line 3", "'#VALUE!' under Fz")]
    [InlineData("Fz,Cz\n#WERT!,#WERT!\n1,2\n4,5\n", "Line 2", "'#WERT!' under Fz")]
    [InlineData("Fz,Cz\n1.5,2.5\n1,5,2.5\n4.5,5.5\n", "Line 3", "more cells")]
    [InlineData("1,2\nsome words\n", "", "fewer cells|cut off")]
    public void ARowThatCannotBeReadIsNamed(string text, string line, string words)
    {
        var outcome = Run("info", Write("a.csv", text), "--unit", "uV", "--sfreq", 100);
        Assert.Contains(line, outcome.Error, StringComparison.Ordinal);
        Assert.Matches(words, outcome.Error);
    }

    [Theory]
    [InlineData("Fz,Cz,Pz,Marker\n1,,,\n1,2,3,go\n4,5,6,\n7,8,9,\n", 4, 1, "")]
    [InlineData("Fz\tCz\tmarker\n1\t2\tS  1\n1\t2\t\n4\t5\tS  2\n", 3, 2, "")]
    [InlineData("Fz,Cz\n1,2\n,\n#3,4\n4,5\n,\n", 2, 0, "Left out 2 lines among the samples, from line 4")]
    public void FirstRowsWithHolesAreKeptAndEmptyOnesAreReported(string text, int samples, int events, string warning)
    {
        using var recording = RecordingFile.Open(Write("a.csv", "# fs: 1,000 in unit uV\n" + text));
        Assert.Equal((1000, samples, events), (recording.SampleRate, recording.SampleCount, recording.Events.Count));
        Assert.Equal(warning == "" ? 0 : 1, recording.Warnings.Count);
        Assert.All(recording.Warnings, found => Assert.StartsWith(warning, found, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e6)]
    public void LongPacketsThatAreStampedAsTheyAreUnpackedHaveNoGaps(double unitsPerSecond)
    {
        double Stamp(int row) => unitsPerSecond * (Epoch + row / 40 * 0.16 + row % 40 * 2e-5);
        using var recording = Open("timestamp,Cz\n", row => $"{Stamp(row):F6},{Eeg(1)}");
        Assert.Equal((250, 0), (recording.SampleRate, recording.Gaps.Count));
    }

    [Fact]
    public void ATableThatASpreadsheetSavedAgainKeepsItsRateMarkersAndTypes()
    {
        using var recording = Open("TimeStamp,Cz,Right\u00A0AUX,MARKER INDEX,Marker_Value_Int\n", row =>
            $"{43831.5 + row / 250.0 / 86_400:F10},{Eeg(2)}," + (row == 300 ? "1,8" : ",")
        );
        Assert.Equal((250, 0), (recording.SampleRate, recording.Gaps.Count));
        Assert.Equal(["eeg", "misc"], recording.Channels.Select(channel => channel.Type));
        Assert.Equal("8", Assert.Single(recording.Events).Label);
    }

    [Fact]
    public void AClockGoesOnPastMidnight()
    {
        static TimeOnly Clock(int row) => new TimeOnly(23, 59, 58).Add(TimeSpan.FromMilliseconds(4 * row));
        using var recording = Open("time,Cz\n", row => $"{Clock(row):HH:mm:ss.fff},{Eeg(1)}");
        Assert.Equal((250, 0), (recording.SampleRate, recording.Gaps.Count));
    }

    [Fact]
    public void AnotherSensorsLinesAreNoSamplesAndAnEmptyColumnIsNoEeg()
    {
        using var recording = Open("time,eeg_1,eeg_2,eeg_3,acc_1\n", row =>
            $"{row / 250.0},{Eeg(2)},nan," + (row % 5 == 0 ? $"\n{row / 250.0},,,,0.9" : "")
        );
        Assert.Equal((250, Rows), (recording.SampleRate, recording.SampleCount));
        Assert.Equal(["eeg", "eeg", "misc"], recording.Channels.Select(channel => channel.Type));
    }

    [Fact]
    public void AMarkersDateAndDurationAreNoEvents()
    {
        using var recording = Open("Time:250Hz,Cz,Event Id,Event Date,Event Duration\n", row =>
            $"{row / 250.0},{Eeg(1)}," + (row == 300 ? "769,1.2,0.5" : ",,")
        );
        Assert.Equal("769", Assert.Single(recording.Events).Label);
    }

    [Fact]
    public void BrainFlowsCytonHasEightElectrodes()
    {
        using var recording = Open("", row => $"{row % 256},{Eeg(21)},{Epoch + row / 250.0:F6},{(row == 9 ? 3 : 0)}");
        Assert.Equal((250, 8), (recording.SampleRate, recording.Channels.Count(channel => channel.IsEeg)));
        Assert.Equal("3", Assert.Single(recording.Events).Label);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(9)]
    public void OpenBcisAuxiliaryInputsMayBeOnSomeLinesOnly(int linesInTen)
    {
        using var recording = Open("%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n", row =>
            $"{row % 256},{Eeg(8)}" + (row % 10 < linesInTen ? ",16,-32,8000" : "")
        );
        Assert.Equal((Rows, 8), (recording.SampleCount, recording.Channels.Count(channel => channel.IsEeg)));
    }

    [Theory]
    [InlineData("Fz,Cz,Pz\n1.5,OVER,2.5\n")]
    [InlineData("Fz,Cz,Pz\n7,OVER,2\n1,--,5\n")]
    public void AWordInTheFirstSamplesMakesNoHeader(string start)
    {
        string path = Write("a.csv", start + string.Concat(Enumerable.Repeat("1,2,3\n", 30)));
        AssertRefused(["info", path, "--unit", "uV", "--sfreq", "100"], "Line 2", "'OVER' under Cz");
    }

    private Recording Open(string header, Func<int, string> line)
    {
        string path = Write("a.csv", header + string.Join('\n', Enumerable.Range(0, Rows).Select(line)));
        return RecordingFile.Open(path, new ReadOptions { Unit = "uV" });
    }

    private string Eeg(int count = 4) =>
        string.Join(',', Enumerable.Range(0, count).Select(_ => $"{800 + 40 * noise.NextDouble():F2}"));

    private string Table(string device)
    {
        static string At(int row, string marker, string otherwise = "") => row == 500 ? marker : otherwise;
        static string Clock(double seconds, string format) =>
            DateTime.UnixEpoch.AddSeconds(Epoch + seconds).ToString(format, provider: null);
        (string Header, Func<int, string> Line) table = device switch
        {
            "openbci" => (
                "%OpenBCI Raw EXG Data\n%Number of channels = 4\n%Sample Rate = 250 Hz\nSample Index, EXG Channel 0, "
                    + "EXG Channel 1, EXG Channel 2, EXG Channel 3, Accel Channel 0, Not Used, Timestamp, "
                    + "Marker Channel\n",
                row => $"{row % 256}.0,{Eeg(5)},192.0,{Epoch + row / 10 * 0.04:F3},{At(row, "3.0", "0.0")}"
            ),
            "openbci-old" => (
                "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 200.0 Hz\n%First Column = SampleIndex\n"
                    + "%Other Columns = EEG data in microvolts followed by Accel Data (in G), and Aux Data\n",
                row => $"{row % 201},{Eeg(7)},{Clock(row / 200.0, "HH:mm:ss.fff")},{1000 * Epoch + 5 * row}"
            ),
            "brainflow" => ("", row =>
                $"{row % 256},{Eeg()},0,{row / 400},{Epoch + row / 250.0:F6}".Replace(',', '\t')
            ),
            "emotiv" => (
                "title:a, start timestamp:1.6e9, sampling rate:eeg_128;mot_32;pm_0.1, samples:1000\n"
                    + "Timestamp,EEG.Counter,EEG.AF3,EEG.T7,EEG.Pz,EEG.AF4,EEG.RawCq,MarkerIndex,MarkerValueInt,"
                    + "MOT.Q0,Wear\n",
                row =>
                    $"{Epoch + row / 128.0:F6},{row % 128},{Eeg(5)},{At(row, "1")},{At(row, "8")},"
                    + $"{(row % 4 == 0 ? Eeg(1) : "")},{row / 300}"
            ),
            "emotiv-old" => (
                "title:a, recorded:01.01.15 10.00.00, sampling:128, subject:b, "
                    + "labels:COUNTER AF3 T7 Pz AF4 GYROX MARKER SYNC TIME_STAMP_s TIME_STAMP_ms, chan:10, "
                    + "units:emotiv\n",
                row => $"{row % 128},{Eeg(5)},{At(row, "8", "0")},0,{row / 128},{row % 128 * 7}"
            ),
            "muse-lsl" => ("timestamps,TP9,AF7,AF8,TP10,Right AUX\n", row =>
                $"{Epoch + row / 256.0 + row / 12 % 3 * 0.005:F3},{Eeg(5)}{At(row, ",1")}"
            ),
            "muse-monitor" => ("TimeStamp,Alpha_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,HSI_TP9,Elements\n", row =>
                At(row, $"{Clock(2, "yyyy-MM-dd HH:mm:ss")},,,,,,,/muse/elements/blink\n")
                + $"{Clock(row / 250.0 + 0.4, "yyyy-MM-dd HH:mm:ss")},{Eeg(5)},1"
            ),
            _ => ("", row =>
                At(row, $"{Epoch}, /Marker/2\n")
                + $"{Epoch + row / 220.0:F6}, /muse/eeg, {Eeg()}\n{Epoch}, /muse/acc, {Eeg(3)}"
            ),
        };
        return table.Header + string.Join('\n', Enumerable.Range(0, Rows).Select(table.Line));
    }
}
