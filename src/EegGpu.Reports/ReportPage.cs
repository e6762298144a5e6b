using System.Net;
using System.Text.Json;
using EegGpu.Reports.Playback;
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
        string links = string.Concat(sections.Select((section, i) => $"<a href=\"#part-{i}\">{Heading(section)}</a>"));
        page.WriteLine("<!doctype html>");
        page.Write("<html lang=\"en\"><head><meta charset=\"utf-8\">");
        page.WriteLine("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">");
        page.WriteLine($"<meta http-equiv=\"Content-Security-Policy\" content=\"{Policy}\">");
        page.WriteLine($"<title>EegGpu report</title><style>{Resources.Text("report.css")}</style></head><body>");
        page.WriteLine($"<header><h1>EegGpu report</h1><nav>{links}</nav></header><main>");
        foreach (var (index, section) in sections.Index())
            WriteSection(index, section, players.Where(player => player.Source == section));
        page.Write(
            $"</main><footer>EegGpu {Provenance.CurrentVersion}. Research software, not for diagnosis.</footer>"
        );
        string script = string.Concat(Scripts.Select(Resources.Text));
        page.WriteLine($"<script>{script}</script></body></html>");
    }

    private static string Heading(Section section) => $"{section.Title} <small>{Text(section.Name)}</small>";

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private void WriteSection(int index, Section section, IEnumerable<Player> players)
    {
        page.WriteLine($"<section id=\"part-{index}\"><h2>{Heading(section)}</h2>");
        foreach (string warning in section.Result.Warnings)
            page.Write($"<p class=\"warning\">{Text(warning)}</p>");
        foreach (string note in section.Notes)
            page.Write($"<p>{Text(note)}</p>");
        page.WriteLine();

        foreach (var player in players)
            WritePlayer(player);
        if (section.Table.Count > 0)
            WriteTable(section.Table);
        page.WriteLine("<div class=\"figures\">");
        section.Figures.ForEach(WriteFigure);

        page.Write("</div><details><summary>Command and options</summary>");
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
            page.Write($"<tr>{string.Concat(row.Select(cell => $"<{tag}>{Text(cell)}</{tag}>"))}</tr>");
        }

        page.WriteLine("</table></div>");
    }

    private void WriteFigure(Figure figure)
    {
        string caption = Text(figure.Caption);
        string picture = Convert.ToBase64String(figure.Png(ScreenScale));
        page.Write($"<figure style=\"width:{figure.Width}px\">");
        page.Write($"<img alt=\"{caption}\" src=\"data:image/png;base64,{picture}\">");
        page.WriteLine($"<figcaption>{caption}</figcaption></figure>");
        figureDrawn();
    }
}
