using EegGpu.Electrodes;
using EegGpu.Formats;
using EegGpu.Formats.Bids;
using EegGpu.Formats.Positions;
using EegGpu.Storage;

namespace EegGpu.Tests.Formats;

/// <summary>A cap whose labels say nothing of its frame, given in other frames.</summary>
public class FrameTests : Scratch
{
    private static readonly Point3[] Cap =
    [
        .. StandardPositions.Cap32.Select(label => StandardPositions.Find(label)!.Value),
    ];
    private static readonly string[] Numbered = [.. Cap.Select((_, i) => $"E{i + 1}")];
    private static readonly (string, Point3)[] Fiducials =
    [
        ("NAS", new(0, 0.08, 0)),
        ("LPA", new(-0.08, 0, 0)),
        ("RPA", new(0.08, 0, 0)),
    ];

    [Theory]
    [InlineData("sub-01/eeg/sub-01_", "", """{"EEGCoordinateSystem": " 4DBti "}""")]
    [InlineData("sub-01/sub-01_", "", """{"EEGCoordinateSystem": "EEGLAB-HJ", "Other": NaN,}""")]
    [InlineData("", "space-CTF_", """{"EEGCoordinateSystem": "CTF"}""")]
    [InlineData("sub-01/eeg/sub-01_space-CapTrak_", "space-CTF_", """{"EEGCoordinateSystem": "CapTrak"}""")]
    [InlineData("", "", """{"EEGCoordinateSystem": "Other", "EEGCoordinateSystemDescription": "As in EEGLAB, ALS."}""")]
    [InlineData(
        "",
        "",
        """{"AnatomicalLandmarkCoordinates": {"NAS": [0.08, 0, 0], "LPA": [0, 0.08, 0], "RPA": [0, -0.08, 0]}}"""
    )]
    public void BidsSaysWhereTheNoseIs(string descriptionPrefix, string space, string description)
    {
        string path = Bids($"sub-01_{space}electrodes.tsv");
        Write($"{descriptionPrefix}coordsystem.json", description);
        Assert.Empty(AssertCap(path).Warnings);
    }

    [Fact]
    public void WithNothingToShowTheNoseItIsSaidAndAxesSettleIt()
    {
        string path = Bids("sub-01_electrodes.tsv");
        Write(
            "coordsystem.json",
            """
            {"EEGCoordinateSystem": "Other", "AnatomicalLandmarkCoordinateSystem": "ACPC",
             "AnatomicalLandmarkCoordinates": {"NAS": [0, 80, 0], "LPA": [-80, 0, 0], "RPA": [80, 0, 0]}}
            """
        );
        Assert.Contains("give --axes", Run("info", path).Succeeded().Error, StringComparison.Ordinal);
        Assert.Empty(AssertCap(path, new ReadOptions { Axes = "als" }).Warnings);
        AssertRefused(["info", path, "--axes", "RLS"], "--axes is 'RLS'");
    }

    [Fact]
    public void EveryOrderAndMirrorOfTheAxesIsPutRight()
    {
        Assert.Equal(48, Axes.All.Length);
        string numbered = Edf("numbered.edf", Numbered);
        string labelled = Edf("labelled.edf", StandardPositions.Cap32);
        foreach (var axes in Axes.All)
        {
            string Sfp(IEnumerable<(string, Point3)> points) => Write("a.sfp", Lines(points, axes));
            AssertCap(numbered, new() { Electrodes = Sfp(Numbered.Zip(Cap)), Axes = axes.Code });

            var byLabels = AssertCap(labelled, new() { Electrodes = Sfp(StandardPositions.Cap32.Zip(Cap)) });
            Assert.Equal(axes.IsUpright ? 0 : 1, byLabels.Warnings.Count);
            var byFiducials = AssertCap(numbered, new() { Electrodes = Sfp([.. Numbered.Zip(Cap), .. Fiducials]) });
            Assert.Equal(axes.IsMirrored ? 1 : 0, byFiducials.Warnings.Count);
        }
    }

