using EegGpu.Formats;
using EegGpu.Simulation;

namespace EegGpu.Tests.Storage;

public class Hdf5Tests : Scratch
{
    [SkippableFact]
    public void H5pyReadsOurFiles()
    {
        Run("simulate", "dipoles", "--dipoles", 2, "--sfreq", 250, "-o", In("two.h5")).Succeeded();
        Run("simulate", "dipoles", "--dipoles", 0, "--sfreq", 250, "-o", In("none.h5")).Succeeded();
        foreach (string name in new[] { "two", "none" })
            Run("localize", In($"{name}.h5"), "--particles", 2000, "-o", In($"{name}-out.h5")).Succeeded();
        Python(
            """
            import hashlib
            def described(name, item):
                if isinstance(item, h5py.Dataset):
                    assert item.attrs['unit'] and len(item.attrs['dimensions'].split(',')) == item[()].ndim, name
            for name, count in (('two', 2), ('none', 0)):
                given, result = h5py.File(f'{name}.h5'), h5py.File(f'{name}-out.h5')
                given.visititems(described)
                result.visititems(described)
                assert given['recording/data'].shape == (64, 100) and given['recording'].attrs['sfreq'] == 250
                assert given['recording/channels'].asstr()[0] == 'Fp1'
                assert given['truth/moments'].shape == (count, 3, 100)
                assert result.attrs['format_version'] == 1
                assert result.attrs['command'] == 'localize'
                assert result.attrs['device']
                assert result.attrs['input_sha256'] == hashlib.sha256(open(f'{name}.h5', 'rb').read()).hexdigest()
                assert json.loads(result.attrs['options'])['moment_step'] > 0
                assert result['sources/positions'].shape == (count, 3)
                assert result['sources/moments'].shape == (count, 3, 100)
                assert result['filter/tracks'].shape == (100, 5, 3)
                assert result['sources/waveforms'].shape == (count, 100)
                assert_allclose(result['filter/count_probability'][()].sum(axis=1), 1)
                assert_allclose(result['sources/times'], np.arange(-25, 75) / 250, atol=1e-12)
                filtered = result['sources/spatial_filters'][()] @ result['fit/data'][()]
                assert_allclose(filtered, result['sources/waveforms'], atol=1e-13)
            """
        );
    }

    [SkippableFact]
    public void WeReadEveryTypeThatH5pyWrites()
    {
        Python(
            """
            data = np.arange(600).reshape(3, 200) % 100
            types = ['<f2', '>f2', '<f4', '>f4', '<f8', '>f8', 'g',
                     'u1', 'i1', '>i2', '<u2', '<i4', '>u4', '<i8', '>i8']
            layouts = [
                {},
                dict(compression='gzip', shuffle=True, fletcher32=True),
                dict(compression='lzf'),
                dict(chunks=(2, 7), maxshape=(3, None)),
            ]
            labels = ['Cz', 'Fµ', 'E 3']
            encoded = [label.encode() for label in labels]
            spellings = [labels, np.array(encoded), np.array(encoded, h5py.string_dtype('utf-8', 9))]
            unusual_rates = {0: [100.0], 1: '100'}
            for i, kind in enumerate(types):
                version = 'latest' if i % 4 == 1 else 'earliest'
                with h5py.File(f'{i}.h5', 'w', libver=version, track_order=i % 5 == 0) as file:
                    file.create_dataset('recording/data', data=data.astype(kind), **layouts[i % 4])
                    file['recording/channels'] = spellings[i % 3]
                    file['recording'].attrs['sfreq'] = unusual_rates.get(i, np.array(100, kind))
            """
        );
        Assert.All(Enumerable.Range(0, 15), i =>
        {
            using var recording = RecordingFile.Open(In($"{i}.h5"));
            Assert.Equal(100, recording.SampleRate);
            Assert.Equal(["Cz", "Fµ", "E 3"], recording.Labels);
            Assert.Equal(Enumerable.Range(0, 600).Select(value => value % 100.0), recording.All());
            Assert.Equal([13, 14, 13, 14, 13, 14], recording.Read(113, 2).Flatten());
        });
    }

    [SkippableFact]
    public void WrongShapesAndNewerFormatsAreRefused()
    {
        Python(
            """
            for name in ('transposed', 'newer', 'rateless'):
                with h5py.File(f'{name}.h5', 'w') as file:
                    file['recording/data'] = np.ones((50, 2) if name == 'transposed' else (2, 50))
                    file['recording/channels'] = ['a', 'b']
                    file.attrs['format_version'] = 2 if name == 'newer' else 1
            h5py.File('other.h5', 'w').create_group('images').file.close()
            """
        );
        AssertRefused(["info", In("transposed.h5")], "transposed");
        AssertRefused(["info", In("newer.h5")], "format 2", "Update");
        AssertRefused(["info", In("rateless.h5")], "--sfreq");
        AssertRefused(["info", In("other.h5")], "no /recording/data", "images");
    }

    [Fact]
    public void ARecordingSurvivesARoundTrip()
    {
        var simulated = new DipoleSimulation
        {
            Dipoles = 1,
            ChannelCount = 12,
            SampleRate = 100,
            Travel = 0.01,
        }.Run();
        Channel[] channels = [.. simulated.Channels.Select(channel => channel with { IsBad = false, Type = "eeg" })];
        channels[3] = channels[3] with { IsBad = true };
        channels[4] = channels[4] with { Type = "eog", Position = null };
        var original = simulated with
        {
            Channels = [.. channels],
            Events = [new(0.1, "=à <b>") { Duration = 0.5 }],
            Resumptions = [new(20, 7.5)],
            Projectors = [new(simulated.Labels, [.. Enumerable.Range(0, 12).Select(i => (double)i)])],
            Noise = new NoiseCovariance(simulated.Labels, Dense.Identity(12).ToArray()),
        };
        using var copy = RecordingFile.Open(Save(original));
        Assert.Equal(original.All(), copy.All());
        Assert.Equal(original.Channels, copy.Channels.Select(channel => channel with { PositionSource = null }));
        Assert.Equal(original.Events, copy.Events);
        Assert.Equal(original.Resumptions, copy.Resumptions);
        Assert.Equal(original.Projectors[0].Values, copy.Projectors[0].Values);
        Assert.Equal(original.Noise.Values, copy.Noise!.Values);
        Assert.Equal(original.Truth!.Tracks, copy.Truth!.Tracks);
    }

    [Fact]
    public void AFailedWriteLeavesTheEarlierFileAndNoPart()
    {
        Write("out.h5", "earlier");
        var failing = new Recording(new double[1, 10], [new("Cz")], 10) with { Source = new FailingSamples() };
        var failure = Assert.Throws<IOException>(() => Save(failing, "out.h5"));
        Assert.Contains("No space left", failure.Message, StringComparison.Ordinal);
        Assert.Equal("earlier", File.ReadAllText(Assert.Single(Directory.GetFiles(Folder))));
    }

    /// <summary>Samples are read while the file is written, so these fail in the middle of it.</summary>
    private sealed class FailingSamples : SampleSource
    {
        public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target) =>
            throw new IOException("No space left on device");

        public override void Dispose() { }
    }
}
