using System.Text.RegularExpressions;

namespace EegGpu.Tests.Reports;

/// <summary>The files in data/format-1 stand for what users have stored. They are never regenerated.</summary>
public sealed class StoredFormatTests : Scratch
{
    [Theory]
    [InlineData("simulate", "Recording")]
    [InlineData("clean", "Cleaning")]
    [InlineData("localize", "Sources")]
    [InlineData("resampling", "Resampling")]
    [InlineData("connectivity", "Connectivity")]
    [InlineData("map", "Maps")]
    [InlineData("flow", "Flow")]
    [InlineData("surface", "Surface")]
    [InlineData("classify", "Classification")]
    public void EveryKindOfResultStillOpens(string command, string title)
    {
        Run("report", Stored(command), "-o", In("report.html")).Succeeded();
        string page = File.ReadAllText(In("report.html"));
        Assert.Contains($"<h2>{title} ", page, StringComparison.Ordinal);

        string[] headings = [.. Regex.Matches(page, "<h2>([A-Za-z]+)").Select(match => match.Groups[1].Value)];
        Assert.Equal(["Findings", "Contents", title, "Methods"], headings);

        // Only the text between tags, since a picture's or a player's base 64 can spell anything.
        string text = Regex.Replace(page, "<script.*?</script>|<[^>]*>", " ", RegexOptions.Singleline);
        Assert.DoesNotMatch("NaN|Infinity", text);
    }

    [Fact]
    public void StoredResultsStillFeedTheNextCommand()
    {
        var json = Run("localize", Stored("simulate"), "--particles", 2000, "--json").Succeeded().Json;
        var coordinates = json["sources"]!.AsArray().SelectMany(source => source!["position"]!.AsArray());
        double[] expected = Numbers(Stored("localize"), "sources/positions");
        Close.Within(expected, coordinates.Select(metres => (double)metres!), 1e-3);

        Run("connectivity", Stored("localize"), "--recording", Stored("simulate")).Succeeded();
        Run("clean", Stored("clean"), "--remove", 1, "-o", In("clean.h5")).Succeeded();
        Run("flow", Stored("flow"), "--average", Stored("flow")).Succeeded();
    }

    private static string Stored(string command) => Path.Combine(AppContext.BaseDirectory, "format-1", $"{command}.h5");
}
