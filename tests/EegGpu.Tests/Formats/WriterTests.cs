using CsCheck;
using EegGpu.Electrodes;
using EegGpu.Formats;
using EegGpu.Signals;
using EegGpu.Simulation;
using EegGpu.Storage;

namespace EegGpu.Tests.Formats;

/// <summary>What we write, as MNE reads it and as we do.</summary>
public class WriterTests : Scratch
{
    private static readonly string[] Continuous = ["a-raw.fif", "a-raw.fif.gz", "a.edf", "a.bdf", "a.vhdr", "a.set"];

    [SkippableFact]
    public void MneReadsEveryFormat()
    {
        string input = Save(Sample());
        foreach (string name in Continuous)
            Run("convert", input, "-o", In(name)).Succeeded();
        foreach (string name in new[] { "trials.h5", "a-epo.fif", "a-ave.fif", "trials.set" })
            Run("convert", input, "--event", "go, \"fast\"", "--from", -0.1, "--to", 0.2, "-o", In(name)).Succeeded();
        Export.Recording(In("oblique-ave.fif"), Oblique(), new WriteOptions());
        Export.Recording(In("oblique.set"), Oblique(), new WriteOptions());
        Python(
            """
            import mne

            oblique, = mne.read_evokeds('oblique-ave.fif')
            assert not oblique.info['projs']
            assert_allclose(mne.io.read_raw('oblique.set').get_data(), oblique.data, rtol=1e-6)

            def check(theirs, ours, data, name):
                assert theirs.ch_names == list(ours['channels'].asstr()), name
                assert theirs.info['sfreq'] == 250
                assert_allclose(theirs.get_data(), data, atol=2e-9 if name == 'a.edf' else 2e-11, err_msg=name)
                if '.fif' in name or '.set' in name:
                    assert theirs.get_channel_types()[-1] == 'eog', name
                if not name.endswith('df'):
                    places = [channel['loc'][:3] for channel in theirs.info['chs'][:-1]]
                    assert_allclose(places, ours['positions'][:-1], atol=1e-6, err_msg=name)
                if '.fif' in name:
                    assert theirs.info['bads'] == ['C3'] and theirs.info['projs'][0]['active'], name

            ours = h5py.File('recording.h5')['recording']
            for name in args:
                theirs = mne.io.read_raw(name) if not name.endswith('gz') else mne.io.read_raw_fif(name)
                check(theirs, ours, ours['data'], name)
                notes = [one for one in theirs.annotations if not one['description'].endswith(('boundary', 'Segment/'))]
                labels = [note['description'].split('/')[-1] for note in notes]
                assert labels == list(ours['events/label'].asstr()), name
                assert_allclose([note['onset'] for note in notes], ours['events/onset'], atol=1e-6, err_msg=name)
                assert_allclose(notes[-1]['duration'], 0.2, err_msg=name)
                assert len(notes) < len(theirs.annotations), name

            trials = h5py.File('trials.h5')['recording']
            for name, read in ('a-epo.fif', mne.read_epochs), ('trials.set', mne.read_epochs_eeglab):
                theirs = read(name)
                check(theirs, trials, trials['data'], name)
                assert list(theirs.event_id) == ['go, "fast"'] and abs(theirs.tmin + 0.1) < 1e-9, name
            average, = mne.read_evokeds('a-ave.fif')
            assert average.nave == 2 and average.comment == 'go, "fast"'
            assert_allclose(average.data, np.mean(trials['data'], 0), atol=2e-11)
            """,
            Continuous
        );
    }

    [Fact]
    public void WeReadEveryFormatAndAreToldWhatItLoses()
    {
        var sample = Sample();
        foreach (string name in Continuous)
        {
            string warnings = string.Concat(Export.Recording(In(name), sample, new WriteOptions()));
            using var read = RecordingFile.Open(In(name));
            Assert.Equal(
                sample.Channels.Select(one => (one.Label, one.Type)),
                read.Channels.Select(one => (one.Label, one.Type))
            );
            Close.Within(sample.All(), read.All(), name == "a.edf" ? 2e-9 : 2e-11);
            Assert.Equal(sample.Gaps, read.Gaps);
            Assert.Equal(2, EventChoice.Choose(read, "go, \"fast\"", "--event").Count);
            Assert.Contains(BadSpans.Marks(read), mark => Math.Abs(mark.Duration - 0.2) < 1e-6);
            Assert.Equal(read.Channels[1].IsBad, !warnings.Contains("bad marks of C3", StringComparison.Ordinal));
            Assert.Equal(read.ProjectorCount == 1, !warnings.Contains("patterns", StringComparison.Ordinal));
            bool isPlaced = read.Channels[2].Position?.DistanceTo(sample.Channels[2].Position!.Value) < 1e-6;
            Assert.Equal(isPlaced, !warnings.Contains("positions", StringComparison.Ordinal));
        }
    }

