using EegGpu.Localization;
using EegGpu.Storage;

namespace EegGpu.Tests.Conditions;

/// <summary>Pooled runs, differences of conditions, and induced power.</summary>
public sealed class ContrastTests : Scratch
{
    private static readonly object[] Small = ["--particles", 500, "--grid-spacing", 0.01];
    private static readonly object[] Window = ["--from", -0.2, "--to", 0.4];
    private static readonly object[] Rhythm =
    [
        "--induced",
        "--band",
        "15-25",
        "--from",
        0,
        "--to",
        0.45,
        "--baseline",
        -0.4,
        -0.01,
    ];

    /// <summary>One background in ten or so gives a source by chance. bench/conditions.py measures how many.</summary>
    [Fact]
    public void AContrastFindsOnlyTheSourceThatDiffers()
    {
        var experiment = new Experiment(3, oneIn: 4).Evoke("AB", Experiment.Left, 2e-5);
        string shared = Save(experiment.Record(), "shared.h5");
        string differing = Save(experiment.Evoke("A", Experiment.Right, 1e-5).Record());

        Assert.Empty(Localize([shared, "--event", "A", "--minus", "B", .. Window]).Sources);
        var result = Localize([differing, "--event", "A", "--minus", "B", .. Window]);

        var source = Assert.Single(result.Sources);
        Assert.InRange(source.Position.DistanceTo(Experiment.Right), 0, 0.01);
        Assert.Equal([("A", 10), ("B", 30)], result.Conditions.Select(one => (one.Name, one.Trials)));
        var differences = result
            .Conditions[0]
            .Waveforms.Row(0)
            .Zip(result.Conditions[1].Waveforms.Row(0), (a, b) => a - b);
        Close.Within(source.Waveform, differences, 1e-3 * source.Waveform.Max());
    }

    [Fact]
    public void ASourceUnderTheCerebrumThatFitsWellStaysThereWithAWarning()
    {
        Point3 low = new(0, 0.01, -0.01);
        string path = Save(new Experiment(2).Evoke("A", low, 4e-5).Record());

        var result = Localize([path, "--event", "A", "--minus", "B", .. Window]);

        Assert.InRange(result.Sources[0].Position.DistanceTo(low), 0, 0.012);
        Assert.Contains(result.Warnings, warning => warning.Contains("suspect the eyes", StringComparison.Ordinal));
    }

    [Fact]
    public void TheIntervalsOverTrialsAreSciPys()
    {
        string path = Save(new Experiment(2).Evoke("AB", Experiment.Left, 1e-5).Record());
        Localize([path, "--event", "A,B", .. Window]);
        Python(
            """
            from scipy import stats
            data, result = h5py.File(args[0])['recording/data'][()], h5py.File('sources.h5')
            trials = np.array([data[:, 100 * second - 20:100 * second + 41] for second in range(1, 41, 2)], float)
            moments = result['sources/spatial_filters'][0] @ (trials - trials[:, :, :20].mean(2, keepdims=True))
            low, high = stats.t.interval(0.95, 19, moments.mean(0), stats.sem(moments))
            assert result['conditions/0'].attrs['name'] == 'A'
            assert_allclose(result['conditions/0/waveforms'][0], (high + low) / 2, atol=1e-12)
            assert_allclose(result['conditions/0/margins'][0], (high - low) / 2, rtol=1e-4)
            """,
            path
        );
    }

    [Fact]
    public void RunsAreJoinedByLabelAndEveryTrialWeighsAlike()
    {
        var second = new Experiment(4, trials: 12).Record();
        var volts = second.Read(0, (int)second.SampleCount);
        int last = second.Channels.Count - 1;
        var reversed = new Recording(
            new double[last, volts.GetLength(1)],
            [.. second.Channels.Reverse().SkipLast(1)],
            second.SampleRate
        )
        {
            Events = second.Events,
        };
        string[] runs =
        [
            Save(new Experiment(3, trials: 4).Record(), "1.h5"),
            Save(reversed.Change((channel, time, _) => volts[last - channel, time]), "2.h5"),
        ];
        object[] options =
        [
            "--event",
            "A",
            "--minus",
            "B",
            "--size",
            16,
            "--exclude",
            second.Channels[0].Label,
            .. Window,
        ];

        double[] pooled = Voltages([.. runs, .. options[..6], .. Window]);

        var weighed = Voltages([runs[0], .. options])
            .Zip(Voltages([Save(second), .. options]), (one, other) => (one + 3 * other) / 4);
        Close.Within(weighed, pooled, 1e-11);
    }

