using System.Runtime.CompilerServices;
using EegGpu.Simulation;
using EegGpu.Tests.Anatomy;
using EegGpu.Tests.Conditions;

namespace EegGpu.Tests.Cli;

/// <summary>
/// Users' scripts rely on every option, JSON key, dataset and CSV column. Each is a line in Interface.Shipped.txt,
/// which never loses a line, or in Interface.Unshipped.txt until the next release.
/// </summary>
public sealed class InterfaceTests : Scratch
{
    private readonly SortedSet<string> lines = new(StringComparer.Ordinal);

    [Fact]
    public void EveryReleasedNameStaysAndEveryNewOneIsRecorded()
    {
        lines.UnionWith(InterfaceLines.OfCommand(EegGpu.Cli.CommandLine.Root()));
        RecordRecordings();
        RecordSources();
        RecordConnectivity();
        RecordMapsAndSurfaces();
        RecordStudies();
        RecordConditions();

        string[] shipped = File.ReadAllLines(Listing("Shipped"));
        Assert.True(lines.IsSupersetOf(shipped), $"Released, and now gone:\n{Lines(shipped.Except(lines))}");

        string[] added = [.. lines.Except(shipped)];
        if (Environment.GetEnvironmentVariable("EEGGPU_RECORD_INTERFACE") == "1")
            File.WriteAllLines(Listing("Unshipped"), added);
        string[] recorded = File.ReadAllLines(Listing("Unshipped"));
        Assert.True(
            added.SequenceEqual(recorded),
            $"New:\n{Lines(added.Except(recorded))}\nGone:\n{Lines(recorded.Except(added))}\n"
                + "If that is meant, run this test once with EEGGPU_RECORD_INTERFACE=1."
        );
    }

    private static string Lines(IEnumerable<string> items) => string.Join('\n', items);

    private static string Listing(string kind, [CallerFilePath] string thisFile = "") =>
        Path.Combine(Path.GetDirectoryName(thisFile)!, $"Interface.{kind}.txt");

    /// <summary>Runs a command whose files lie in the test's folder, and notes all that it prints and writes.</summary>
    private void Record(string commandLine)
    {
        string[] words = commandLine.Split(' ');
        string command = words[0] == "simulate" ? $"simulate {words[1]}" : words[0];
        string[] arguments = [.. words.Select(word => char.IsLetter(word[0]) && word.Contains('.') ? In(word) : word)];
        string[] before = Directory.GetFiles(Folder, "*", SearchOption.AllDirectories);

        var summary = Run([.. arguments, "--json", "--quiet"]).Succeeded().Json;

        lines.UnionWith(InterfaceLines.OfJson($"{command}: json", summary));
        foreach (string written in Directory.GetFiles(Folder, "*", SearchOption.AllDirectories).Except(before))
            lines.UnionWith(InterfaceLines.OfFile(command, written));
    }

    private void RecordRecordings()
    {
        Record("simulate dipoles --dipoles 2 --travel 0.01 --channel-count 32 --sfreq 200 -o evoked.h5");
        Record("simulate network --switch-on 1 --duration 5 -o network.h5");
        Record("simulate wave --channel-count 32 --duration 0.1 -o wave.h5");

        using var scalp = new NetworkSimulation
        {
            Scalp = true,
            ChannelCount = 32,
            Duration = 30,
        }.Run();
        var stimuli = Enumerable.Range(1, 14).Select(trial => new RecordingEvent(2 * trial, "go"));
        var responses = Enumerable.Range(1, 7).Select(trial => new RecordingEvent(4 * trial + 0.4, "press"));
        using var task = scalp.Change((channel, _, volts) => channel == 5 ? 0 : volts);
        Save(task with { Events = [.. stimuli, .. responses], Resumptions = [new(3050, 40)] }, "task.h5");

        Record("info task.h5");
        Record("convert task.h5 --channels Cz,Fz --event go --from -0.1 --to 0.3 --baseline -0.1 0 -o epochs.h5");
        Record("convert task.h5 --exclude Oz --band alpha --unit V --sfreq 100 -o whole.h5");
        Record(
            "clean task.h5 --channels Fp1,Fp2,F3,F4,C3,C4,P3,P4,O1,O2,Cz --highpass 1 --lowpass 30 --notch 40 "
                + "--resample 80 --bad Cz --reference average --remove 1 -o clean.h5"
        );
        Record("devices --device cpu");
    }

