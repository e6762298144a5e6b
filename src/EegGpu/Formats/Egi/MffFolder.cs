using System.Xml.Linq;
using EegGpu.Formats.Text;

namespace EegGpu.Formats.Egi;

/// <summary>The files of an MFF recording, which is a folder. It keeps a list of those that were asked for.</summary>
internal sealed class MffFolder(string path)
{
    public string Path => path;

    public List<string> Used { get; } = [];

    public static bool IsMff(string path) =>
        System.IO.Path.TrimEndingDirectorySeparator(path).EndsWith(".mff", StringComparison.OrdinalIgnoreCase)
        && Directory.Exists(path);

    /// <summary>Null if it is not there.</summary>
    public string? Find(string name)
    {
        string? found = Companions.InFolder(path, name);
        if (found is not null && !Used.Contains(found))
            Used.Add(found);
        return found;
    }

    public XElement? Xml(string name) => Find(name) is { } found ? XmlFile.Load(found) : null;

    /// <summary>A track that was never written to is passed over.</summary>
    public IEnumerable<XElement> EventTracks(ICollection<string> warnings)
    {
        foreach (string track in Companions.Names(path, "Events*.xml").Select(Find).OfType<string>())
        {
            if (new FileInfo(track).Length == 0 || TextFile.Lines(track).All(string.IsNullOrWhiteSpace))
                warnings.Add($"{System.IO.Path.GetFileName(track)} is empty. If it should hold events, copy it again.");
            else
                yield return XmlFile.Load(track);
        }
    }
}
