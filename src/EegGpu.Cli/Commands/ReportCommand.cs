using EegGpu.Cli.Options;
using EegGpu.Reports;

namespace EegGpu.Cli.Commands;

internal sealed class ReportCommand : CliCommand
{
    private readonly Argument<string[]> results = new("results")
    {
        Description = "Files that other commands wrote with -o.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string?> figures;
    private readonly Option<string?> movie;

    public ReportCommand()
        : base("report", "Turn results into one HTML file that opens offline.", OutputUse.Required, "html")
    {
        Arguments.Add(results);
        figures = this.Text("--figures", "DIR", "Also save each figure there, as PNG and SVG.");
        movie = this.Text("--movie", "FILE", "Also save the first player's map and graph as MP4, through ffmpeg.");
    }

    protected override void Run(Invocation call)
    {
        string page = call.Output!;
        var options = new ReportOptions
        {
            Figures = call.Get(figures),
            Movie = call.Get(movie),
            Overwrite = call.Overwrite,
        };
        int drawn = call.WithProgress(progress =>
            Report.Write(page, call.Get(results)!, options, progress, call.Cancellation)
        );

        call.Summary.Fact("Wrote", $"{page} ({Wording.Bytes(new FileInfo(page).Length)})");
        call.Summary.Value("output", page).Value("figures", drawn);
        if (options.Figures is not null && drawn > 0)
            call.Summary.Fact("Wrote", $"{Wording.Count(drawn, "figure")} in {options.Figures}");
        if (options.Movie is not null)
            call.Summary.Fact("Wrote", options.Movie);
    }
}
