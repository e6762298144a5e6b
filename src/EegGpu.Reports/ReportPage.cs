using System.Net;
using System.Text.Json;
using EegGpu.Reports.Playback;
using EegGpu.Storage;

namespace EegGpu.Reports;

/// <summary>Writes one HTML file that needs nothing else. Every text from a result goes through <see cref="Text"/>, or through JSON that escapes markup.</summary>
internal static class ReportPage
{
    public static void Write(
        TextWriter page,
        IReadOnlyList<Section> sections,
        IReadOnlyList<Player> players,
        Action drawn
    )
    {
        page.Write(
            $"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
            <title>EegGpu report</title><style>{Resource("report.css")}</style></head><body>
            <header><h1>EegGpu report</h1><nav>{string.Concat(
                sections.Select((section, i) => $"<a href=\"#part-{i}\">{Heading(section)}</a>")
            )}</nav></header><main>

            """
        );
        foreach (var (i, section) in sections.Index())
        {
            page.WriteLine($"<section id=\"part-{i}\"><h2>{Heading(section)}</h2>");
            page.WriteLine(
                string.Concat(
                    section
                        .Warnings.Select(warning => $"<p class=\"warning\">{Text(warning)}</p>")
                        .Concat(section.Notes.Select(note => $"<p>{Text(note)}</p>"))
                )
            );
            foreach (var player in players.Where(player => player.Source == section))
                page.WriteLine(
                    $"<div class=\"player\" tabindex=\"0\">{Resource("player.html")}<p class=\"note\">{Text(player.Reel.Note)}</p><script type=\"application/json\">{JsonSerializer.Serialize(player.Data(), JsonSerializerOptions.Web)}</script></div>"
                );
            if (section.Table.Count > 0)
                page.WriteLine(
                    $"<div class=\"table\"><table>{string.Concat(section.Table.Select((row, line) => $"<tr>{string.Concat(row.Select(cell => line == 0 ? $"<th>{Text(cell)}</th>" : $"<td>{Text(cell)}</td>"))}</tr>"))}</table></div>"
                );
            page.WriteLine("<div class=\"figures\">");
            foreach (var figure in section.Figures)
            {
                page.WriteLine(
                    $"<figure style=\"width:{figure.Width}px\"><img alt=\"{Text(figure.Caption)}\" src=\"data:image/png;base64,{Convert.ToBase64String(figure.Png(2))}\"><figcaption>{Text(figure.Caption)}</figcaption></figure>"
                );
                drawn();
            }

            page.WriteLine(
                $"</div><details><summary>Command and options</summary><pre>{Text(section.CommandLine)}</pre><pre>{Text(section.Options)}</pre></details></section>"
            );
        }

        page.WriteLine(
            $"</main><footer>EegGpu {Provenance.SoftwareVersion}. Research software, not for diagnosis.</footer><script>{Resource("player.js")}</script></body></html>"
        );
    }

    private static string Heading(Section section) => $"{section.Title} <small>{Text(section.Name)}</small>";

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
