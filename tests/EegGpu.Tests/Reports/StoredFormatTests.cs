namespace EegGpu.Tests.Reports;

/// <summary>The files in data/format-1 stand for what users have stored. They are never regenerated.</summary>
public sealed class StoredFormatTests : Scratch
{
    private static readonly string Stored = Path.Combine(AppContext.BaseDirectory, "format-1");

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
        Run("report", Path.Combine(Stored, $"{command}.h5"), "-o", In("report.html")).Succeeded();
        Assert.Contains($"<h2>{title} ", File.ReadAllText(In("report.html")), StringComparison.Ordinal);
    }

    [Fact]
    public void StoredResultsStillFeedTheNextCommand()
    {
        var found = Run("localize", Path.Combine(Stored, "simulate.h5"), "--particles", 2000, "--json")
            .Succeeded()
            .Json["sources"]!.AsArray();
        Close.Within(
            Numbers(Path.Combine(Stored, "localize.h5"), "sources/positions"),
            found.SelectMany(source => source!["position"]!.AsArray()).Select(metres => (double)metres!),
            1e-3
        );
        Run("connectivity", Path.Combine(Stored, "localize.h5"), "--recording", Path.Combine(Stored, "simulate.h5"))
            .Succeeded();
        Run("clean", Path.Combine(Stored, "clean.h5"), "--remove", 1, "-o", In("clean.h5")).Succeeded();
        Run("flow", Path.Combine(Stored, "flow.h5"), "--average", Path.Combine(Stored, "flow.h5")).Succeeded();
    }
}
