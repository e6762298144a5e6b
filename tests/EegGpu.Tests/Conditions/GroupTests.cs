using EegGpu.Anatomy;
using EegGpu.Groups;
using EegGpu.Localization;
using EegGpu.Results;
using EegGpu.Storage;
using EegGpu.Tests.Cleaning;

namespace EegGpu.Tests.Conditions;

public sealed class GroupTests : Scratch
{
    private const string Study = """
        inputs = 'raw/*.h5'
        [[steps]]
        command = 'localize'
        event = 'A,B'
        to = 0.3
        particles = 200
        grid-spacing = 0.015
        [[steps]]
        command = 'group'
        """;

    private static readonly double[] Times = [.. Enumerable.Range(-5, 35).Select(sample => sample / 100.0)];

    [Fact]
    public void ASharedSourceIsFoundWithItsEffectWhicheverWayEachDipolePoints()
    {
        var group = GroupAnalyzer.Join(
            Enumerable.Range(0, 14).Select(seed => Subject(seed, effect: 1)),
            new GroupOptions()
        );

        var shared = group.Sources[0];
        Assert.Equal((14, MniBasis.Subject), (shared.Subjects, group.Basis));
        Assert.InRange(shared.Position.DistanceTo(Experiment.Left), 0, 0.004);
        var effect = Assert.Single(group.Effects);
        Assert.Equal(("moment", 0, "A minus B"), (effect.Measure.Name, effect.Item, effect.Measure.Test!.Name));
        Assert.Equal((0.1, 0.19), (effect.From, effect.To));
        Assert.InRange(Math.Abs(effect.Size), 1e-8, 1.1e-8);
    }

    [Fact]
    public void ValuesComeBackAlikeFromMemoryAndFromTheTemporaryFile()
    {
        using var shelf = new Shelf(valuesInMemory: 4);
        ValueReader[] readers = [shelf.Put([1, 2, 3]), shelf.Put([4, 5, 6]), shelf.Put([7, 8, 9])];
        var values = new float[6];
        foreach (var (index, read) in readers.Index())
            read(first: 1, values.AsSpan(2 * index, 2));
        Assert.Equal([2, 3, 5, 6, 8, 9], values);
    }

    [Fact]
    public void EqualConditionsShowNothingAndTheWindowLimitsTheTest()
    {
        Assert.Empty(
            GroupAnalyzer
                .Join(Enumerable.Range(0, 14).Select(seed => Subject(seed, effect: 0)), new GroupOptions())
                .Effects
        );
        Assert.Empty(
            GroupAnalyzer
                .Join(Enumerable.Range(0, 14).Select(seed => Subject(seed, effect: 1)), new GroupOptions { From = 0.2 })
                .Effects
        );
    }

