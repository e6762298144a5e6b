using System.Collections;
using System.Text.Json.Nodes;

namespace EegGpu.Cli.Output;

/// <summary>
/// The values of a summary as JSON. Every key is spelled out by its command, since scripts rely on it.
/// </summary>
internal static class Json
{
    public static JsonObject Object(params IEnumerable<(string Key, object? Value)> members) =>
        new(members.Select(member => KeyValuePair.Create(member.Key, Of(member.Value))));

    /// <summary>Numbers that JSON cannot hold become null.</summary>
    public static JsonNode? Of(object? value) =>
        value switch
        {
            null => null,
            JsonNode node => node.Parent is null ? node : node.DeepClone(),
            string text => text,
            bool flag => flag,
            int number => (long)number,
            long number => number,
            double number => double.IsFinite(number) ? number : null,
            Enum choice => Wording.Name(choice),
            Point3 point => Of(new[] { point.X, point.Y, point.Z }),
            IEnumerable items => new JsonArray([.. items.Cast<object?>().Select(Of)]),
            _ => throw new ArgumentException($"A {value.GetType().Name} has no form in a summary.", nameof(value)),
        };
}
