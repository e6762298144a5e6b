using System.Text.Json.Nodes;
using EegGpu.Reports.Subjects;
using EegGpu.Storage;

namespace EegGpu.Reports;

/// <summary>What one result file shows.</summary>
internal sealed class Section
{
    private static readonly (string Group, string Title, Action<Hdf5Input, Section> Add)[] Subjects =
    [
        ("sources", "Sources", SourceFigures.Add),
        ("links", "Connectivity", ConnectivityFigures.Add),
        ("resampling", "Resampling", ResamplingFigures.Add),
        ("flow", "Flow", FlowFigures.Add),
        ("cleaning", "Cleaning", CleaningFigures.Add),
        ("surface", "Surface", SurfaceFigures.Add),
        ("phantom", "Phantom", SurfaceFigures.AddPhantom),
        ("classification", "Classification", SurfaceFigures.AddAccuracies),
        ("maps", "Maps", (_, _) => { }),
        ("recording", "Recording", (_, _) => { }),
    ];

    public Section(string path, string name)
    {
        using var input = StoredRecording.Open(path);
        var subject = Subjects.FirstOrDefault(candidate => input.Has(candidate.Group));
        if (subject.Group is null)
            throw new InputException(
                $"{path} is not an EegGpu result. Give the .h5 file that a command wrote with -o."
            );
        (Path, Name, Title, CommandLine) = (path, name, subject.Title, input.Text("", "command_line") ?? "");
        Options = JsonNode.Parse(input.Text("", "options") ?? "{}")?.Text(indented: true) ?? "";
        Warnings = input.Has("warnings") ? input.Texts("warnings") : [];
        subject.Add(input, this);
    }

    public string Path { get; }

    public string Name { get; }

    public string Title { get; }

    public string CommandLine { get; }

    public string Options { get; }

    public string[] Warnings { get; }

    public List<string> Notes { get; } = [];

    /// <summary>The first row heads the columns.</summary>
    public List<string[]> Table { get; } = [];

    public List<Figure> Figures { get; } = [];
}