    [Fact]
    public void GrandAveragesAndTheTableAreNumPysWithRunsAveragedFirst()
    {
        string[] names = ["sub-1_run-1", "sub-1_run-2", "sub-2", "sub-3"];
        string[] paths = [.. names.Select((name, seed) => Saved(Subject(seed, effect: 1), name))];
        var outcome = Run([
                "group",
                .. paths,
                "--from",
                0.1,
                "--to",
                0.19,
                "-o",
                In("group.h5"),
                "--csv",
                In("group.csv"),
                "--json",
            ])
            .Succeeded();
        Assert.Equal(3, (int)outcome.Json["subjects"]!);
        Assert.Contains("no effect can be significant", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(
            ["sub-1", "sub-2", "sub-3"],
            ResultFile.Read<GroupResult>(In("group.h5")).Subjects.Select(subject => subject.Name)
        );
        Python(
            """
            import csv
            from scipy import stats
            runs = np.array([h5py.File(path)['conditions/1/data'][()] for path in args], float)
            runs -= runs.mean(1, keepdims=True)
            subjects = np.array([runs[:2].mean(0), runs[2], runs[3]])
            voltage = h5py.File('group.h5')['group/measures/voltage']
            assert_allclose(voltage['means'][1], subjects.mean(0), atol=1e-12)
            assert_allclose(voltage['margins'][1], stats.t.ppf(0.975, 2) * stats.sem(subjects), atol=1e-11)
            rows = {tuple(row[:4]): row[4:] for row in csv.reader(open('group.csv', encoding='utf-8-sig'))}
            value, unit = rows['sub-1', 'B', voltage['items'].asstr()[2], 'voltage_mean']
            assert_allclose(float(value), subjects[0, 2, 15:25].mean(), atol=1e-12)
            assert unit == 'V' and ('sub-3', '', 'G1', 'mni_x') in rows
            """,
            paths
        );
    }

    [Fact]
    public void ADifferenceCountsEitherWayRoundAndAnElectrodeInAnySpelling()
    {
        string Map(int seed, string name, string first, string second, string prefix = "")
        {
            var run = new Experiment(seed, trials: 6).Evoke("A", Experiment.Left, 2e-5).Record();
            Channel[] channels = [.. run.Channels.Select(channel => channel with { Label = prefix + channel.Label })];
            string input = Save(run with { Channels = channels }, $"raw/{name}");
            Run("map", input, "--event", first, "--minus", second, "--size", 16, "-o", In(name)).Succeeded();
            return In(name);
        }

        GroupTest TestOf(params string[] paths) =>
            GroupAnalyzer.Join(paths.Select(ResultFile.Read), new GroupOptions()).Measures[0].Test!;
        string plain = Map(1, "ann.h5", "A", "B");

        var expected = TestOf(plain, Map(2, "ben.h5", "A", "B"));
        var found = TestOf(plain, Map(2, "cy.h5", "B", "A", prefix: "EEG "));

        Assert.Equal("A minus B", found.Name);
        Assert.All(found.Subjects, count => Assert.Equal(2, count));
        Close.Within(expected.Means.Row(), found.Means.Row(), 1e-11);
    }

    [Fact]
    public void NamesakesAndAConditionThatOneSubjectAloneHasAreSaid()
    {
        string[] names = ["ill/sub-1", "well/sub-1", "sub-old-1", "sub-old-2"];
        Array.ForEach(["ill", "well"], folder => Directory.CreateDirectory(In(folder)));
        string[] paths = [.. names.Select((name, seed) => Saved(Subject(seed, effect: 0), name))];
        string other = Saved(Subject(5, effect: 0, second: "C"), "sub-9");

        var outcome = Run(["group", .. paths, other, "--event", "A", "--minus", "C", "--json"]).Succeeded();

        Assert.Equal(4, (int)outcome.Json["subjects"]!);
        Assert.Contains("averaged as one person's", outcome.Error, StringComparison.Ordinal);
        Assert.Contains("moment was not tested", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void CurvesOfAnotherScaleAreRefused()
    {
        string Flow(int size)
        {
            string input = Save(new Experiment(size, trials: 4).Record(), $"raw/{size}.h5");
            Run("flow", input, "--event", "A", "--size", size, "-o", In($"{size}.h5")).Succeeded();
            return In($"{size}.h5");
        }

        AssertRefused(["group", Flow(16), Flow(32)], "32.h5 has the size 32");
    }

    [Fact]
    public void WhatCannotBeJoinedIsRefusedByName()
    {
        string[] paths = [Saved(Subject(1, effect: 0), "ann"), Saved(Subject(2, effect: 0), "ben")];
        string faster = Saved(Subject(3, effect: 0, rate: 200), "faster");
        AssertRefused(["group", paths[0]], "two subjects", "only ann");
        AssertRefused(["group", .. paths, In("cy.h5")], "cy.h5", "leave it out");
        AssertRefused(["group", .. paths, faster], "faster.h5", "200", "--resample");
        AssertRefused(["group", .. paths, Saved(Subject(4, effect: 0, hasMni: false), "plain")], "plain.h5", "MNI");
        AssertRefused(["group", .. paths, "--minus", "C"], "'C'", "'A', 'B'");
        AssertRefused(["group", .. paths, "--from", 2], "--from", "0.29 s");
        AssertRefused(["group", .. paths, Save(new Experiment(1, trials: 2).Record())], "recording.h5", "'localize'");
    }

    [Fact]
    public void AStudyEndsInItsGroupAndNamesASubjectThatIsMissing()
    {
        foreach (int seed in new[] { 1, 2 })
            Save(new Experiment(seed, trials: 12).Evoke("AB", Experiment.Left, 2e-5).Record(), $"raw/s{seed}.h5");
        string study = Write("study.toml", Study);
        Run("batch", study).Succeeded();

        var group = ResultFile.Read<GroupResult>(In("results/group.h5"));
        Assert.Equal(["s1", "s2"], group.Subjects.Select(subject => subject.Name));
        Assert.Equal(2, Assert.Single(group.Sources).Subjects);
        Assert.Contains("s2,B,G1,moment_peak,", File.ReadAllText(In("results/group.csv")), StringComparison.Ordinal);
        Assert.Contains(
            "source_x,source_y,source_z,mni_x",
            File.ReadAllText(In("results/summary.csv")),
            StringComparison.Ordinal
        );

        Write("raw/s3.h5", "");
        var outcome = Run("batch", study);
        Assert.Equal(1, outcome.Exit);
        Assert.Contains(ResultFile.Read(In("results/group.h5")).Warnings, warning =>
            warning.Contains(Path.Combine("s3", "localize.h5"), StringComparison.Ordinal)
        );
        Assert.Contains("<td>s2</td>", File.ReadAllText(In("results/report.html")), StringComparison.Ordinal);
        AssertRefused(["batch", Write("late.toml", Study + "\n[[steps]]\ncommand = 'map'")], "line 8", "last step");
    }

    /// <summary>
    /// One source near a shared place, whose sign alternates between subjects and which is 10 nA m stronger in A from
    /// 100 to 190 ms; and one anywhere on the right. The electrodes hold only noise.
    /// </summary>
    private static LocalizationResult Subject(
        int seed,
        double effect,
        double rate = 100,
        bool hasMni = true,
        string second = "B"
    )
    {
        var random = new HostRandom(seed);
        int sign = seed % 2 == 0 ? 1 : -1;
        Source At(Point3 place, Point3 axis) =>
            new Source
            {
                Position = place,
                Orientation = axis,
                Waveform = Times,
                Moments = [.. Times.Select(_ => axis)],
                SpatialFilter = new double[SimulatedEeg.Channels],
            }.At(hasMni ? place : null, new Cloud([place], [1], 0.005), []);
        ConditionResponse Condition(string name, double strength)
        {
            var shared = Times.Select(time => time is >= 0.1 and < 0.2 ? sign * strength * 1e-8 : 0);
            NdArray<double> waveforms = new(
                [.. shared.Concat(Times.Select(_ => 0.0)).Select(moment => moment + 1e-9 * random.Normal())],
                2,
                Times.Length
            );
            float[] volts =
            [
                .. Enumerable
                    .Range(0, SimulatedEeg.Channels * Times.Length)
                    .Select(_ => (float)(1e-6 * random.Normal())),
            ];
            return new()
            {
                Name = name,
                Trials = 20,
                Waveforms = waveforms,
                Margins = waveforms,
                Data = new(volts, SimulatedEeg.Channels, Times.Length),
            };
        }

        ConditionResponse[] conditions = [Condition("A", 2 + effect), Condition(second, 2)];
        return new LocalizationResult(new RunNotes(Provenance.Of("localize", [], Origin.Memory), []))
        {
            Sources =
            [
                At(
                    Experiment.Left + random.Direction() * 0.008,
                    (new Point3(0, 0, sign) + random.Direction() * 0.4).Unit
                ),
                At(Experiment.Right + random.Direction() * 0.04, random.Direction()),
            ],
            Times = [.. Times.Select(time => time * 100 / rate)],
            Conditions = conditions,
            Anatomy = new SourceAnatomy(Stage.Of(hasMni ? Affine.Identity : null, default))
            {
                Basis = hasMni ? MniBasis.Subject : MniBasis.None,
            },
            Fit = new SensorFit
            {
                Channels = SimulatedEeg.Cap.Channels,
                Data = conditions[0].Data,
                Model = conditions[0].Data,
            },
        };
    }

    private string Saved(Result result, string name)
    {
        ResultFile.Write(In($"{name}.h5"), result, overwrite: false);
        return In($"{name}.h5");
    }
}
