using System.Text.Json.Nodes;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Diagnostics;

/// <summary>Particle weights of your own, for the laboratory to resample.</summary>
public sealed class GivenWeights
{
    /// <summary>Takes them from their logarithms, on any scale, which are copied.</summary>
    public GivenWeights(IEnumerable<double> logWeights) => Logs = [.. logWeights];

    internal double[] Logs { get; }

    internal Origin Origin { get; private init; } = Origin.Memory;

    internal IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>Reads a text file with one weight a line; these are not logarithms.</summary>
    /// <exception cref="InputException">A line is not a weight.</exception>
    public static GivenWeights Read(string path)
    {
        List<string> warnings = [];
        return new GivenWeights(WeightsFile.ReadLogs(path, warnings))
        {
            Origin = new Origin([new UsedFile(path, FileRole.Weights)], new JsonObject { ["weights"] = path }),
            Warnings = warnings,
        };
    }
}
