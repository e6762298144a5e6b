using EegGpu.Formats;

namespace EegGpu.Tests.Formats;

/// <summary>GDF, Neuroscan's CNT and EGI's MFF, held against MNE.</summary>
public class VendorFileTests : Scratch
{
    /// <summary>Writes two channels of 40 samples at 100 Hz in each format.</summary>
    internal const string Files = """
        import os, struct
        steps = np.random.default_rng(0).integers(-900, 900, (2, 40))

        def padded(fields, size):
            part = bytearray(size)
            for at, (form, *values) in fields.items():
                struct.pack_into('<' + form, part, at, *values)
            return bytes(part)

        def gdf(name, version, types):
            first = version < '2'
            head = {0: ('8s', f'GDF {version}'.encode()), 184: ('q', 768) if first else ('H', 3),
                    236: ('qIII', 4, 1, 10, 2)}
            signals = {0: ('16s16s', b'Cz', b'Pz'), 208: ('4d', -100, -200, 100, 300),
                       240: ('4q' if first else '4d', -1000, -1000, 1000, 1000), 432: ('4I', 10, 10, *types)}
            signals.update({192: ('8s8s', b'uV', b'uV')} if first else {204: ('2H', 4275, 4274)})
            forms = [{3: '<i2', 16: '<f4'}[kind] for kind in types]
            records = [steps[c, r:r + 10].astype(forms[c]).tobytes() for r in range(0, 40, 10) for c in (0, 1)]
            table = struct.pack('<B3sI', 3, b'd', 2) if first else struct.pack('<B3sf', 3, b'\2', 100)
            events = struct.pack('<2I2H2H2I', 6, 21, 769, 32766, 0, 0, 10, 1)
            open(name, 'wb').write(padded(head, 256) + padded(signals, 512) + b''.join(records) + table + events)

        def cnt(name, width, stated):
            end = 1050 + 80 * width
            head = {0: ('11s', b'Version 3.0'), 370: ('H', 2), 376: ('H', 100), 864: ('i', stated),
                    886: ('ifi', end, 0, 1)}
            scale = {47: ('h', 7), 59: ('f', 17), 71: ('f', 1.5)}
            channels = [padded({0: ('10s', label), **scale}, 75) for label in (b'Cz', b'Pz')]
            events = [(9, 0, 0, 6), (0, 0, 2, 11), (0, 0, 0xC0, 21), (0, 0, 0xD0, 31)]
            table = b''.join(struct.pack('<HBBi11x', *kind, 1050 + 2 * width * at) for *kind, at in events)
            data = steps.T.astype(f'<i{width}').tobytes()
            table = struct.pack('<Bii', 2, len(table), 0) + table
            open(name, 'wb').write(padded(head, 900) + b''.join(channels) + data + table)

        def mff(name, categories):
            os.mkdir(name)
            header = struct.pack('<4i2i2ii', 1, 36, 160, 2, 0, 80, *[100 << 8 | 32] * 2, 0)
            first, second = (steps[:, at:at + 20].astype('<f4').tobytes() for at in (0, 20))
            open(f'{name}/signal1.bin', 'wb').write(header + first + struct.pack('<i', 0) + second)
            epoch = ('<epoch><beginTime>{}</beginTime><endTime>{}</endTime>'
                     '<firstBlock>{b}</firstBlock><lastBlock>{b}</lastBlock></epoch>')
            texts = {
                'epochs': epoch.format(0, 200000, b=1) + epoch.format(1000000, 1200000, b=2),
                'info': '<recordTime>2020-01-01T23:59:59.500000+01:00</recordTime>',
                'Events_a': '<event><beginTime>2020-01-02T00:00:00.600000+01:00</beginTime><code>stim</code></event>',
            }
            segment = '<cat><name>{}</name><seg><beginTime>{}</beginTime><evtBegin>{}</evtBegin></seg></cat>'
            if categories:
                texts['categories'] = segment.format('b', 1000000, 1050000) + segment.format('a', 0, 50000)
            for file, text in texts.items():
                open(f'{name}/{file}.xml', 'w').write(f'<root xmlns="urn:mff">{text}</root>')

        gdf('first.gdf', '1.25', (3, 3))
        gdf('second.gdf', '2.10', (16, 16))
        gdf('mixed.gdf', '2.10', (3, 16))
        cnt('narrow.cnt', 2, 0)
        cnt('wide.cnt', 4, 0)
        mff('paused.mff', categories=False)
        mff('cut.mff', categories=True)

        """;

