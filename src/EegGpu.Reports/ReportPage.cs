using System.Net;
using System.Text.Json;
using EegGpu.Reports.Playback;
using EegGpu.Reports.Prose;
using EegGpu.Results;

namespace EegGpu.Reports;

/// <summary>
/// Writes one HTML file that needs nothing else. Every text from a result goes through <see cref="Text"/>, or through
/// JSON that escapes markup.
/// </summary>
/// <param name="page">Receives it.</param>
/// <param name="figureDrawn">Called after each figure.</param>
internal sealed class ReportPage(TextWriter page, Action figureDrawn)
{
    private const string Policy =
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

    // Pictures have twice the page's pixels, for dense screens.
    private const int ScreenScale = 2;

    // A table's cell with more letters than this, such as a list of regions, may break into lines.
    private const int MostUnbroken = 32;

    // As in report.css.
    private const string NarrowScreen = "(max-width: 640px)";

    // They are joined into one script. The last starts the players, and so needs the others' constants.
    private static readonly string[] Scripts =
    [
        "data.js",
        "drawing.js",
        "traces.js",
        "map.js",
        "graph.js",
        "player.js",
    ];

    public void Write(IReadOnlyList<Section> sections, IReadOnlyList<Player> players)
    {
        page.WriteLine("<!doctype html>");
        page.Write("<html lang=\"en\"><head><meta charset=\"utf-8\">");
        page.WriteLine("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">");
        page.WriteLine($"<meta http-equiv=\"Content-Security-Policy\" content=\"{Policy}\">");
        page.WriteLine($"<title>EegGpu report</title><style>{Resources.Text("report.css")}</style></head><body>");
        page.WriteLine("<header><h1>EegGpu report</h1></header><main>");
        WriteFindings(sections);
        WriteContents(sections);
        foreach (var (index, section) in sections.Index())
            WriteSection(index, section, players.Where(player => player.Source == section));
        WriteMethods(sections);
        page.Write(
            $"</main><footer>EegGpu {Provenance.CurrentVersion}. Research software, not for diagnosis.</footer>"
        );
        string script = string.Concat(Scripts.Select(Resources.Text));
        page.WriteLine($"<script>{script}</script></body></html>");
    }

    private static string Heading(Section section) => $"{section.Title} <small>{Text(section.Name)}</small>";

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private static string Picture(Figure figure) =>
        $"data:image/png;base64,{Convert.ToBase64String(figure.Png(ScreenScale))}";

    private void WriteFindings(IReadOnlyList<Section> sections)
    {
        page.WriteLine("<div id=\"findings\"><h2>Findings</h2>");
        foreach (var (index, section) in sections.Index())
        {
            page.Write($"<h3 id=\"found-{index}\"><a href=\"#part-{index}\">{Heading(section)}</a></h3>");
            page.Write($"<ul>{string.Concat(section.Found.Select(finding => $"<li>{Text(finding)}</li>"))}</ul>");
            foreach (string warning in section.Result.Warnings)
                page.WriteLine($"<p class=\"warning\">{Text(warning)}</p>");
        }

        page.WriteLine("</div>");
    }

    private void WriteContents(IReadOnlyList<Section> sections)
    {
        page.Write("<nav><h2>Contents</h2><ol>");
        foreach (var (index, section) in sections.Index())
            page.Write($"<li><a href=\"#part-{index}\">{Heading(section)}</a></li>");
        page.WriteLine("<li><a href=\"#methods\">Methods and references</a></li></ol></nav>");
    }

    /// <summary>Results that were made alike, as a study's are, share a paragraph.</summary>
    private void WriteMethods(IReadOnlyList<Section> sections)
    {
        string[] paragraphs =
        [
            Methods.Software(sections.Select(section => section.Result)),
            .. sections.Select(section => string.Join(' ', section.Method)).Where(text => text != "").Distinct(),
        ];
        page.WriteLine("<section id=\"methods\"><h2>Methods</h2>");
        foreach (string paragraph in paragraphs)
            page.WriteLine($"<p>{Text(paragraph)}</p>");

        string works = string.Concat(Work.CitedIn(paragraphs).Select(work => $"<li>{Text(work.Reference)}</li>"));
        if (works != "")
            page.Write($"<h3>References</h3><ul class=\"references\">{works}</ul>");
        page.WriteLine("</section>");
    }

    private void WriteSection(int index, Section section, IEnumerable<Player> players)
    {
        page.WriteLine($"<section id=\"part-{index}\"><h2>{Heading(section)}</h2>");
        if (section.Result.Warnings.Count is > 0 and var count)
        {
            string warnings = Wording.Count(count, "warning");
            page.Write($"<p class=\"warning\">This result has <a href=\"#found-{index}\">{warnings}</a>.</p>");
        }

        foreach (string note in section.Notes)
            page.Write($"<p>{Text(note)}</p>");
        page.WriteLine();

        if (section.Table.Count > 0)
            WriteTable(section.Table);
        WriteFigures(section.Figures.Where(figure => figure.Fold is null));
        foreach (var folded in section.Figures.Where(figure => figure.Fold is not null).GroupBy(figure => figure.Fold!))
        {
            page.Write($"<details class=\"fold\"><summary>{Text(folded.Key)}</summary>");
            WriteFigures(folded);
            page.WriteLine("</details>");
        }

        foreach (var player in players)
            WritePlayer(player);
        page.Write("<details><summary>Command and options</summary>");
        page.Write($"<pre>{Text(section.Result.Provenance.CommandLine)}</pre>");
        page.WriteLine($"<pre>{Text(section.Options)}</pre></details></section>");
    }

    private void WritePlayer(Player player)
    {
        string data = JsonSerializer.Serialize(player.Data(), JsonSerializerOptions.Web);
        page.Write($"<div class=\"player\" tabindex=\"0\">{Resources.Text("player.html")}");
        page.Write($"<p class=\"note\">{Text(player.Reel.Note)}</p>");
        page.WriteLine($"<script type=\"application/json\">{data}</script></div>");
    }

    private void WriteTable(List<string[]> rows)
    {
        page.Write("<div class=\"table\"><table>");
        foreach (var (line, row) in rows.Index())
        {
            string tag = line == 0 ? "th" : "td";
            string Cell(string text) =>
                $"<{tag}{(text.Length > MostUnbroken ? " class=\"long\"" : "")}>{Text(text)}</{tag}>";
            page.Write($"<tr>{string.Concat(row.Select(Cell))}</tr>");
        }

        page.WriteLine("</table></div>");
    }

    private void WriteFigures(IEnumerable<Figure> figures)
    {
        page.WriteLine("<div class=\"figures\">");
        foreach (var figure in figures)
            WriteFigure(figure);
        page.WriteLine("</div>");
    }

    private void WriteFigure(Figure figure)
    {
        string caption = Text(figure.Caption);
        page.Write($"<figure style=\"width:{figure.Width}px\"><picture>");
        if (figure.Narrow is { } narrow)
            page.Write($"<source media=\"{NarrowScreen}\" srcset=\"{Picture(narrow)}\">");
        page.Write($"<img alt=\"{caption}\" src=\"{Picture(figure)}\"></picture>");
        page.WriteLine($"<figcaption>{caption}</figcaption></figure>");
        figureDrawn();
    }
}
