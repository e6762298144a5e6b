using System.Text.Json.Nodes;
using EegGpu.Classification;
using EegGpu.Cleaning;
using EegGpu.Connectivity;
using EegGpu.Flow;
using EegGpu.Heads;
using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Reports.Subjects;
using EegGpu.Resampling.Studies;
using EegGpu.Results;
using EegGpu.Storage;
using EegGpu.Surfaces;

namespace EegGpu.Reports;

/// <summary>What one result file shows.</summary>
internal sealed class Section
{
    public Section(string path, string name)
    {
        Path = path;
        Name = name;
        Result = ResultFile.Read(path);

        // No figure needs a recording's samples, and a report may have more results than a process may hold open.
        (Result as RecordingResult)?.Recording.Dispose();
        Title = Result switch
        {
            LocalizationResult sources => Show("Sources", sources, SourceFigures.Add),
            HeadResult head => Show("Head", head, HeadFigures.Add),
            ConnectivityResult links => Show("Connectivity", links, ConnectivityFigures.Add),
            ResamplingStudy study => Show("Resampling", study, ResamplingFigures.Add),
            FlowResult flow => Show("Flow", flow, FlowFigures.Add),
            FlowAverage average => Show("Flow", average.Conditions, FlowFigures.AddConditions),
            CleaningResult cleaning => Show("Cleaning", cleaning, CleaningFigures.Add),
            SurfaceResult surface => Show("Surface", surface, SurfaceFigures.Add),
            PhantomResult phantom => Show("Phantom", phantom, SurfaceFigures.AddPhantom),
            ClassificationResult classes => Show("Classification", classes, ClassificationFigures.Add),
            MapResult => "Maps",
            _ => "Recording",
        };
    }

    public string Path { get; }

    public string Name { get; }

    public string Title { get; }

    public Result Result { get; }

    /// <summary>As indented JSON.</summary>
    public string Options => JsonNode.Parse(Result.Provenance.Options)!.Text(indented: true);

    public List<string> Notes { get; } = [];

    /// <summary>The first row heads the columns.</summary>
    public List<string[]> Table { get; } = [];

    public List<Figure> Figures { get; } = [];

    private string Show<T>(string title, T subject, Action<T, Section> add)
    {
        add(subject, this);
        return title;
    }
}
