using EegGpu.Cleaning;
using EegGpu.Reports;
using EegGpu.Reports.Playback;
using EegGpu.Reports.Prose;
using EegGpu.Reports.Subjects;
using EegGpu.Simulation;

namespace EegGpu.Tests.Reports;

/// <summary>What a result's section holds, without the time that drawing a whole page takes.</summary>
public sealed class SectionTests : Scratch
{
    [Fact]
    public void RemovedComponentsComeFirstWithCoursesThatAddUpToTheData()
    {
        string stored = Path.Combine(AppContext.BaseDirectory, "format-1", "clean.h5");
        Run("clean", stored, "--remove", 2, "-o", In("clean.h5")).Succeeded();
        var section = new Section(In("clean.h5"), "clean");

        var components = section.Figures.Where(figure => figure.Name.StartsWith("component", StringComparison.Ordinal));
        Assert.Equal(("component-2", null), (components.First().Name, components.First().Fold));
        Assert.All(components.Skip(1), figure => Assert.NotNull(figure.Fold));

        // The input was restored, so the removed component is all that differs.
        var result = (CleaningResult)section.Result;
        double weight = result.Ica!.Components[1].Map[0];
        var removed = result.Before.Traces.Row(0).Zip(result.After.Traces.Row(0), (before, after) => before - after);
        Close.Within(removed, result.Activations.Row(1).Select(value => weight * value), 1e-10);
        Assert.Equal([Work.Picard, Work.Infomax], Work.CitedIn(section.Method).Except([Work.SphericalSpline]));
    }

    [Fact]
    public void ANegativeLinkHasItsOwnColourInTheGraphAndTheMovie()
    {
        var wave = new WaveSimulation { ChannelCount = 32, Duration = 0.4 }.Run();
        string input = Save(
            wave.Change(volts =>
            {
                for (int time = 0; time < volts.GetLength(1); time++)
                    (volts[1, time], volts[2, time]) = (-volts[0, time], 2 * volts[0, time]);
            })
        );
        string channels = string.Join(',', wave.Channels.Take(3).Select(channel => channel.Label));
        Run("connectivity", input, "--channels", channels, "--measure", "correlation", "-o", In("links.h5"))
            .Succeeded();
        var links = new Section(In("links.h5"), "links");
        var player = Assert.Single(Player.Of([new Section(input, "input"), links]));

        foreach (string svg in new[] { links.Figures[0].Svg(), new MovieFrames(player).At(frame: 0).Svg() })
        {
            foreach (int sign in new[] { -1, 1 })
            {
                string colour = GraphPicture.ColourOf(sign, isSigned: true).ToStringRGB();
                Assert.Contains($"stroke=\"{colour}\"", svg, StringComparison.OrdinalIgnoreCase);
            }
        }
    }

    [Fact]
    public void TheMethodsFollowTheOptions()
    {
        string input = Save(new WaveSimulation { Duration = 0.04 }.Run());
        Run("map", input, "--size", 32, "--method", "spherical", "-o", In("spline.h5")).Succeeded();
        Run("map", input, "--size", 32, "--method", "sparse", "--fraction", 0.3, "-o", In("sparse.h5")).Succeeded();
        var sparse = new Section(In("sparse.h5"), "sparse");

        Assert.Equal([Work.SphericalSpline], Work.CitedIn(new Section(In("spline.h5"), "spline").Method));
        Assert.Equal([Work.Archana, Work.BiharmonicSpline], Work.CitedIn(sparse.Method));
        Assert.Contains("30% of its pixels", sparse.Method[^1], StringComparison.Ordinal);
        Assert.Contains("Recovered", sparse.Figures[0].Svg(), StringComparison.Ordinal);
    }
}
