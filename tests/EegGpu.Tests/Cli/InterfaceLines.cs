using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using PureHDF;

namespace EegGpu.Tests.Cli;

/// <summary>Describes what a script can see of a command, one name a line, with no values.</summary>
internal static class InterfaceLines
{
    public static IEnumerable<string> OfCommand(Command command, string parents = "")
    {
        string name = $"{parents} {command.Name}".Trim();
        foreach (var argument in command.Arguments)
            yield return $"{name}: argument {argument.Name} {Arity(argument.Arity)}";
        foreach (var option in command.Options)
        {
            string required = option.Required ? " required" : "";
            foreach (string spelling in option.Aliases.Append(option.Name))
                yield return $"{name}: option {spelling} {Arity(option.Arity)}{required}";
            foreach (string choice in Choices(option))
                yield return $"{name}: option {option.Name} takes {choice}";
        }

        string prefix = command.Parents.Any() ? name : "";
        foreach (string line in command.Subcommands.SelectMany(child => OfCommand(child, prefix)))
            yield return line;
    }

    public static IEnumerable<string> OfJson(string path, JsonNode? node) =>
        node switch
        {
            JsonObject members => members.SelectMany(member => OfJson($"{path} {member.Key}", member.Value)),
            JsonArray items => items.SelectMany(item => OfJson($"{path}[]", item)).Append($"{path}[]"),
            null => [path],
            _ when node.GetValueKind() is JsonValueKind.True or JsonValueKind.False => [$"{path} = boolean"],
            _ => [$"{path} = {node.GetValueKind().ToString().ToLowerInvariant()}"],
        };

    public static IEnumerable<string> OfFile(string command, string path)
    {
        if (Path.GetExtension(path) == ".csv")
            return File.ReadLines(path).First().Split(',').Select(column => $"{command}: column {column}");
        if (Path.GetExtension(path) != ".h5" || command == "batch")
            return [];

        using var file = H5File.OpenRead(path);
        var options = JsonNode.Parse(file.Attribute("options").Read<string>());
        string writer = $"{command}: written by '{file.Attribute("command").Read<string>()}'";
        return [writer, .. OfGroup($"{command}: ", "", file), .. OfJson($"{command}: options", options)];
    }

    private static string Arity(ArgumentArity arity) =>
        $"{arity.MinimumNumberOfValues}..{(arity.MaximumNumberOfValues > 2 ? "" : arity.MaximumNumberOfValues)}";

    private static string[] Choices(Option option) =>
        option.HelpName?.Contains('|') == true ? option.HelpName.Split('|') : [];

    private static IEnumerable<string> OfGroup(string prefix, string path, IH5Group group)
    {
        foreach (var attribute in group.Attributes())
            yield return $"{prefix}attribute {path}/@{attribute.Name} {TypeOf(attribute.Type)}";
        foreach (var child in group.Children())
        {
            string childPath = $"{path}/{child.Name}";
            var described = child is IH5Group inner
                ? OfGroup(prefix, childPath, inner)
                : [$"{prefix}dataset {childPath} {OfDataset((IH5Dataset)child)}"];
            foreach (string line in described)
                yield return line;
        }
    }

    private static string OfDataset(IH5Dataset dataset)
    {
        string unit = dataset.Attribute("unit").Read<string>();
        string dimensions = dataset.Attribute("dimensions").Read<string>();
        return $"{TypeOf(dataset.Type)} of rank {dataset.Space.Rank} ({dimensions}) in {unit}";
    }

    private static string TypeOf(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint => $"float{8 * type.Size}",
            H5DataTypeClass.FixedPoint => $"int{8 * type.Size}",
            _ => "text",
        };
}
