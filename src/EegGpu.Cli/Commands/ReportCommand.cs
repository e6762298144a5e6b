using EegGpu.Cli.Options;
using EegGpu.Reports;
using EegGpu.Reports.Playback;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class ReportCommand : CliCommand
{
    // 520 page pixels become 13 cm at 300 dots an inch.
    private const int PrintScale = 3;

    private readonly Argument<string[]> results = new("results")
    {
        Description = "Files that other commands wrote with -o.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string?> figures,
        movie;

    public ReportCommand()
        : base("report", "Turn results into one HTML file that opens offline.", OutputUse.Required, "html")
    {
        Arguments.Add(results);
        figures = this.Text("--figures", "DIR", "Also save each figure there, as PNG and SVG.");
        movie = this.Text("--movie", "FILE", "Also save the first player's scalp map as MP4, through ffmpeg.");
    }

    protected override void Run(Invocation call)
    {
        string[] paths = [.. call.Get(results)!.Distinct()];
        string? film = call.SideOutput(call.Get(movie));
        call.Protect(paths);
        if (film is not null)
            Movie.RequireEncoder();
        if (paths.FirstOrDefault(path => !File.Exists(path)) is { } missing)
            throw new InputException(
                $"There is no file {missing}. Give the .h5 files that other commands wrote with -o."
            );

        // Files of one name, as a study's are, are told apart by their folders.
        bool areAlike = paths.DistinctBy(Path.GetFileName).Count() < paths.Length;
        Section[] sections =
        [
            .. paths.Select(path => new Section(
                path,
                Path.Join(areAlike ? Directory.GetParent(path)?.Name : null, Path.GetFileName(path))
            )),
        ];
        var players = Player.Of(sections);
        var reel = film is null
            ? null
            : players.Select(player => player.Reel).FirstOrDefault(one => one.Placed.Length > 0)
                ?? throw new InputException(
                    "--movie shows a scalp map, and no result here has electrodes with positions. Add a result of map, flow or localize."
                );
        var pictures = sections
            .SelectMany(
                (section, i) =>
                    section.Figures.Select(figure =>
                        (Figure: figure, Stem: $"{i + 1}-{section.Title.ToLowerInvariant()}-{figure.Name}")
                    )
            )
            .Where(_ => call.Get(figures) is not null)
            .Select(picture => (picture.Figure, Png: Side($"{picture.Stem}.png"), Svg: Side($"{picture.Stem}.svg")))
            .ToArray();
        string Side(string name) =>
            call.SideOutput(
                Path.Combine(
                    call.Get(figures)!,
                    string.Concat(
                        name.Select(letter => char.IsAsciiLetterOrDigit(letter) || letter == '.' ? letter : '-')
                    )
                )
            )!;
        var (done, total) = (0, sections.Sum(section => section.Figures.Count));
        call.WithProgress(progress =>
        {
            AtomicFile.WriteText(call.Output!, call.Overwrite, page => ReportPage.Write(page, sections, players, () =>
                {
                    call.Cancellation.ThrowIfCancellationRequested();
                    progress?.Report(new WorkProgress("Drawing", ++done, total));
                }));
            return true;
        });
        call.Summary.Fact("Wrote", $"{call.Output} ({Wording.Bytes(new FileInfo(call.Output!).Length)})")
            .Values(new { output = call.Output, figures = total });
        foreach (var (figure, png, svg) in pictures)
        {
            AtomicFile.Write(png, call.Overwrite, file => file.Write(figure.Png(PrintScale)));
            AtomicFile.WriteText(svg, call.Overwrite, writer => writer.Write(figure.Svg()));
        }

        if (pictures.Length > 0)
            call.Summary.Fact("Wrote", $"{Wording.Count(pictures.Length, "figure")} in {call.Get(figures)}");
        call.SaveBeside(film, path => Movie.Write(path, call.Overwrite, reel!, call.Cancellation));
    }
}
