using System.Text.Json;
using System.Text.RegularExpressions;
using EegGpu.Electrodes;
using EegGpu.Formats.Positions;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Bids;

/// <summary>
/// What coordsystem.json says of a table of electrodes. A nearer file's keys replace a farther one's.
/// </summary>
internal sealed partial class CoordinateSystem
{
    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private readonly Dictionary<string, JsonElement> values = new(StringComparer.OrdinalIgnoreCase);
    private readonly string? space;

    /// <summary>Each file that it reads is added to <paramref name="used"/>.</summary>
    public CoordinateSystem(string recording, string electrodes, ICollection<UsedFile> used, List<string> warnings)
    {
        space = BidsPaths.SpaceOf(electrodes);
        var files = BidsPaths.ApplyingTo(recording, "coordsystem.json").ToLookup(BidsPaths.SpaceOf);
        var applying = space is null ? files[null] : files[space].Concat(files[null]);

        // A table that names no space goes with the only description that there is.
        foreach (string path in space is null && files.Count == 1 ? files.Single() : applying)
        {
            used.Add(new UsedFile(path, FileRole.Electrodes));
            Add(path, warnings);
        }
    }

    private string? Name => Text("EEGCoordinateSystem") ?? space;

    /// <summary>
    /// Lower for a space that is surer to give the head frame: the head's own, a template, whose fiducials are known,
    /// and last any other, such as that of the subject's MRI.
    /// </summary>
    public static int Preference(string? space) =>
        space?.ToUpperInvariant() switch
        {
            null => 0,
            "ACPC" or "SCANRAS" => 3,
            var name when Template().IsMatch(name) => 2,
            var name => Axes.Named(name) is null ? 3 : 1,
        };

    public Digitization Describe(Digitization positions)
    {
        bool isInMni = Name is { } name && Template().IsMatch(name);
        return positions with
        {
            StatedAxes = isInMni ? Axes.Head : Axes.Named(Name ?? "") ?? Described() ?? Axes.Named(space ?? ""),
            Landmarks = FiducialsUnder("AnatomicalLandmark") ?? FiducialsUnder("Fiducials"),
            IsInMni = isInMni,
        };
    }

    private static Point3? ToPoint(JsonElement value)
    {
        if (value.ValueKind != JsonValueKind.Array)
            return null;
        var numbers = TextFile.Numbers(value.EnumerateArray().Select(number => number.ToString()));
        return numbers is [{ } x, { } y, { } z] && double.IsFinite(x + y + z) ? new Point3(x, y, z) : null;
    }

    private void Add(string path, List<string> warnings)
    {
        try
        {
            // Python writes a missing number as NaN, which JSON does not allow.
            string text = BareNaN().Replace(string.Join('\n', TextFile.Lines(path)), "null");
            using var document = JsonDocument.Parse(text, Lenient);
            foreach (var property in document.RootElement.EnumerateObject())
                values.TryAdd(property.Name, property.Value.Clone());
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or InputException)
        {
            warnings.Add($"{Path.GetFileName(path)} was not used, since it does not hold one JSON object. Mend it.");
        }
    }

    /// <summary>Null if it is missing, blank or n/a.</summary>
    private string? Text(string key)
    {
        var value = values.GetValueOrDefault(key);
        string? text = value.ValueKind == JsonValueKind.String ? value.GetString()?.Trim() : null;
        return text is "" or "n/a" ? null : text;
    }

    /// <summary>A frame called Other is described in words.</summary>
    private Axes? Described() => DescribedAxes.In(Text("EEGCoordinateSystemDescription") ?? "");

    /// <summary>Landmarks serve only if they are in the electrodes' frame, and not in that of an MRI.</summary>
    private Fiducials? FiducialsUnder(string prefix)
    {
        if (values.GetValueOrDefault($"{prefix}Coordinates") is not { ValueKind: JsonValueKind.Object } coordinates)
            return null;
        string? frame = Text($"{prefix}CoordinateSystem");
        if (frame is not null && Name is not null && !frame.Equals(Name, StringComparison.OrdinalIgnoreCase))
            return null;
        List<Electrode> points = [];
        foreach (var landmark in coordinates.EnumerateObject())
        {
            if (ToPoint(landmark.Value) is { } point)
                points.Add(new Electrode(landmark.Name, point));
        }

        return Landmarks.Among(points);
    }

    [GeneratedRegex("^(MNI|ICBM|IXI549|fsaverage|Talairach)", RegexOptions.IgnoreCase)]
    private static partial Regex Template();

    [GeneratedRegex(@"(?<![""\w])NaN(?![""\w])")]
    private static partial Regex BareNaN();
}