    [Theory]
    [InlineData("a-epo.fif")]
    [InlineData("a.vhdr")]
    [InlineData("a.set")]
    public void TrialsComeBackAsTrials(string name)
    {
        string[] selection = ["--event", "go, \"fast\"", "--from", "-0.1", "--to", "0.2"];
        Run(["convert", Save(Sample()), .. selection, "-o", In("trials.h5")]).Succeeded();
        Run("convert", In("trials.h5"), "-o", In(name)).Succeeded();
        using var wanted = RecordingFile.Open(In("trials.h5"));
        using var read = RecordingFile.Open(In(name));
        Assert.Equal((2, -0.1), (read.EpochCount, Math.Round(read.StartTime, 9)));
        Close.Within(wanted.All(), read.All(), 2e-11);
        Assert.Equal([0, 1], EventChoice.Choose(read, "go, \"fast\"", "--event").Select(marker => marker.Epoch));
    }

    [Fact]
    public void AnyLabelSurvivesOrIsReported() =>
        Gen.Select(
                Gen.String[Gen.Char["aZ1 ,;:/\"'=%éЖ眼\t"], 1, 20].Array[3],
                Gen.Int[2, 700],
                Gen.OneOfConst(128, 250, 600.615)
            )
            .Sample(
                (texts, samples, rate) =>
                {
                    Channel[] channels = [new($"a{texts[0]}a"), new($"b{texts[1]}b") { IsBad = true }];
                    var written = new Recording(new double[2, samples], channels, rate)
                    {
                        Events = [new(1 / rate, $"c{texts[2]}c")],
                    };
                    foreach (string name in Continuous)
                    {
                        string warnings = string.Concat(
                            Export.Recording(In(name), written, new() { Overwrite = true })
                        );
                        using var read = RecordingFile.Open(In(name));
                        Assert.Equal(rate, read.SampleRate, 1e-4);
                        Assert.Equal(1 / rate, read.Events[0].Onset, 1e-6);
                        Assert.True(
                            read.SampleCount == samples || warnings.Contains("filled up", StringComparison.Ordinal)
                        );
                        foreach (
                            var (before, after) in written
                                .Labels.Append(written.Events[0].Label)
                                .Zip([.. read.Labels, read.Events[0].Label])
                        )
                            Assert.True(
                                before == after
                                    || warnings.Contains($"'{before}' as '{after}'", StringComparison.Ordinal),
                                $"{name}: {before} to {after}"
                            );
                    }
                },
                seed: "0000000000001",
                iter: 15,
                threads: 1
            );

