using EegGpu.Reports.Playback;

namespace EegGpu.Reports;

/// <summary>What <see cref="Report"/> saves beside the page.</summary>
public sealed record ReportOptions
{
    /// <summary>A folder for each figure, as PNG and SVG.</summary>
    public string? Figures { get; init; }

    /// <summary>An MP4 file for the first player's scalp map, beside any graph. It needs ffmpeg on the PATH.</summary>
    public string? Movie { get; init; }

    /// <summary>Replaces existing files. A result is never replaced.</summary>
    public bool Overwrite { get; init; }
}

/// <summary>Turns saved results into one HTML file that opens offline.</summary>
public static class Report
{
    // 520 page pixels become 13 cm at 300 dots an inch.
    private const int PrintScale = 3;

    /// <summary>Writes the page, with a section for each result, and returns how many figures it has.</summary>
    /// <param name="path">The page.</param>
    /// <param name="results">Files that <c>ResultFile.Write</c> or a command wrote.</param>
    /// <param name="options">What else to save.</param>
    /// <param name="progress">Told how far the drawing has come.</param>
    /// <param name="cancellation">Stops it.</param>
    /// <exception cref="InputException">A result cannot be read, or an output cannot be written.</exception>
    public static int Write(
        string path,
        IEnumerable<string> results,
        ReportOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new ReportOptions();
        string[] files = [.. results.Distinct()];
        var outputs = CheckFiles(path, files, options);
        var sections = ReadSections(files);
        var players = Player.Of(sections);
        var filmed = options.Movie is null ? null : FirstScalp(players);
        var pictures = options.Figures is { } folder ? NameFigures(sections, folder, outputs) : [];

        int total = sections.Sum(section => section.Figures.Count);
        int done = 0;
        AtomicFile.WriteText(path, options.Overwrite, page =>
            new ReportPage(page, FigureDrawn).Write(sections, players)
        );
        foreach (var (figure, png, svg) in pictures)
        {
            cancellation.ThrowIfCancellationRequested();
            AtomicFile.Write(png, options.Overwrite, file => file.Write(figure.Png(PrintScale)));
            AtomicFile.WriteText(svg, options.Overwrite, writer => writer.Write(figure.Svg()));
        }

        if (filmed is not null)
            Movie.Write(options.Movie!, options.Overwrite, filmed, cancellation);
        return total;

        void FigureDrawn()
        {
            cancellation.ThrowIfCancellationRequested();
            done++;
            progress?.Report(new WorkProgress("Drawing", done, total));
        }
    }

    private static Outputs CheckFiles(string page, string[] results, ReportOptions options)
    {
        var outputs = new Outputs(options.Overwrite);
        outputs.Add(page);
        if (options.Movie is { } movie)
        {
            outputs.Add(movie);
            Movie.RequireEncoder();
        }

        if (results.FirstOrDefault(result => !File.Exists(result)) is { } missing)
            throw new InputException(
                $"There is no file {missing}. Give the .h5 files that other commands wrote with -o."
            );
        outputs.Protect(results);
        return outputs;
    }

    /// <summary>Files of one name, as a study's are, are told apart by their folders.</summary>
    private static Section[] ReadSections(string[] paths)
    {
        bool shareNames = paths.DistinctBy(Path.GetFileName).Count() < paths.Length;
        string NameOf(string path) =>
            Path.Join(shareNames ? Directory.GetParent(path)?.Name : null, Path.GetFileName(path));
        return [.. paths.Select(path => new Section(path, NameOf(path)))];
    }

    private static Player FirstScalp(Player[] players)
    {
        if (players.FirstOrDefault(player => player.Reel.Placed.Length > 0) is { } placed)
            return placed;
        throw new InputException(
            "`Movie` shows a scalp map, and no result here has electrodes with positions. "
                + "Add a result of map, flow or localize."
        );
    }

    private static List<(Figure Figure, string Png, string Svg)> NameFigures(
        Section[] sections,
        string folder,
        Outputs outputs
    )
    {
        List<(Figure, string, string)> named = [];
        foreach (var (index, section) in sections.Index())
        {
            foreach (var figure in section.Figures)
            {
                string name = $"{index + 1}-{section.Title.ToLowerInvariant()}-{figure.Name}";
                string stem = Path.Combine(folder, string.Concat(name.Select(SafeLetter)));
                named.Add((figure, outputs.Add($"{stem}.png"), outputs.Add($"{stem}.svg")));
            }
        }

        return named;
    }

    private static char SafeLetter(char letter) => char.IsAsciiLetterOrDigit(letter) || letter == '.' ? letter : '-';
}
