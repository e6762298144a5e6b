using EegGpu.Formats;

namespace EegGpu.Tests.Formats;

/// <summary>Files that other tools wrote, held against what those tools read.</summary>
public class PeerTests : Scratch
{
    private static readonly string[] PublicRecordings =
    [
        "edf/chtypes_edf.edf",
        "edf/duplicate_channel_labels.edf",
        "edf/test.bdf",
        "edf/test.edf",
        "edf/test_bdf_stim_channel.bdf",
        "edf/test_uneven_samp.edf",
        "edf/test_utf8_annotations.edf",
        "brainvision/Analyzer_nV_Export.vhdr",
        "brainvision/test.vhdr",
        "brainvision/test_old_layout_latin1_software_filter.vhdr",
        "brainvision/test_units.vhdr",
        "eeglab/eeglab_data.set",
        "eeglab/test_epochs_onefile.set",
        "eeglab/test_raw_2021.set",
        "egi/test_egi.raw",
        "fif/test_bin_raw.fif",
    ];

    [SkippableFact]
    public void EveryEeglabLayout()
    {
        Python(PeerFiles.Eeglab);
        string[] names = ["old", "flat", "external", "renamed", "old73", "external73", "epoched", "epoched73"];
        foreach (string name in names)
        {
            using var recording = RecordingFile.Open(In($"{name}.set"));
            int length = name.StartsWith("epoched", StringComparison.Ordinal) ? 5 : 10;
            var expected =
                from epoch in Enumerable.Range(0, 10 / length)
                from channel in Enumerable.Range(0, 3)
                from time in Enumerable.Range(0, length)
                select (100 * channel + epoch * length + time) * 1e-6;
            Close.Within(expected, recording.All(), 1e-15);
            Assert.Equal(
                "Cz:eeg Fz:eeg Vert:eog",
                string.Join(' ', recording.Channels.Select(channel => $"{channel.Label}:{channel.Type}"))
            );
            Close.Within([0, 0.06, 0.06], new[] { recording.Channels[1].Position!.Value }.ToRows().Flatten(), 1e-12);
            Assert.Equal(
                [("gö", 0), ("7", 10 / length - 1)],
                recording.Events.Select(marker => (marker.Label, marker.Epoch))
            );
            Close.Within(length == 10 ? [0.02, 0.07] : [0, 0], recording.Events.Select(marker => marker.Onset), 1e-12);
            Assert.Equal(name == "renamed" ? 1 : 0, recording.Warnings.Count);
        }
    }