    [Fact]
    public void APowerThatTheAverageLosesIsFoundWithItsTimeAndFrequency()
    {
        var experiment = new Experiment(5).Induce("AB", Experiment.Left, 3e-6);
        string shared = Save(experiment.Record(), "shared.h5");
        string differing = Save(experiment.Induce("A", Experiment.Right, 3e-6).Record());

        var fall = Localize([differing, "--event", "B", "--minus", "A", .. Rhythm]).Sources[0];
        var result = Localize([shared, "--event", "A", .. Rhythm]);

        Assert.InRange(fall.Position.DistanceTo(Experiment.Right), 0, 0.012);
        Assert.True(fall is { PowerChange: < -3, PValue: < 0.01 });
        Assert.InRange(Assert.Single(result.Sources).Position.DistanceTo(Experiment.Left), 0, 0.012);
        var induced = result.Induced!;
        int peak = induced.TimeFrequency.Row(0).Index().MaxBy(cell => cell.Item).Index;
        Assert.InRange(induced.Frequencies[peak / induced.Times.Count], 17, 23);
        Assert.InRange(induced.Times[peak % induced.Times.Count], 0.05, 0.45);

        Localize([differing, "--event", "A", .. Rhythm]);
        var recut = Run("connectivity", In("sources.h5"), "--event", "B", "--measure", "coherence").Succeeded();
        Assert.Contains("not in the window that the sources were found in", recut.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ARhythmThatBothConditionsShareGivesNoSourceInNineOfTen()
    {
        bool HasSource(int seed)
        {
            string path = Save(new Experiment(seed).Induce("AB", Experiment.Left, 3e-6).Record(), $"{seed}.h5");
            return Localize([path, "--event", "A", "--minus", "B", .. Rhythm]).Sources.Count > 0;
        }

        Assert.InRange(Enumerable.Range(1, 10).Count(HasSource), 0, 1);
    }

    [Fact]
    public void AStrongRhythmKeepsItsSizeThoughTheHeadIsInexact()
    {
        var experiment = new Experiment(8).Induce("A", Experiment.Left, 3e-5).Induce("B", Experiment.Left, 6e-5);
        var skewed = experiment.Record().Change((channel, _, value) => value * (1 + 0.1 * Math.Sin(3 * channel)));

        var fall = Localize([Save(skewed), "--event", "A", "--minus", "B", .. Rhythm]).Sources[0];

        Assert.InRange(fall.Position.DistanceTo(Experiment.Left), 0, 0.02);
        Assert.Equal(20 * Math.Log10(0.5), fall.PowerChange, 1.0);
    }

    [Fact]
    public void ShortEpochsGiveTheChangesOfTheContinuousRecordingWhateverItsDrift()
    {
        var recording = new Experiment(9).Induce("A", Experiment.Left, 3e-6).Record();
        string whole = Save(recording);
        string drifting = Save(recording.Change((channel, time, value) => value + 1e-7 * channel * time), "drift.h5");
        Run("convert", drifting, "--event", "A", "--from", -0.4, "--to", 0.45, "-o", In("epochs.h5")).Succeeded();

        var expected = Localize([whole, "--event", "A", .. Rhythm]);
        var found = Localize([In("epochs.h5"), .. Rhythm]);

        Assert.Equal(expected.Sources[0].Position, found.Sources[0].Position);
        Assert.Equal(expected.Sources[0].PowerChange, found.Sources[0].PowerChange, 0.05);

        // In the middle of the burst, the source has the root mean square of the sine that its filter passes.
        var source = expected.Sources[0];
        double gain = source.SpatialFilter.Zip(Cleaning.SimulatedEeg.MapOf(Experiment.Left), (a, b) => a * b).Sum();
        Assert.Equal(1, source.Waveform[25] / Math.Abs(gain * 3e-6 / Math.Sqrt(2)), 0.15);
    }

    [Fact]
    public void AveragesArePooledBeforeTheyAreSubtractedAsInMne()
    {
        Python(
            """
            import mne
            info = mne.create_info(mne.channels.make_standard_montage('biosemi16').ch_names, 100, 'eeg')
            random = np.random.default_rng(1)
            def average(name, trials):
                return mne.EvokedArray(random.normal(size=(16, 30)) * 1e-6, info, -0.1, name, trials)
            runs = [[average('A', 30), average('B', 2)], [average('A', 10), average('B', 40)]]
            for index, run in enumerate(runs):
                mne.write_evokeds(f'{index}-ave.fif', run)
            pooled = [mne.combine_evoked(list(both), 'nave') for both in zip(*runs)]
            mne.combine_evoked(pooled, [1, -1]).save('mne-ave.fif')
            """
        );
        object[] contrast = [In("0-ave.fif"), In("1-ave.fif"), "--condition", "A", "--minus", "B"];

        Close.Within(Voltages([In("mne-ave.fif"), "--size", 16]), Voltages([.. contrast, "--size", 16]), 1e-11);
        AssertRefused(["connectivity", .. contrast], "single trials");
    }

    [Fact]
    public void PoolingTwoSubjectsOrACopyIsSaid()
    {
        string first = Save(new Experiment(1, trials: 4).Record(), "sub-1.h5");
        File.Copy(first, In("sub-2.h5"));
        string warnings = Run("convert", first, In("sub-2.h5"), "-o", In("both.h5")).Succeeded().Error;
        Assert.Contains("is a copy of", warnings, StringComparison.Ordinal);
        Assert.Contains("the subjects sub-1", warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void ALinkThatOnlyOneConditionHasDiffers()
    {
        var random = new HostRandom(6);
        var volts = new double[3, 4200];
        for (int time = 1; time < 4200; time++)
        for (int channel = 0; channel < 3; channel++)
        {
            bool isDriven = channel == 2 || (channel == 1 && time / 100 % 2 == 1);
            volts[channel, time] = 1e-6 * random.Normal() + (isDriven ? 0.7 * volts[0, time - 1] : 0);
        }

        var events = Enumerable.Range(1, 40).Select(second => new RecordingEvent(second, second % 2 == 1 ? "A" : "B"));
        string path = Save(new Recording(volts, [new("X"), new("Y"), new("Z")], 100) { Events = [.. events] });
        object[] options =
        [
            "--event",
            "A",
            "--minus",
            "B",
            "--from",
            0.02,
            "--to",
            0.98,
            "--order",
            1,
            "--surrogates",
            999,
        ];
        Run(["connectivity", path, "--measure", "granger", .. options, "-o", In("links.h5")]).Succeeded();

        var links = ResultFile.Read<EegGpu.Connectivity.ConnectivityResult>(In("links.h5")).Measures[0].Links;
        var link = Assert.Single(links, link => link.IsSignificant == true);
        Assert.Equal((0, 1), (link.Source, link.Target));
        Assert.Equal(Math.Log(1 + 0.7 * 0.7), link.Strength, 0.08);
    }

    [Fact]
    public void WhatCannotBeComparedIsRefusedByName()
    {
        var recording = new Experiment(7, trials: 6).Record();
        string path = Save(recording);
        string faster = Save(new Recording(recording.Read(0, 800), recording.Channels, 200), "faster.h5");
        AssertRefused(["flow", path, faster, "--event", "A"], "faster.h5", "--resample");
        AssertRefused(["flow", path, "--event", "A", "--minus", "C"], "--minus", "'C'");
        AssertRefused(["flow", path, "--minus", "B"], "--event");
        AssertRefused(["flow", path, "--event", "A,B", "--minus", "B"], "3 trials in common");
        AssertRefused(["localize", path, "--event", "A", .. Rhythm, .. Small], "6 single trials", "there are 3");
        AssertRefused(["localize", path, "--event", "A", "--induced"], "--band");
        AssertRefused(["localize", path, .. Rhythm], "--event");
        AssertRefused(["localize", path, "--event", "A", .. Rhythm[..3], "--from", -0.5, "--to", 0], "baseline");
    }

    private LocalizationResult Localize(object[] arguments)
    {
        Run(["localize", .. arguments, .. Small, "-o", In("sources.h5"), "--overwrite"]).Succeeded();
        return ResultFile.Read<LocalizationResult>(In("sources.h5"));
    }

    private double[] Voltages(object[] arguments)
    {
        Run(["map", .. arguments, "-o", In("map.h5"), "--overwrite"]).Succeeded();
        return
        [
            .. ResultFile.Read<EegGpu.Maps.MapResult>(In("map.h5")).Scalp.Values.Row().Select(volts => (double)volts),
        ];
    }
}
