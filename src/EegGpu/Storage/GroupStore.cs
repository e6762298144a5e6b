using EegGpu.Formats.Hdf5;
using EegGpu.Groups;
using EegGpu.Localization;
using EegGpu.Numerics;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>/group: its subjects, shared sources and measures.</summary>
internal sealed class GroupStore() : ResultStore<GroupResult>("group/subjects", "a result of 'group'")
{
    private const string Measures = "group/measures";

    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        var subjects = ReadSubjects(input);
        string[] measures = input.Texts("group/measure_names");
        return new GroupResult(notes)
        {
            Options = Settings.FromJson<GroupOptions>(notes.Provenance.Json),
            Subjects = subjects,
            Sources = ReadSources(input, subjects.Length),
            Basis = Settings.Choice<MniBasis>(input.Text("group/sources", "mni_basis") ?? "none"),
            Measures = [.. measures.Select(name => ReadMeasure(input, name, subjects.Length))],
        };
    }

    protected override void Write(Hdf5Output output, GroupResult result, WriteOptions options)
    {
        var (subjects, sources) = (result.Subjects, result.Sources);
        output.AddText("group/subjects/names", subjects.Select(subject => subject.Name), "subject");
        output.Add("group/subjects/results", subjects.Select(subject => subject.Results), "1", "subject");
        output.Add("group/subjects/trials", subjects.Select(subject => subject.Trials), "1", "subject");
        output.Add("group/subjects/sources", subjects.Select(subject => subject.Sources), "1", "subject");
        output.AddText(
            "group/subjects/warnings",
            subjects.Select(subject => string.Join('\n', subject.Warnings)),
            "subject"
        );

        var places = sources.SelectMany(source => source.Places).Select(place => place ?? Point3.Unknown);
        NdArray<double> placed = new(
            [.. places.SelectMany(place => new[] { place.X, place.Y, place.Z })],
            sources.Count,
            subjects.Count,
            3
        );
        output.Attribute("group/sources", "mni_basis", Wording.Name(result.Basis));
        output.AddText("group/sources/names", sources.Select(source => source.Name), "source");
        output.AddText("group/sources/regions", sources.Select(source => source.Region), "source");
        output.AddPoints("group/sources/positions", sources.Select(source => source.Position), "source");
        output.Add("group/sources/subjects", sources.Select(source => source.Subjects), "1", "source");
        output.Add("group/sources/places", placed, "m", "source, subject, axis");

        output.AddText("group/measure_names", result.Measures.Select(measure => measure.Name), "measure");
        foreach (var measure in result.Measures)
            WriteMeasure(output, measure);
    }

    private static void WriteMeasure(Hdf5Output output, GroupMeasure measure)
    {
        string group = $"{Measures}/{measure.Name}";
        output.Attribute(group, "unit", measure.Unit);
        output.AddText($"{group}/items", measure.Items, "item");
        output.AddText($"{group}/conditions", measure.Conditions, "condition");
        output.Add($"{group}/times", measure.Times, "s", "time");
        output.Add($"{group}/means", measure.Means, measure.Unit, "condition, item, time");
        output.Add($"{group}/margins", measure.Margins, measure.Unit, "condition, item, time");
        output.Add($"{group}/subject_means", measure.SubjectMeans, measure.Unit, "subject, condition, item");
        output.Add($"{group}/subject_peaks", measure.SubjectPeaks, measure.Unit, "subject, condition, item");
        output.Add($"{group}/subject_peak_times", measure.SubjectPeakTimes, "s", "subject, condition, item");
        if (measure.Positions.Count > 0)
            output.AddPoints($"{group}/positions", measure.Positions, "item");
        if (measure.Test is not { } test)
            return;
        output.Attribute($"{group}/test", "name", test.Name);
        output.Add($"{group}/test/subjects", test.Subjects, "1", "item");
        output.Add($"{group}/test/means", test.Means, measure.Unit, "item, time");
        output.Add($"{group}/test/margins", test.Margins, measure.Unit, "item, time");
        output.Add($"{group}/test/p", test.PValues, "1", "item, time");
    }

    private static GroupSubject[] ReadSubjects(Hdf5Input input)
    {
        string[] names = input.Texts("group/subjects/names");
        var results = input.List("group/subjects/results", names.Length);
        var trials = input.List("group/subjects/trials", names.Length);
        var sources = input.List("group/subjects/sources", names.Length);
        string[] warnings = input.Texts("group/subjects/warnings");
        return
        [
            .. names
                .Zip(warnings)
                .Select(
                    (own, index) =>
                        new GroupSubject
                        {
                            Name = own.First,
                            Results = (int)results[index],
                            Trials = (int)trials[index],
                            Sources = (int)sources[index],
                            Warnings = own.Second.Split('\n', StringSplitOptions.RemoveEmptyEntries),
                        }
                ),
        ];
    }

    private static SharedSource[] ReadSources(Hdf5Input input, int subjects)
    {
        string[] names = input.Texts("group/sources/names");
        var places = input.Array<double>("group/sources/places", names.Length, subjects, 3);
        return
        [
            .. names
                .Zip(input.Texts("group/sources/regions"))
                .Select(
                    (own, index) =>
                        new SharedSource
                        {
                            Name = own.First,
                            Region = own.Second,
                            Places =
                            [
                                .. places.Row(index).ToPoints().Select(place => place.IsFinite ? place : (Point3?)null),
                            ],
                        }
                ),
        ];
    }

    private static GroupMeasure ReadMeasure(Hdf5Input input, string name, int subjects)
    {
        string group = $"{Measures}/{name}";
        string[] items = input.Texts($"{group}/items");
        string[] conditions = input.Texts($"{group}/conditions");
        var times = input.List($"{group}/times");
        NdArray<double> Curves(string path) =>
            input.Array<double>($"{group}/{path}", conditions.Length, items.Length, times.Count);
        NdArray<double> BySubject(string path) =>
            input.Array<double>($"{group}/{path}", subjects, conditions.Length, items.Length);
        return new GroupMeasure
        {
            Name = name,
            Unit = input.Text(group, "unit") ?? "",
            Items = items,
            Conditions = conditions,
            Times = times,
            Means = Curves("means"),
            Margins = Curves("margins"),
            SubjectMeans = BySubject("subject_means"),
            SubjectPeaks = BySubject("subject_peaks"),
            SubjectPeakTimes = BySubject("subject_peak_times"),
            Positions = input.Has($"{group}/positions") ? input.Points($"{group}/positions", items.Length) : [],
            Test = input.Has($"{group}/test") ? ReadTest(input, $"{group}/test", items.Length, times.Count) : null,
        };
    }

    private static GroupTest ReadTest(Hdf5Input input, string group, int items, int times) =>
        new()
        {
            Name = input.Text(group, "name") ?? "",
            Subjects = [.. input.List($"{group}/subjects", items).Select(count => (int)count)],
            Means = input.Array<double>($"{group}/means", items, times),
            Margins = input.Array<double>($"{group}/margins", items, times),
            PValues = input.Array<double>($"{group}/p", items, times),
        };
}
