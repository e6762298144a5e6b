using System.Reflection;
using System.Text.RegularExpressions;
using EegGpu.Cli;
using EegGpu.Localization;
using EegGpu.Reports;
using EegGpu.Simulation;

namespace EegGpu.Tests.Library;

/// <summary>A message names an option in backticks, as C# spells it, and the command line shows its flag.</summary>
public class OptionNameTests
{
    private static readonly Type[] Assemblies = [typeof(Recording), typeof(Report)];

    private static readonly string[] Texts = [.. Assemblies.Select(CompiledCode.Of).SelectMany(CompiledCode.Strings)];

    private static readonly string[] Named = [.. Texts.SelectMany(OptionNames.In).Distinct()];

    [Fact]
    public void EveryNamedOptionIsAPublicPropertyOrArgument()
    {
        var types = Assemblies.SelectMany(inside => inside.Assembly.ExportedTypes).ToArray();
        var properties = types.SelectMany(type => type.GetProperties()).Select(property => property.Name);
        var arguments = types
            .SelectMany(type => type.GetMethods().Concat<MethodBase>(type.GetConstructors()))
            .SelectMany(method => method.GetParameters());
        string?[] known = [.. properties, .. arguments.Select(argument => argument.Name)];

        Assert.Contains("MaxDipoles", Named);
        Assert.Empty(Named.Except(known, StringComparer.OrdinalIgnoreCase).ToArray());
    }

    [Fact]
    public void EveryNamedOptionHasAFlag()
    {
        // The command line sets this one itself, and so never provokes the message that names it.
        Assert.Equal(["SameTrials"], Named.Where(option => Flags.Of(option) is null));
    }

    [Fact]
    public void TheLibraryNamesFlagsOnlyWithTheirCommand()
    {
        var outsideQuotes = Texts.Select(text => Regex.Replace(text, "'[a-z]+ --[a-z]+'", ""));
        Assert.DoesNotContain(outsideQuotes, text => Regex.IsMatch(text, @"(^|\s|')--[a-z]"));
    }

    [Fact]
    public void AnErrorNamesItsOptionForAProgramAndForAPerson()
    {
        using var device = Device.Open("cpu");
        var options = new LocalizationOptions { MaxDipoles = 99 };
        var error = Assert.Throws<InputException>(() =>
            Localizer.Localize(new DipoleSimulation().Run(), options, device)
        );

        Assert.Equal(["MaxDipoles"], OptionNames.In(error.Message));
        Assert.StartsWith("--max-dipoles ", Flags.Respell(error.Message), StringComparison.Ordinal);
    }

    [Fact]
    public void AUsersOwnBackticksStay() => Assert.Equal("No `Fpz` here.", Flags.Respell("No `Fpz` here."));
}
