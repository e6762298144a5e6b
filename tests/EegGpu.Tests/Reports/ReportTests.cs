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
        WriteReportWithMarkupInItsNames();
        Assert.Contains(XDocument.Load(In("figures/2-connectivity-dtf-graph.svg")).Descendants(), element =>
            element.Name.LocalName == "text" && element.Value.Trim() == Markup
        );

        using var playwright = await Playwright.CreateAsync();
        await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = browserPath });
        var page = await browser.NewPageAsync();
        List<string> complaints = [];
        List<string> requests = [];
        page.Console += (_, message) =>
        {
            if (message.Type == "error")
                complaints.Add(message.Text);
        };
        page.PageError += (_, error) => complaints.Add(error);
        page.Request += (_, request) => requests.Add(request.Url);
        await page.GotoAsync(new Uri(In("report.html")).AbsoluteUri);
        Assert.Equal(0, await page.Locator("b, i").CountAsync());
        Assert.Contains(
            "<i>flow.h5",
            await page.Locator("section h2").First.InnerTextAsync(),
            StringComparison.Ordinal
        );

        string[] late = await PanelsAt(page, frame: 110);
        string[] early = await PanelsAt(page, frame: 10);
        Assert.All(late.Zip(early), pair => Assert.NotEqual(pair.First, pair.Second));
        await AssertRedderOnTheLeft(page);
        await AssertSplineAgreesWithTheEngine(page);

        await page.Locator(".player").PressAsync("ArrowRight");
        Assert.Equal("0.044 s", await page.Locator("output").InnerTextAsync());
        await page.SetViewportSizeAsync(width: 390, height: 800);
        Assert.Equal(390, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Empty(complaints);
        Assert.Single(requests, url => !url.StartsWith("data:", StringComparison.Ordinal));
    }

    [SkippableFact]
    public void AMovieHasAFrameForEachSample()
    {
        string probe = Needs.Program("ffprobe");
        string input = Save(new WaveSimulation { Duration = 0.04 }.Run());
        Run("report", input, "-o", In("report.html"), "--movie", In("wave.mp4")).Succeeded();

        string[] countFrames = "-v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0".Split(' ');
        var probed = Finish(Start(probe, [.. countFrames, In("wave.mp4")]));
        Assert.Equal("10", probed.Out.Trim());
    }

    [Fact]
    public void TenMinutesAreThinnedWithTheirPeak()
    {
        const int PeakSample = 77_777;
        var wave = new WaveSimulation { Duration = 600 }.Run();
        string input = Save(wave.Change(volts => volts[3, PeakSample] = 1e-3));
        Run("report", input, "-o", In("report.html")).Succeeded();

        Assert.InRange(new FileInfo(In("report.html")).Length, 1, 30e6);
        string page = File.ReadAllText(In("report.html"));
        Assert.Contains("Thinned to the strongest sample in every 10.", page, StringComparison.Ordinal);
        Assert.Contains(PeakSample, EegGpu.Reports.Playback.Reel.OfRecording(input).Samples);
    }

    [Fact]
    public void EmptyResultsSaySoAndOtherFilesAreRefused()
    {
        string noise = Save(new DipoleSimulation { Dipoles = 0 }.Run());
        Run("localize", noise, "--particles", 1000, "-o", In("none.h5")).Succeeded();
        Run("connectivity", noise, "--channels", "Fz,Pz", "--measure", "granger", "--fdr", 1e-6, "-o", In("links.h5"))
            .Succeeded();
        Run("report", In("none.h5"), In("links.h5"), "-o", In("report.html")).Succeeded();

        string page = File.ReadAllText(In("report.html"));
        Assert.Contains("No source was found", page, StringComparison.Ordinal);
        Assert.Contains("no significant link", page, StringComparison.Ordinal);
        AssertRefused(["report", Write("notes.txt", "Not a result."), "-o", In("other.html")], "notes.txt");
    }

    /// <summary>Moves the slider, and returns each canvas as a data URL.</summary>
    private static async Task<string[]> PanelsAt(IPage page, int frame)
    {
        await page.Locator("input[type=range]").FillAsync($"{frame}");
        return await page.EvaluateAsync<string[]>(
            "[...document.querySelectorAll('canvas')].map(canvas => canvas.toDataURL())"
        );
    }

    /// <summary>The patch starts over the left ear, and positive is red.</summary>
    private static async Task AssertRedderOnTheLeft(IPage page)
    {
        // Red less blue, summed over a square of 400 pixels on each side of the head.
        int[] redness = await page.EvaluateAsync<int[]>(
            """
            [0.24, 0.76].map(across => {
              const map = document.querySelector('.map');
              const square = map.getContext('2d').getImageData(map.width * across - 10, map.height * 0.48 - 10, 20, 20);
              return square.data.reduce((sum, level, i) => sum + [level, 0, -level, 0][i % 4], 0);
            })
            """
        );
        Assert.True(redness[0] > redness[1] + 400 * 30);
    }

    /// <summary>At frame 10, wherever the engine's map has a value.</summary>
    private async Task AssertSplineAgreesWithTheEngine(IPage page)
    {
        double[] drawn = await page.EvaluateAsync<double[]>(
            """
            {
              const data = JSON.parse(document.querySelector('.player script').textContent);
              const values = new Int16Array(unpack(data.values));
              const peaks = new Float64Array(unpack(data.peaks));
              const volts = (frame, channel) => values[frame * 32 + channel] * peaks[frame] / 32767;
              [...spline(data, { volts })(10)];
            }
            """
        );
        var computed = Numbers(In("map.h5"), "maps/frames").Skip(10 * 96 * 96);
        var pairs = computed.Zip(drawn).Where(pair => double.IsFinite(pair.First)).ToArray();
        Close.Within(pairs.Select(pair => pair.First), pairs.Select(pair => pair.Second), 5e-9);
    }

    /// <summary>A report of a wave's flow and links, with its figures; and the engine's own maps, in map.h5.</summary>
    private void WriteReportWithMarkupInItsNames()
    {
        var wave = new WaveSimulation
        {
            Direction = WaveDirection.Right,
            ChannelCount = 32,
            Noise = 0.02,
        }.Run();
        var renamed = wave.Channels[0] with { Label = Markup };
        string input = Save(wave with { Channels = [renamed, .. wave.Channels.Skip(1)] });

        object[] model = ["--order", 1, "--adaptive", "kalman", "--memory", 0.02];
        Run("flow", input, "-o", In("<i>flow.h5")).Succeeded();
        Run("map", input, "--size", 96, "-o", In("map.h5")).Succeeded();
        Run(["connectivity", input, "--channels", $"{Markup},Cz,Pz,C3", .. model, "-o", In("links.h5")]).Succeeded();
        Run("report", In("<i>flow.h5"), In("links.h5"), "-o", In("report.html"), "--figures", In("figures"))
            .Succeeded();
    }
}
