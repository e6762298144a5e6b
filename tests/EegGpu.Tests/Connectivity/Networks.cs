using EegGpu.Connectivity;

namespace EegGpu.Tests.Connectivity;

/// <summary>What the connectivity tests share.</summary>
internal static class Networks
{
    public const int Rate = 100;

    /// <summary>The links of the five-node network.</summary>
    public static readonly string[] Direct = ["N1>N2", "N1>N3", "N1>N4", "N4>N5", "N5>N4"];

    /// <summary>White, independent, and of 10 µV.</summary>
    public static Recording Noise(int signals, int seconds, int seed = 1)
    {
        var random = new HostRandom(seed);
        Channel[] channels = [.. Enumerable.Range(1, signals).Select(number => new Channel($"N{number}"))];
        var silence = new Recording(new double[signals, seconds * Rate], channels, Rate);
        return silence.Change((_, _, _) => 1e-5 * random.Normal());
    }

    public static Recording WithEvents(this Recording recording, double interval)
    {
        int count = (int)((recording.SampleCount / recording.SampleRate - 2) / interval);
        return recording with
        {
            Events = [.. Enumerable.Range(0, count).Select(i => new RecordingEvent(1 + i * interval, "go"))],
        };
    }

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
