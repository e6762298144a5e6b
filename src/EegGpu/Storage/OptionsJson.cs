using System.Collections;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using EegGpu.Resampling;

namespace EegGpu.Storage;

/// <summary>
/// An options record as one flat JSON object, whose keys read like the command line's options.
/// </summary>
internal static class OptionsJson
{
    private static readonly JsonWriterOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static JsonObject Of(params object[] records)
    {
        var json = new JsonObject();
        foreach (object record in records)
            AddProperties(json, record);
        return json;
    }

    public static string Text(this JsonNode json, bool indented = false)
    {
        using var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream, Readable with { Indented = indented }))
            json.WriteTo(writer);
        return System.Text.Encoding.UTF8.GetString(stream.ToArray());
    }

    /// <summary>A value as JSON. Numbers that JSON cannot hold become null.</summary>
    public static JsonNode? Value(object? value) =>
        value switch
        {
            null => null,
            JsonNode node => node,
            string text => text,
            bool flag => flag,
            int or long => Convert.ToInt64(value, null),
            double or float => Convert.ToDouble(value, null) is var number && double.IsFinite(number) ? number : null,
            Enum => Name(value),
            ResamplingScheme scheme => scheme.Name,
            Point3 point => Value(new[] { point.X, point.Y, point.Z }),
            Recordings.TimeRange range => Value(new[] { range.From, range.To }),
            IEnumerable items => new JsonArray([.. items.Cast<object?>().Select(Value)]),
            _ => Of(value),
        };

    /// <summary>An enum's value as the command line spells it.</summary>
    public static string Name(object value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()!);

    private static void AddProperties(JsonObject json, object record)
    {
        foreach (
            var property in record
                .GetType()
                .GetProperties()
                .Where(property => !property.IsDefined(typeof(JsonIgnoreAttribute), inherit: false))
        )
        {
            object? value = property.GetValue(record);
            if (value is Recordings.Selection or Localization.LocalizationOptions)
                AddProperties(json, value);
            else
                json[JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name)] = Value(value);
        }
    }
}