    [SkippableFact]
    public void FifAsMneWritesIt()
    {
        Python("spacing, samples = 0.01, 20000\n" + PeerFiles.Fif + "raw.save('split_raw.fif', split_size='2MB')");
        Assert.True(File.Exists(In("split_raw-1.fif")));
        foreach (string name in new[] { "a_raw.fif", "a_raw.fif.gz", "split_raw.fif", "a-epo.fif" })
            Run("convert", In(name), "-o", In($"{name}.h5")).Succeeded();
        AssertRefused(["info", In("a-ave.fif")], "--condition", "'tone/left'");
        Run("convert", In("a-ave.fif"), "--condition", 2, "-o", In("a-ave.fif.h5")).Succeeded();
        Python(
            PeerFiles.Comparison
                + """
                for name in ('a_raw.fif', 'a_raw.fif.gz', 'split_raw.fif'):
                    same(name + '.h5', mne.io.read_raw_fif(name))
                assert same('a-epo.fif.h5', mne.read_epochs('a-epo.fif'))[1] == [('tone/left', 0)] * 200
                assert same('a-ave.fif.h5', mne.read_evokeds('a-ave.fif', 1))[0].attrs['averaged_trials'] == 200
                """
        );

        AssertFindsTheFifSource("a-ave.fif", "--condition", "tone/left");
        AssertFindsTheFifSource("a-epo.fif.h5", "--event", "left");
        AssertFindsTheFifSource("a_raw.fif", "--event", "5", "--to", "0.2");

        File.WriteAllBytes(In("cut_raw.fif"), File.ReadAllBytes(In("a_raw.fif"))[..100_000]);
        using var cut = RecordingFile.Open(In("cut_raw.fif"));
        Assert.Equal(600, cut.SampleCount);
        Assert.Contains("cut off", Assert.Single(cut.Warnings), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void ThePublicRecordingsAgreeWithMne()
    {
        string folder = Needs.Recording("");
        string[] files = [.. PublicRecordings.Select(name => Path.Combine(folder, name))];
        foreach (string file in files)
            Run("convert", file, "-o", In($"{Path.GetFileName(file)}.h5")).Succeeded();
        string averages = Path.Combine(folder, "fif/test-ave.fif.gz");
        for (int condition = 1; condition <= 4; condition++)
            Run("convert", averages, "--condition", condition, "-o", In($"{condition}.h5")).Succeeded();
        Python(
            PeerFiles.Comparison
                + """
                for path in args[1:]:
                    name = path.split('/')[-1]
                    if name == 'test_epochs_onefile.set':
                        same(name + '.h5', mne.read_epochs_eeglab(path))
                    elif name == 'test_egi.raw':  # MNE adds a channel that sums the others
                        raw = mne.io.read_raw_egi(path)
                        _, events = same(name + '.h5', raw, raw.ch_names[:-1])
                        ours = [(raw.event_id[label], round(onset * 250)) for label, onset in events]
                        theirs = [(code, sample) for sample, _, code in mne.find_events(raw)]
                        assert sorted(ours) == sorted(theirs)
                    else:  # MNE would upsample the slower channel of the mixed-rate file
                        same(name + '.h5', mne.io.read_raw(path), ['3Hz +5/-5 V'] if 'uneven' in name else None)
                for number, evoked in enumerate(mne.read_evokeds(args[0] + '/fif/test-ave.fif.gz', proj=False)):
                    same(f'{number + 1}.h5', evoked)
                """,
            [folder, .. files]
        );
    }

    [SkippableTheory]
    [InlineData("left")]
    [InlineData("right")]
    public void MnesOwnFilesLocalizeAsTheirHdf5CopiesDo(string side)
    {
        // Rounding parts the two runs' chains, so they need enough particles to agree to a millimetre.
        object[] common = ["--from", 0.08, "--to", 0.11, "--particles", 20_000, "--sampler-particles", 8000];
        string copy = Needs.Recording($"hdf5/{side}-visual.h5");
        string copiedHead = Needs.Recording("hdf5/sample-head.h5");
        Run(["localize", copy, "--head", copiedHead, "-o", In("copy.h5"), .. common]).Succeeded();

        string averages = Needs.Recording("fif/test-ave.fif.gz");
        string noise = Needs.Recording("fif/test-cov.fif");
        string head = Needs.Recording("fif/sample-eeg-volume-fwd.fif");
        object[] options = ["--condition", $"{side} visual", "--noise", noise, "--head", head, "--exclude", "EEG 053"];
        Run(["localize", averages, .. options, "-o", In("fif.h5"), .. common]).Succeeded();

        Close.Within(Numbers(In("copy.h5"), "sources/positions"), Numbers(In("fif.h5"), "sources/positions"), 0.001);
    }

    [SkippableFact]
    public void EeglabsSampleNeedsOnlyItsEvent()
    {
        string sample = Needs.Recording("eeglab/eeglab_data.set");
        var json = Run("localize", sample, "--event", "square", "--json").Succeeded().Json;
        Assert.NotEmpty(json["sources"]!.AsArray());
    }

    [SkippableFact]
    public void ThePublicElectrodeFilesPointTheSameWayAsMnes()
    {
        string[] files = Directory.GetFiles(Needs.Recording("electrodes"));
        foreach (string file in files)
        {
            string[] labels =
            [
                .. EegGpu.Formats.Positions.ElectrodeFile.Read(file).Electrodes.Select(electrode => electrode.Label),
            ];
            Channel[] channels = [.. labels.Select(label => new Channel(label))];
            string blank = Save(new Recording(new double[labels.Length, 1], [.. channels], 1));
            Run("convert", blank, "--electrodes", file, "-o", In($"{Path.GetFileName(file)}.h5")).Succeeded();
        }

        Python(
            """
            import mne

            def normalized(positions, labels):
                points = np.array([positions[label] for label in labels])
                centred = points - points.mean(0)
                return centred / np.linalg.norm(centred, axis=1).mean()

            for path in args:
                ours = h5py.File(path.split('/')[-1] + '.h5')['recording']
                ours = dict(zip(ours['channels'].asstr(), ours['positions'][()]))
                if path.endswith(('.ced', '.tsv')):  # which this MNE does not read
                    assert ours['C4'][0] > 0.05 and ours['F3'][1] > 0.04 and ours['Cz'][2] > 0.085, path
                    continue
                head_size = None if path.endswith(('.sfp', '.elc')) else 0.09
                montage = mne.channels.read_custom_montage(path, head_size=head_size)
                theirs = mne.channels.montage.transform_to_head(montage).get_positions()['ch_pos']
                labels = list(theirs)
                tolerance = 1e-2 if path.endswith('.txt') else 1e-3  # MNE cuts theta and phi to whole degrees
                assert_allclose(normalized(ours, labels), normalized(theirs, labels), atol=tolerance, err_msg=path)
            """,
            files
        );
    }

    /// <summary>
    /// The projector takes half of the source's pattern, so the source is found only if the lead field loses it too.
    /// </summary>
    private void AssertFindsTheFifSource(string input, params string[] selection)
    {
        object[] model = ["--head", In("a-fwd.fif"), "--noise", In("a-cov.fif"), "--particles", 3000];
        var outcome = Run(["localize", In(input), .. selection, .. model, "-o", In("out.h5"), "--overwrite"]);
        outcome.Succeeded();

        var found = Numbers(In("out.h5"), "sources/positions").ToPoints()[0];
        Assert.InRange(found.DistanceTo(new(0.03, 0.02, 0.09)), 0, 0.002);
        string[] warnings = outcome.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var badChannels = warnings.Select(line => line.Split("bad in the ")[^1]);
        Assert.Equal(["head model: O1.", "noise covariance: F3."], badChannels);
    }
}