    private void RecordSources()
    {
        const string Small = "--particles 500 --grid-spacing 0.02";
        Record($"localize evoked.h5 {Small} -o sources.h5");
        Record($"localize task.h5 {Small} --event go --reject 5000 --baseline -0.2 0 --noise task.h5 -o trials.h5");
        Record($"localize evoked.h5 {Small} --method sloreta -o sloreta.h5");
        Record($"localize evoked.h5 {Small} --method minimum-norm -o norm.h5");
        Record($"localize clean.h5 {Small} --method ica-dipoles --from 0 --to 2 -o components.h5");
        Record($"head {new TestSubject(In("subject")).Folder} --recording evoked.h5 --grid-spacing 0.02 -o head.h5");
        TestSubject.WriteVolume(In("atlas.nii"), place => place.X < 0 ? 1 : 2);
        Record($"localize evoked.h5 {Small} --head head.h5 --atlas atlas.nii --template atlas.nii -o placed.h5");
        Record("report sources.h5 -o report.html");
    }

    private void RecordConnectivity()
    {
        const string Measures = "correlation,coherence,imaginary-coherence,granger,dtf,pdc,gpdc,gopdc,zero-lag";
        Record($"connectivity network.h5 --measure {Measures} --order 3 --surrogates 99 --csv links.csv -o links.h5");
        Record("connectivity network.h5 --adaptive dekf --order 2 --time-points 4 --surrogates 9 -o changes.h5");
        Record("connectivity network.h5 --measure granger --band 5-20 -o band.h5");
        Record("connectivity sources.h5 --recording evoked.h5 --order 1 -o projected.h5");
    }

    private void RecordMapsAndSurfaces()
    {
        Record("map wave.h5 --size 24 --method sparse --iterations 2 -o map.h5");
        Record("flow wave.h5 --size 48 --block 4 -o wave-flow.h5");
        Record("flow task.h5 --size 24 --every 4 --event go --response press -o flow.h5");
        Record("flow task.h5 --size 24 --every 4 --event go --surrogates 19 -o tested.h5");
        Record("flow flow.h5 --average flow.h5 -o subjects.h5");
        Record("surface wave.h5 --refinement 2 --iterations 2 --window 8 --offset 900 -o surface.h5");
        Record("surface --phantom --refinement 2 --iterations 1 -o phantom.h5");
        Record("classify task.h5 --labels go,press --bands alpha --fast --refinement 2 -o classes.h5");
    }

    private void RecordConditions()
    {
        const string Contrast = "--event A --minus B --to 0.3";
        const string Small = "--particles 200 --grid-spacing 0.02";
        foreach (int seed in new[] { 1, 2 })
        {
            var experiment = new Experiment(seed, trials: 16).Evoke("A", Experiment.Left, 2e-5);
            Save(experiment.Induce("A", Experiment.Right, 5e-6).Record(), $"s{seed}.h5");
            Record($"localize s{seed}.h5 {Contrast} {Small} --csv found{seed}.csv -o found{seed}.h5");
        }

        Record($"localize s1.h5 s2.h5 {Contrast} {Small} --induced --band 15-25 -o induced.h5");
        Record($"connectivity s1.h5 {Contrast} --channels C3,C4 --measure coherence -o differing.h5");
        Record("group found1.h5 found2.h5 --csv group.csv -o group.h5");
    }

    private void RecordStudies()
    {
        Write("weights.txt", "1\n2\n3\n");
        Record("resampling --weights weights.txt --schemes systematic --repeats 2 -o weights.h5");
        Record("resampling --spreads 1 --particles 100 --schemes systematic --repeats 2 -o spreads.h5");
        Record(
            "resampling evoked.h5 --particles 200 --grid-spacing 0.02 --schemes systematic,residual --repeats 2 "
                + "-o filter.h5"
        );

        Write("study.toml", "inputs = [\"wave.h5\"]\n[[steps]]\ncommand = \"convert\"\n");
        Record("batch study.toml --dry-run");
        Record("batch study.toml");
    }
}
