using System.Xml.Linq;
using EegGpu.Simulation;
using Microsoft.Playwright;

namespace EegGpu.Tests.Reports;

[Trait("Category", "Large")]
public sealed class ReportTests : Scratch
{
    private const string Markup = "</script><b>&\"";

    [SkippableFact]
    public async Task ThePlayerWorksOfflineAndAgreesWithTheEngine()
    {
        string browserPath = Needs.Program("chromium");
        var wave = new WaveSimulation
        {
            Direction = WaveDirection.Right,
            ChannelCount = 32,
            Noise = 0.02,
        }.Run();
        string input = Save(
            wave with
            {
                Channels = [wave.Channels[0] with { Label = Markup }, .. wave.Channels.Skip(1)],
            }
        );
        Run("flow", input, "-o", In("<i>flow.h5")).Succeeded();
        Run("map", input, "--size", 96, "-o", In("map.h5")).Succeeded();
        Run(
                "connectivity",
                input,
                "--channels",
                $"{Markup},Cz,Pz,C3",
                "--order",
                1,
                "--adaptive",
                "kalman",
                "--memory",
                0.02,
                "-o",
                In("links.h5")
            )
            .Succeeded();
        Run("report", In("<i>flow.h5"), In("links.h5"), "-o", In("report.html"), "--figures", In("figures"))
            .Succeeded();
        Assert.Contains(XDocument.Load(In("figures/2-connectivity-dtf-graph.svg")).Descendants(), element =>
            element.Name.LocalName == "text" && element.Value.Trim() == Markup
        );

        using var playwright = await Playwright.CreateAsync();
        await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = browserPath });
        var page = await browser.NewPageAsync();
        List<string> complaints = [],
            requests = [];
        page.Console += (_, message) => complaints.AddRange(message.Type == "error" ? [message.Text] : []);
        page.PageError += (_, error) => complaints.Add(error);
        page.Request += (_, request) => requests.Add(request.Url);
        await page.GotoAsync(new Uri(In("report.html")).AbsoluteUri);
        Assert.Equal(0, await page.Locator("b, i").CountAsync());
        Assert.Contains("<i>flow.h5", await page.Locator("h2").First.InnerTextAsync(), StringComparison.Ordinal);

        async Task<string[]> Show(int frame)
        {
            await page.Locator("input[type=range]").FillAsync($"{frame}");
            return await page.EvaluateAsync<string[]>(
                "[...document.querySelectorAll('canvas')].map(canvas => canvas.toDataURL())"
            );
        }

        Assert.All((await Show(110)).Zip(await Show(10)), pair => Assert.NotEqual(pair.First, pair.Second));

        // The patch starts over the left ear, and positive is red.
        int[] redness = await page.EvaluateAsync<int[]>(
            """
            [0.24, 0.76].map(x => { const map = document.querySelector('.map'), pixels = map.getContext('2d').getImageData(map.width * x - 10, map.height * 0.48 - 10, 20, 20).data;
              return pixels.reduce((sum, level, i) => sum + [level, 0, -level, 0][i % 4], 0); })
            """
        );
        Assert.True(redness[0] > redness[1] + 400 * 30);
        double[] drawn = await page.EvaluateAsync<double[]>(
            """
            { const data = JSON.parse(document.querySelector('.player script').textContent), values = new Int16Array(unpack(data.values)), peaks = new Float64Array(unpack(data.peaks));
              [...spline(data, { volts: (frame, channel) => values[frame * 32 + channel] * peaks[frame] / 32767 })(10)]; }
            """
        );
        var pairs = Numbers(In("map.h5"), "maps/frames")
            .Skip(10 * 96 * 96)
            .Zip(drawn)
            .Where(pair => double.IsFinite(pair.First))
            .ToArray();
        Close.Within(pairs.Select(pair => pair.First), pairs.Select(pair => pair.Second), 5e-9);
        await page.Locator(".player").PressAsync("ArrowRight");
        Assert.Equal("0.044 s", await page.Locator("output").InnerTextAsync());
        Assert.Empty(complaints);
        Assert.Single(requests, url => !url.StartsWith("data:", StringComparison.Ordinal));
    }

    [SkippableFact]
    public void AMovieHasAFrameForEachSample()
    {
        string probe = Needs.Program("ffprobe");
        Run(
                "report",
                Save(new WaveSimulation { Duration = 0.04 }.Run()),
                "-o",
                In("report.html"),
                "--movie",
                In("wave.mp4")
            )
            .Succeeded();
        Assert.Equal(
            "10",
            Finish(
                Start(
                    probe,
                    [
                        "-v",
                        "error",
                        "-count_frames",
                        "-show_entries",
                        "stream=nb_read_frames",
                        "-of",
                        "csv=p=0",
                        In("wave.mp4"),
                    ]
                )
            )
                .Out.Trim()
        );
    }

    [Fact]
    public void TenMinutesAreThinnedWithTheirPeak()
    {
        string input = Save(
            new WaveSimulation { Duration = 600 }
                .Run()
                .Change(volts => volts[3, 77_777] = 1e-3)
        );
        Run("report", input, "-o", In("report.html")).Succeeded();
        Assert.InRange(new FileInfo(In("report.html")).Length, 1, 30e6);
        Assert.Contains(
            "Thinned to the strongest sample in every 10.",
            File.ReadAllText(In("report.html")),
            StringComparison.Ordinal
        );
        Assert.Contains(77_777, EegGpu.Reports.Playback.Reel.OfRecording(input).Samples);
    }

    [Fact]
    public void EmptyResultsSaySoAndOtherFilesAreRefused()
    {
        Run("localize", Save(new DipoleSimulation { Dipoles = 0 }.Run()), "--particles", 1000, "-o", In("none.h5"))
            .Succeeded();
        Run(
                "connectivity",
                In("recording.h5"),
                "--channels",
                "Fz,Pz",
                "--measure",
                "granger",
                "--fdr",
                1e-6,
                "-o",
                In("links.h5")
            )
            .Succeeded();
        Run("report", In("none.h5"), In("links.h5"), "-o", In("report.html")).Succeeded();
        Assert.All(["No source was found", "no significant link"], words =>
            Assert.Contains(words, File.ReadAllText(In("report.html")), StringComparison.Ordinal)
        );
        AssertRefused(["report", Write("notes.txt", "Not a result."), "-o", In("other.html")], "notes.txt");
    }
}
