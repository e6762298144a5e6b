using EegGpu.Connectivity;

namespace EegGpu.Tests.Connectivity;

/// <summary>What the connectivity tests share.</summary>
internal static class Networks
{
    public static ConnectivityResult Analyse(Recording recording, ConnectivityOptions options)
    {
        using var device = Device.Open("cpu");
        return LinkAnalyzer.BetweenChannels(recording, options, device);
    }

    /// <summary>The names of the significant links, sorted.</summary>
    public static string[] Found(MeasureResult measure)
    {
        var significant = measure.Links.Where(link => link.IsSignificant == true);
        return [.. significant.Select(link => LinkName(link.Source, link.Target)).Order()];
    }

    public static string LinkName(int source, int target) => $"N{source + 1}>N{target + 1}";
}