    [Fact]
    public void APauseIsClosedUpAndTheEventsStayOnTheirSamples()
    {
        var paused = Sample() with { Resumptions = [new(500, 60)], Events = [new(60.4, "late"), new(99, "lost")] };
        string warnings = string.Concat(Export.Recording(In("a.edf"), paused, new WriteOptions()));
        using var read = RecordingFile.Open(In("a.edf"));
        Assert.Equal(2.4, read.Events.Single(marker => marker.Label == "late").Onset, 1e-9);
        Assert.Contains("lengths of the pauses", warnings, StringComparison.Ordinal);
        Assert.Contains("1 event outside", warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void WeStillReadThePatternsThatMneIsNotShownAndThePlaceOfAnEye()
    {
        string warnings = string.Concat(Export.Recording(In("a-ave.fif"), Oblique(), new WriteOptions()));
        Assert.Contains("MNE will not see 1 removed pattern", warnings, StringComparison.Ordinal);
        using var read = RecordingFile.Open(In("a-ave.fif"));
        Assert.Equal(1, read.ProjectorCount);
        Assert.Equal(0.08, read.Channels[2].Position!.Value.Y, 1e-6);
    }

    [Theory]
    [InlineData("a.set")]
    [InlineData("a.vhdr")]
    public void OtherChannelsKeepTheirSizeAndAnAverageWarnsOfMnesStart(string name)
    {
        string warnings = string.Concat(Export.Recording(In(name), Oblique(), new WriteOptions()));
        Assert.Contains("MNE reads this file as continuous from 0 s", warnings, StringComparison.Ordinal);
        using var read = RecordingFile.Open(In(name));
        Close.Within(Oblique().All(), read.All(), 1e-11);
    }

    [Fact]
    public void QuotesRoundAMarkerAreNoPartOfIt()
    {
        Export.Recording(In("a.vhdr"), Oblique() with { StartTime = 0 }, new WriteOptions());
        Write("a.vmrk", "[Marker Infos]\nMk1=\"Stimulus,go,2,1,0\"\n");
        using var read = RecordingFile.Open(In("a.vhdr"));
        Assert.Equal("Stimulus/go", Assert.Single(read.Events).Label);
    }

    [Fact]
    public void ACompanionIsNeverWrittenOverUnasked()
    {
        string input = Save(Sample());
        Write("a.vmrk", "mine");
        AssertRefused(["convert", input, "-o", In("a.vhdr")], "a.vmrk already exists");
        AssertRefused(["convert", input, "-o", In("a-epo.fif")], "continuous", "--event");
        Assert.Contains("holds HDF5", Run("convert", input, "-o", In("a.csv")).Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void SourcesAsATableAndAsMnesDipoles()
    {
        string input = Save(new DipoleSimulation { Dipoles = 2, ChannelCount = 32 }.Run());
        object[] outputs = ["-o", In("s.h5"), "--csv", In("s.csv"), "--dip", In("s.dip")];
        Run(["localize", input, "--particles", 2000, .. outputs]).Succeeded();
        Python(
            """
            import csv, mne
            sources, dipoles = h5py.File('s.h5')['sources'], mne.read_dipole('s.dip')
            peaks = np.abs(sources['waveforms']).argmax(1)
            assert_allclose(dipoles.pos, sources['positions'], atol=1e-6)
            assert_allclose(dipoles.times, sources['times'][()][peaks], atol=1e-6)
            moments = [moment[:, peak] for moment, peak in zip(sources['moments'], peaks)]
            assert_allclose(dipoles.ori * dipoles.amplitude[:, None], moments, atol=1e-11)
            assert dipoles.gof.min() > 50
            table = [[float(row[axis + '_mm']) for axis in 'xyz'] for row in csv.DictReader(open('s.csv'))]
            assert_allclose(table, 1000 * sources['positions'][()], atol=1e-3)
            """
        );
    }

    /// <summary>A response that is not orthogonal to its removed pattern, as after ICA.</summary>
    private static Recording Oblique()
    {
        Channel[] channels =
        [
            new("Fz"),
            new("Oz"),
            new("VEOG", "eog", new(0, 0.08, 0)),
            new("EXG1", "misc"),
            new("MEG1", "meg"),
        ];
        var recording = new Recording(new double[channels.Length, 10], channels, 100)
        {
            StartTime = -0.02,
            Projectors = [new(["Fz", "Oz"], [1, 0.5])],
        };
        return recording.Change((channel, _, _) => 1e-5 * (1 + channel));
    }

    private static Recording Sample()
    {
        static Channel Placed(string label, string site) =>
            new(label, "eeg", StandardPositions.Find(site)!.Value * 1.03);
        Channel[] channels =
        [
            Placed("Fz", "Fz"),
            Placed("C3", "C3") with
            {
                IsBad = true,
            },
            Placed("a, b", "P4"),
            Placed("Oz", "Oz"),
            Placed("T8", "T8"),
            new("VEOG", "eog"),
        ];
        var noise = new HostRandom(1);
        var recording = new Recording(new double[channels.Length, 1000], channels, 250)
        {
            Events = [new(0.4, "go, \"fast\""), new(1.2, "go, \"fast\""), new(3, "BAD_jaw") { Duration = 0.2 }],
            Projectors = [new(["Fz", "Oz"], [1, -1])],
        };
        return recording
            .Change((channel, _, _) => channel is 0 or 3 ? 1e-5 : 1e-4 * (noise.NextDouble() - 0.5))
            .BreakAt([600]);
    }
}
