using System.Xml;
using System.Xml.Linq;

namespace EegGpu.Formats.Text;

/// <summary>
/// The one place where XML is parsed. A document type is passed over, so no entity is expanded and nothing outside the
/// file is fetched. Elements are found by their names in any case and namespace.
/// </summary>
internal static class XmlFile
{
    // Reading an element's text recurses, so the depth needs a limit. Real files stay far below this one.
    private const int DeepestNesting = 64;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Ignore,
        XmlResolver = null,
        CheckCharacters = false,
    };

    public static XElement Load(string path) => Parse(string.Join('\n', TextFile.Lines(path)), path);

    /// <param name="text">The document.</param>
    /// <param name="path">The file that it is in.</param>
    public static XElement Parse(string text, string path)
    {
        try
        {
            RequireShallow(text);
            using var reader = Open(text);
            return XElement.Load(reader);
        }
        catch (XmlException failure)
        {
            throw new InputException($"The XML in {path} is damaged: {failure.Message} Export it again.", failure);
        }
    }

    /// <summary>The elements of this name, at any depth.</summary>
    public static IEnumerable<XElement> All(this XElement parent, string name) =>
        parent.Descendants().Where(element => IsNamed(element, name));

    public static XElement? Child(this XElement parent, string name) =>
        parent.Elements().FirstOrDefault(element => IsNamed(element, name));

    public static string? Text(this XElement parent, string name) => parent.Child(name)?.Value.Trim();

    public static double? Number(this XElement parent, string name) => TextFile.Number(parent.Text(name));

    private static XmlReader Open(string text) =>
        XmlReader.Create(new StringReader(text.AsSpan().Trim().TrimEnd('\0').ToString()), Settings);

    private static void RequireShallow(string text)
    {
        using var reader = Open(text);
        while (reader.Read())
        {
            if (reader.Depth > DeepestNesting)
                throw new XmlException($"Its elements are nested more than {DeepestNesting} deep.");
        }
    }

    private static bool IsNamed(XElement element, string name) =>
        element.Name.LocalName.Equals(name, StringComparison.OrdinalIgnoreCase);
}