    [SkippableFact]
    public void EachVariantOfTheFormats()
    {
        Python(Files);
        foreach (string name in new[] { "first.gdf", "second.gdf", "mixed.gdf", "narrow.cnt", "wide.cnt", "cut.mff" })
            Run("convert", In(name), "-o", In($"{name}.h5")).Succeeded();
        Python(
            PeerFiles.Comparison
                + """
                for name in 'first.gdf', 'second.gdf':
                    same(name + '.h5', mne.io.read_raw_gdf(name))
                assert_allclose(*(h5py.File(f'{name}.gdf.h5')['recording/data'] for name in ('mixed', 'second')))
                assert h5py.File('first.gdf.h5')['recording/gaps/sample'][0] == 20
                for name, width in ('narrow.cnt', 'int16'), ('wide.cnt', 'int32'):
                    mne.io.cnt.cnt._topo_to_sphere = lambda places, _: np.zeros((len(places), 3))
                    theirs = mne.io.read_raw_cnt(name, data_format=width)
                    ours = h5py.File(name + '.h5')['recording']
                    assert_allclose(ours['data'], theirs.get_data(), rtol=1e-6)
                    assert_allclose(ours['events/onset'], theirs.annotations.onset[:3])
                    assert list(ours['events/label'].asstr()) == ['9', 'KeyPad Response 2', 'BAD_rejected']
                    assert_allclose(ours['events/duration'][2], 0.1)
                """
        );

        using var paused = RecordingFile.Open(In("paused.mff"));
        Assert.Equal(
            (20, 1.0, "stim", 1.1),
            (Assert.Single(paused.Gaps), paused.TimeOf(20), paused.Events[0].Label, paused.Events[0].Onset)
        );
        using var cut = RecordingFile.Open(In("cut.mff/signal1.bin"));
        Assert.Equal((2, -0.05), (cut.EpochCount, Math.Round(cut.StartTime, 9)));
        Assert.Equal([("a", 0), ("b", 1), ("stim", 1)], cut.Events.Select(marker => (marker.Label, marker.Epoch)));
        Assert.Equal(paused.Read(20, 20), cut.Read(0, 20, epoch: 1));

        Write("paused.mff/Events_b.xml", "");
        File.Delete(In("paused.mff/epochs.xml"));
        using var damaged = RecordingFile.Open(In("paused.mff"));
        Assert.Single(damaged.Events);
        Assert.Matches("epochs.xml is missing.*Events_b.xml is empty", string.Concat(damaged.Warnings));
    }

    [Theory]
    [InlineData(2, 0, new[] { 6000, 20, 20, 20 }, 100, true)]
    [InlineData(2, 0, new[] { 200, 0 }, 100, true)]
    [InlineData(4, 0, new[] { 3, 3 }, 100, true)]
    [InlineData(2, 500, new[] { 200, 0 }, 101, true)]
    [InlineData(4, 500, new[] { 200, 200 }, 100, false)]
    public void TheWidthOfCntsSamplesIsFoundOrDoubted(int width, int level, int[] sizes, int samples, bool isSure)
    {
        var noise = new HostRandom(1);
        var values = Enumerable.Repeat(sizes, samples).SelectMany(frame => frame);
        int Value(int size) => size == 0 ? 0 : level + noise.Next(2 * size) - size;
        byte[] data = [.. values.SelectMany(size => BitConverter.GetBytes(Value(size))[..width])];
        var header = new byte[900 + 75 * sizes.Length];
        "Version 3.0"u8.CopyTo(header);
        (header[370], header[376]) = ((byte)sizes.Length, 100);
        BitConverter.GetBytes(header.Length + data.Length).CopyTo(header, 886);
        File.WriteAllBytes(In("a.cnt"), [.. header, .. data, 2, .. new byte[8]]);
        using var recording = RecordingFile.Open(In("a.cnt"));
        Assert.Equal((samples, isSure), (recording.SampleCount, recording.Warnings.Count == 0));
    }

    [SkippableFact]
    public void ThePublicRecordingsAgreeWithMne()
    {
        string[] names = ["gdf/test_1ch.gdf", "cnt/scan41_short.cnt", "egi/test_egi_multiepoch_paused.mff"];
        foreach (var (index, name) in names.Index())
            Run("convert", Needs.Recording(name), "-o", In($"{index}.h5")).Succeeded();
        Python(
            PeerFiles.Comparison
                + """
                same('0.h5', mne.io.read_raw_gdf(args[0]))
                same('1.h5', mne.io.read_raw_cnt(args[1]))

                # MNE fills the pauses with zeros, and gives each code a channel.
                theirs, ours = mne.io.read_raw_egi(args[2]), h5py.File('2.h5')['recording']
                assert list(ours['channels'].asstr()) == theirs.ch_names[:257]
                edges = [0, *ours['gaps/sample'], ours['data'].shape[1]]
                starts = np.round(250 * np.r_[0, ours['gaps/time']]).astype(int)
                recorded = np.hstack([theirs.get_data('eeg', at, at + n) for at, n in zip(starts, np.diff(edges))])
                assert_allclose(ours['data'], recorded, rtol=1e-6)
                assert_allclose(ours['positions'], [one['loc'][:3] for one in theirs.info['chs'][:257]], atol=1e-6)
                for code in set(ours['events/label'].asstr()):
                    onsets = ours['events/onset'][ours['events/label'].asstr()[()] == code]
                    assert list(np.unique((onsets * 250).astype(int))) == list(np.flatnonzero(theirs.get_data(code)))
                """,
            [.. names.Select(Needs.Recording)]
        );

        string averages = Needs.Recording("egi/test_egi_evoked.mff");
        AssertRefused(["info", averages], "--condition", "'Category 2'");
        using var average = RecordingFile.Open(averages, new ReadOptions { Condition = "Category 1" });
        Assert.Equal((3, 5), (average.AveragedTrials, average.SampleCount));
        Assert.Equal(
            ["E8", "E11", "E17", "E28", "ECG"],
            average.Channels.Where(one => one.IsBad).Select(one => one.Label)
        );
    }
}
