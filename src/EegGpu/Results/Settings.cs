using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Text.Json.Nodes;
using EegGpu.Recordings;

namespace EegGpu.Results;

/// <summary>
/// Records of options as flat JSON, and back, by their <see cref="SettingAttribute"/>s. The framework's serializer
/// cannot flatten a record into its owner, and its start-up is a large part of a short run.
/// </summary>
internal static class Settings
{
    public static JsonObject ToJson(object options)
    {
        var json = new JsonObject();
        foreach (var (property, key) in SettingsOf(options.GetType()))
        {
            object? value = property.GetValue(options);
            if (key is null)
                json = Origin.Join(json, ToJson(value!));
            else
                json[key] = Write(value);
        }

        return json;
    }

    /// <summary>A key that is absent or null keeps its default.</summary>
    /// <param name="json">Stored options.</param>
    /// <param name="parseName">Reads a value of any other type, which was written as its name.</param>
    public static T FromJson<T>(JsonObject json, Func<string, object>? parseName = null)
    {
        try
        {
            return (T)ReadRecord(typeof(T), json, parseName);
        }
        catch (Exception failure) when (failure is InvalidOperationException or FormatException or ArgumentException)
        {
            throw new InvalidDataException($"its options cannot be read ({failure.Message.TrimEnd('.')})", failure);
        }
    }

    /// <summary>The enum value that a file names, as <c>horn-schunck</c>.</summary>
    public static T Choice<T>(string name)
        where T : struct, Enum
    {
        if (Enum.TryParse(name.Replace("-", ""), ignoreCase: true, out T value))
            return value;
        throw new InvalidDataException($"it names '{name}', which this version does not know");
    }

    /// <summary>Takes <c>max_dipoles</c> to <c>MaxDipoles</c>, for a message.</summary>
    public static string OptionOf(string key) =>
        string.Concat(key.Split('_').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    private static IEnumerable<(PropertyInfo Property, string? Key)> SettingsOf(Type options)
    {
        foreach (var property in options.GetProperties())
        {
            if (property.GetCustomAttribute<SettingAttribute>() is { } setting)
                yield return (property, setting.Key);
        }
    }

    private static JsonNode? Write(object? value) =>
        value switch
        {
            null => null,
            string text => text,
            bool flag => flag,
            int number => number,
            long number => number,
            double number => double.IsFinite(number) ? number : null,
            Enum choice => Wording.Name(choice),
            TimeRange range => new JsonArray(Write(range.From), Write(range.To)),
            IEnumerable items => new JsonArray([.. items.Cast<object?>().Select(Write)]),
            _ when SettingsOf(value.GetType()).Any() => ToJson(value),
            _ => value.ToString(),
        };

    private static object ReadRecord(Type type, JsonObject json, Func<string, object>? parseName)
    {
        object options = Activator.CreateInstance(type)!;
        foreach (var (property, key) in SettingsOf(type))
        {
            var node = key is null ? json : json[key];
            var plainType = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
            if (node is not null)
                property.SetValue(options, Read(plainType, node, parseName));
        }

        return options;
    }

    private static object Read(Type type, JsonNode node, Func<string, object>? parseName) =>
        node switch
        {
            JsonObject members => ReadRecord(type, members, parseName),
            JsonArray ends when type == typeof(TimeRange) => ReadRange(ends),
            JsonArray items => ReadList(type, items, parseName),
            _ when type == typeof(string) => (string)node!,
            _ when type.IsEnum => Enum.Parse(type, ((string)node!).Replace("-", ""), ignoreCase: true),
            _ when type.IsPrimitive => Convert.ChangeType(node.ToString(), type, CultureInfo.InvariantCulture),
            _ => parseName?.Invoke((string)node!) ?? throw new FormatException($"'{node}' is no {type.Name}"),
        };

    // JSON has no infinity, so an open end was written as null.
    private static TimeRange ReadRange(JsonArray ends) =>
        new((double?)ends[0] ?? double.NegativeInfinity, (double?)ends[1] ?? double.PositiveInfinity);

    private static Array ReadList(Type list, JsonArray items, Func<string, object>? parseName)
    {
        var element = list.GenericTypeArguments.Single();
        var values = Array.CreateInstance(element, items.Count);
        for (int i = 0; i < items.Count; i++)
            values.SetValue(Read(element, items[i] ?? throw new FormatException("a list holds null"), parseName), i);
        return values;
    }
}
