using System.Text.Json.Nodes;
using EegGpu.Classification;
using EegGpu.Cleaning;
using EegGpu.Connectivity;
using EegGpu.Flow;
using EegGpu.Groups;
using EegGpu.Heads;
using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Reports.Prose;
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

        // A report may have more results than a process may hold open.
        using ((Result as RecordingResult)?.Recording)
            Response = ResponseOf(Result);

        // A kind of result has one line here: its title, and what gives its findings, figures and methods.
        Title = Result switch
        {
            LocalizationResult sources => Show("Sources", sources, Findings.Of, SourceFigures.Add, Methods.Of),
            GroupResult group => Show("Group", group, GroupProse.Findings, GroupFigures.Add, GroupProse.Methods),
            HeadResult head => Show("Head", head, Findings.Of, HeadFigures.Add, Methods.Of),
            ConnectivityResult links => Show("Connectivity", links, Findings.Of, ConnectivityFigures.Add, Methods.Of),
            ResamplingStudy study => Show("Resampling", study, Findings.Of, ResamplingFigures.Add, Methods.Of),
            FlowResult flow => Show("Flow", flow, Findings.Of, FlowFigures.Add, Methods.Of),
            FlowAverage average => Show("Flow", average, Findings.Of, LobeFigures.Add, Methods.Of),
            CleaningResult cleaning => Show("Cleaning", cleaning, Findings.Of, CleaningFigures.Add, Methods.Of),
            SurfaceResult surface => Show("Surface", surface, Findings.Of, SurfaceFigures.Add, Methods.Of),
            PhantomResult phantom => Show("Phantom", phantom, Findings.Of, SurfaceFigures.AddPhantom, Methods.Of),
            ClassificationResult test => Show(
                "Classification",
                test,
                Findings.Of,
                ClassificationFigures.Add,
                Methods.Of
            ),
            MapResult maps => Show("Maps", maps, Findings.Of, MapFigures.Add, Methods.Of),
            RecordingResult data => Show("Recording", data, Findings.Of, (_, _) => AddResponse(), Methods.Of),
            _ => "Result",
        };
    }

    public string Path { get; }

    public string Name { get; }

    public string Title { get; }

    public Result Result { get; }

    /// <summary>The averaged response that the result holds; null if it holds none.</summary>
    public Evoked? Response { get; }

    /// <summary>As indented JSON.</summary>
    public string Options => JsonNode.Parse(Result.Provenance.Options)!.Text(indented: true);

    /// <summary>The sentences with which the page opens.</summary>
    public List<string> Found { get; } = [];

    /// <summary>The sentences with which it ends. They cite a <see cref="Work"/> by holding its text.</summary>
    public List<string> Method { get; } = [];

    /// <summary>What a reader needs for this section's table and figures.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>The first row heads the columns.</summary>
    public List<string[]> Table { get; } = [];

    public List<Figure> Figures { get; } = [];

    /// <summary>Adds the figure of the <see cref="Response"/>, if there is one.</summary>
    public void AddResponse()
    {
        if (Response is null)
            return;
        int trials = Result is RecordingResult { Recording: var recording }
            ? recording.EpochCount * recording.AveragedTrials
            : Result.Coverage?.Trials.Count ?? 0;
        string subject = trials > 1 ? $"The average of {Wording.Count(trials, "trial")}" : "The response";
        if (Result.Provenance.Contrast is var (first, second))
            subject = $"The average of '{first}' less that of '{second}'";
        Figures.Add(EvokedFigure.Of(Response, "evoked", subject));
    }

    private static Evoked? ResponseOf(Result result) =>
        result switch
        {
            LocalizationResult { Induced: null } sources => Evoked.Of(sources),
            FlowResult flow => Evoked.Of(flow.Scalp, flow.Coverage),
            MapResult maps => Evoked.Of(maps.Scalp, maps.Coverage),
            RecordingResult data => Evoked.Of(data.Recording),
            _ => null,
        };

    private string Show<T>(
        string title,
        T result,
        Func<T, IEnumerable<string>> findings,
        Action<T, Section> addFigures,
        Func<T, IEnumerable<string>> methods
    )
    {
        if (Result.Provenance.Contrast is var (first, second))
            Found.Add($"These are the findings for '{first}' minus '{second}'.");
        Found.AddRange(findings(result));
        if (Response is not null)
            Found.Add(Findings.Of(Response));
        addFigures(result, this);
        Method.AddRange([.. Methods.Pooling(Result), .. methods(result)]);
        return title;
    }
}
