using System.Xml.Linq;
using EegGpu.Connectivity;
using EegGpu.Formats.Hdf5;

namespace EegGpu.Storage;

/// <summary>Writes the /connectivity, /links and /mvar groups, and the links as CSV and GraphML.</summary>
internal static class ConnectivityStore
{
    public static Hdf5Output Build(ConnectivityResult result, double falseDiscoveryRate)
    {
        var (output, count) = (new Hdf5Output(), result.Signals.Count);
        output.Attribute("connectivity", "signals", result.Signals.AreSources ? "sources" : "sensors");
        output.AddText("connectivity/names", result.Signals.Names, "signal");
        output.AddPoints("connectivity/positions", result.Signals.Positions, "signal");
        output.Add("connectivity/frequencies", result.Frequencies.AsEnumerable(), "Hz", "frequency");
        output.Add("connectivity/times", result.Times.AsEnumerable(), "s", "time");
        if (result.Lags is { } lags)
            output.Add("connectivity/correlation_lag", lags, [count, count], "s", "source, target");
        foreach (var measure in result.Measures)
        {
            string name = OptionsJson.Name(measure.Measure);
            output.Add($"connectivity/{name}", measure.Values, measure.Shape, "1", measure.Dimensions);
            if (measure.PValues is { } chances)
                output.Add($"connectivity/{name}_p", chances, measure.Shape, "1", measure.Dimensions);
            output.Attribute($"links/{name}", "directed", measure.IsDirected ? 1 : 0);
            output.Add($"links/{name}/strength", measure.Strengths, [count, count], "1", "source, target");
            if (measure.LinkPValues is not { } linkChances)
                continue;
            var significant = new int[count, count];
            foreach (var link in measure.Links(falseDiscoveryRate).Where(link => link.IsSignificant == true))
                significant[link.Source, link.Target] = significant[
                    measure.IsDirected ? link.Source : link.Target,
                    measure.IsDirected ? link.Target : link.Source
                ] = 1;
            output.Add($"links/{name}/p", linkChances, [count, count], "1", "source, target");
            output.Add($"links/{name}/significant", significant, "1", "source, target");
        }

        if (result.Model is { } model)
        {
            output.Attribute("mvar", "order", model.Order);
            output.Attribute("mvar", "spectral_radius", result.SpectralRadius);
            output.Attribute("mvar", "whiteness_p", result.WhitenessPValue);
            output.Add(
                "mvar/coefficients",
                model.Coefficients.Transpose().AsColumnMajorArray(),
                [model.Order, count, count],
                "1",
                "lag, source, target"
            );
            output.Add(
                "mvar/noise_covariance",
                model.NoiseCovariance,
                result.Signals.AreSources ? "(A m)^2" : "V^2",
                "signal, signal"
            );
        }

        RecordingStore.AddTruth(output, result.Signals.Truth?.WithoutTimeCourses());
        return output;
    }

    /// <summary>Every link, with the column names that Gephi looks for.</summary>
    public static void WriteCsv(string path, bool overwrite, ConnectivityResult result, double falseDiscoveryRate) =>
        CsvFile.Write(
            path,
            overwrite,
            ["Source", "Target", "Type", "Weight", "measure", "p", "significant"],
            result.Measures.SelectMany(measure =>
                measure
                    .Links(falseDiscoveryRate)
                    .Select(link =>
                        new object?[]
                        {
                            result.Signals.Names[link.Source],
                            result.Signals.Names[link.Target],
                            measure.IsDirected ? "Directed" : "Undirected",
                            link.Strength,
                            OptionsJson.Name(measure.Measure),
                            link.PValue,
                            link.IsSignificant,
                        }
                    )
            )
        );

    /// <summary>The first measure's links: the significant ones, or all if they were not tested.</summary>
    public static void WriteGraph(string path, bool overwrite, ConnectivityResult result, double falseDiscoveryRate) =>
        AtomicFile.WriteText(path, overwrite, writer =>
        {
            XNamespace space = "http://graphml.graphdrawing.org/xmlns";
            var measure = result.Measures[0];
            XElement Key(string name, string owner, string type) =>
                new(
                    space + "key",
                    new XAttribute("id", name),
                    new XAttribute("for", owner),
                    new XAttribute("attr.name", name),
                    new XAttribute("attr.type", type)
                );
            XElement? Data(string key, object value) =>
                value is double.NaN ? null : new(space + "data", new XAttribute("key", key), value);
            new XDocument(
                new XElement(
                    space + "graphml",
                    Key("label", "node", "string"),
                    Key("x", "node", "double"),
                    Key("y", "node", "double"),
                    Key("weight", "edge", "double"),
                    Key("p", "edge", "double"),
                    new XElement(
                        space + "graph",
                        new XAttribute("id", OptionsJson.Name(measure.Measure)),
                        new XAttribute("edgedefault", measure.IsDirected ? "directed" : "undirected"),
                        result.Signals.Names.Select(
                            (name, i) =>
                                new XElement(
                                    space + "node",
                                    new XAttribute("id", $"n{i}"),
                                    Data("label", string.Concat(name.Where(letter => !char.IsControl(letter)))),
                                    Data("x", 1000 * result.Signals.Positions[i].X),
                                    Data("y", 1000 * result.Signals.Positions[i].Y)
                                )
                        ),
                        measure
                            .Links(falseDiscoveryRate)
                            .Where(link => link.IsSignificant != false && link.Strength != 0)
                            .Select(link => new XElement(
                                space + "edge",
                                new XAttribute("source", $"n{link.Source}"),
                                new XAttribute("target", $"n{link.Target}"),
                                Data("weight", link.Strength),
                                Data("p", link.PValue)
                            ))
                    )
                )
            ).Save(writer);
        });
}