    [Fact]
    public void MisnamedEarsAreToldFromAMirrorImageByTheLabels()
    {
        string lines = Lines([.. StandardPositions.Cap32.Zip(Cap), .. Fiducials], Axes.Head);
        string swapped = Write("a.sfp", lines.Replace("LPA", "XXX").Replace("RPA", "LPA").Replace("XXX", "RPA"));
        var recording = AssertCap(Edf("a.edf", StandardPositions.Cap32), new() { Electrodes = swapped });
        Assert.Contains("ears are swapped", Assert.Single(recording.Warnings), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void BesaAndCapTrakFilesAgreeWithMne()
    {
        Write("a.elp", "EEG E1 -90 -72 85\nEEG E2 45 90 85\nEEG E3 60 51 85\nEEG E4 90 -36 85\nEEG E5 -45 0 85\n");
        Write("a.bvct", ElectrodeTexts.Of("captrak.bvct"));
        Run("convert", Edf("a.edf", Numbered[..5]), "--electrodes", In("a.elp"), "-o", In("elp.h5")).Succeeded();
        Run("convert", Edf("b.edf", ["Cz", "C4", "O1"]), "--electrodes", In("a.bvct"), "-o", In("bvct.h5")).Succeeded();
        Python(
            """
            import mne
            besa = mne.channels.read_custom_montage('a.elp', head_size=0.085)
            captrak = mne.channels.montage.transform_to_head(mne.channels.read_dig_captrak('a.bvct'))
            for name, montage in ('elp.h5', besa), ('bvct.h5', captrak):
                ours = h5py.File(name)['recording']
                theirs = montage.get_positions()['ch_pos']
                assert_allclose(ours['positions'], [theirs[label] for label in ours['channels'].asstr()], atol=1e-7)
            """
        );
    }

    [Theory]
    [InlineData("E33", "Cz")]
    [InlineData("VREF", "E33")]
    [InlineData("Vertex Reference", "Cz")]
    public void TheLastChannelOfAnEgiNetIsItsVertex(string channel, string electrode)
    {
        string file = Write("a.sfp", Lines([.. Numbered.Zip(Cap), (electrode, new(0, 0, 0.125))], Axes.Head));
        using var recording = RecordingFile.Open(Edf("a.edf", [.. Numbered, channel]), new() { Electrodes = file });
        Assert.Equal(0.125, recording.Channels[^1].Position!.Value.Z, 1e-9);
    }

    [Fact]
    public void XmlFetchesAndExpandsNothing()
    {
        string secret = new Uri(Write("secret.txt", "Cz")).AbsoluteUri;
        string text = ElectrodeTexts.Of("captrak.bvct").Replace(">Cz<", ">&outside;<");
        string file = Write("a.bvct", $"<!DOCTYPE r [<!ENTITY outside SYSTEM \"{secret}\">]>{text}");
        AssertRefused(["info", Edf("a.edf", ["Cz"]), "--electrodes", file], "undeclared entity");
    }

    [Fact]
    public void BidsTablesReplaceMarkersAreInheritedAndNeverLoseAnEventSilently()
    {
        Directory.CreateDirectory(In("sub-01/eeg"));
        string marks = "+0\u0014\u0014\0+1\u0014S 1\u0014\0+2\u00150.5\u0014BAD_jaw\u0014\0";
        var builder = new EdfBuilder(new("Cz"), new("Pz"), Signal.Annotations(record => record == 0 ? marks : ""));
        string path = In("sub-01/eeg/sub-01_task-a_eeg.edf");
        File.WriteAllBytes(path, builder.Bytes());
        Write("channels.tsv", "name\ttype\tstatus\nPz\tEEG\tbad\n");
        Write("sub-01/sub-01_electrodes.tsv", "name\tx\ty\tz\ng1\t0\t0\t90\n");
        Write("task-a_events.tsv", "onset\tduration\ttrial_type\n1.02\t0\tgo\nn/a\t0\tgo\n");
        using (var recording = RecordingFile.Open(path))
        {
            Assert.Equal(["go", "BAD_jaw"], recording.Events.Select(marker => marker.Label));
            Assert.True(recording.Channels[1].IsBad);
            Assert.Contains("1 event with no onset", recording.Warnings[0], StringComparison.Ordinal);
            Assert.Contains("table was not used", recording.Warnings[1], StringComparison.Ordinal);
        }

        Write("task-a_events.tsv", "onset\tduration\ttrial_type\n1\t0\tgo\n#DIV/0!\t0\tgo\n");
        AssertRefused(["info", path], "'#DIV/0!'");
    }

    [Theory]
    [InlineData("x to the right ear, y to the nose, z up. Exported with EEGLAB", "RAS")]
    [InlineData("The X axis points towards the nasion, the Y axis towards the left ear; digitized with CapTrak", "ALS")]
    [InlineData("The x-axis runs from LPA to RPA. The y-axis is orthogonal to x through the nasion.", "RAS")]
    [InlineData("RAS, converted from CTF", "RAS")]
    [InlineData("As in EEGLAB", "ALS")]
    [InlineData("x to the nose, measured with CapTrak", null)]
    [InlineData("nose along x and left along y and up along z", null)]
    public void WordsAboutTheAxesWinOverAProductsName(string description, string? axes) =>
        Assert.Equal(axes, DescribedAxes.In(description)?.Code);

    [Fact]
    public void OfTwoSpacesTheHeadsOwnIsTaken()
    {
        string path = Bids("sub-01_space-CTF_electrodes.tsv");
        Write("sub-01/eeg/sub-01_space-ACPC_electrodes.tsv", "name\tx\ty\tz\nE1\t0\t0\t90\n");
        Assert.Contains("space-CTF", Assert.Single(AssertCap(path).Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void NoRowOfABidsTableIsLostWithoutAWord()
    {
        string path = Edf("sub-01_eeg.edf", ["Cz"]);
        Write("sub-01_channels.tsv", "name\tstatus\nCh1\tbad\n");
        Write("sub-01_events.tsv", "trial_type\tonset\n# a note\n#1\t0.2\n%50\t0.4\n");
        using (var recording = RecordingFile.Open(path))
        {
            Assert.Equal(["#1", "%50"], recording.Events.Select(marker => marker.Label));
            Assert.Contains("Ch1", Assert.Single(recording.Warnings), StringComparison.Ordinal);
        }

        Write("sub-01_events.tsv", "onset\tduration\n1\t#VALUE!\n");
        AssertRefused(["info", path], "duration", "'#VALUE!'");
    }

    [Theory]
    [InlineData(".vhdr")]
    [InlineData(".set")]
    [InlineData(".edf")]
    [InlineData(".fif")]
    public void AFileThatWeWroteInheritsNoEvents(string extension)
    {
        string path = In($"sub-01_desc-cut_eeg{extension}");
        var cut = new Recording(new double[1, 100], [new("Cz")], 100) { Events = [new(0.5, "own")] };
        Export.Recording(path, cut, new WriteOptions());
        Write("sub-01_events.tsv", "onset\ttrial_type\n0.9\tinherited\n");
        using var kept = RecordingFile.Open(path);
        Assert.Equal(0.5, Assert.Single(kept.Events).Onset);
        Write("sub-01_desc-cut_events.tsv", "onset\ttrial_type\n0.7\tcurated\n");
        using var replaced = RecordingFile.Open(path);
        Assert.Equal("curated", Assert.Single(replaced.Events).Label);
    }

    [Theory]
    [InlineData("", 0.13, 0)]
    [InlineData("90", 0.09, 1)]
    public void BesasRadiiLeaveTheHeadLowerAndItIsSaid(string radius, double vertex, int warnings)
    {
        const string Angles = "E1 -90 -72 R\nE2 45 90 R\nE3 60 51 R\nE4 90 -36 R\nE5 0 0 R\n";
        var options = new ReadOptions { Electrodes = Write("a.elp", Angles.Replace("R", radius)) };
        using var recording = RecordingFile.Open(Edf("a.edf", Numbered[..5]), options);
        Assert.Equal(vertex, recording.Channels[^1].Position!.Value.Z, 1e-9);
        Assert.Equal(warnings, recording.Warnings.Count);
    }

    private static string Lines(IEnumerable<(string Label, Point3 Place)> points, Axes axes) =>
        string.Concat(
            from point in points
            let place = axes.ToHead.Transposed * point.Place * 1000
            select $"{point.Label}\t{place.X}\t{place.Y}\t{place.Z}\n"
        );

    private static Recording AssertCap(string path, ReadOptions? options = null)
    {
        using var recording = RecordingFile.Open(path, options);
        Close.Within(
            Cap.ToRows().Flatten(),
            recording.Channels.Select(one => one.Position!.Value).ToArray().ToRows().Flatten(),
            1e-9
        );
        return recording;
    }

    private string Edf(string name, string[] labels)
    {
        File.WriteAllBytes(In(name), new EdfBuilder([.. labels.Select(label => new Signal(label))]).Bytes());
        return In(name);
    }

    /// <summary>A recording whose table has x to the nose and y to the left.</summary>
    private string Bids(string table)
    {
        Directory.CreateDirectory(In("sub-01/eeg"));
        Write("dataset_description.json", "{}");
        var rows = Numbered.Zip(Cap, (label, place) =>
            $"{label}\t{1000 * place.Y}\t{-1000 * place.X}\t{1000 * place.Z}\n"
        );
        Write($"sub-01/eeg/{table}", "name\tx\ty\tz\n" + string.Concat(rows));
        return Edf("sub-01/eeg/sub-01_task-a_eeg.edf", Numbered);
    }
}
