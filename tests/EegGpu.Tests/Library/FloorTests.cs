using System.Reflection;
using System.Runtime.CompilerServices;
using EegGpu.Reports;

namespace EegGpu.Tests.Library;

/// <summary>Holds the structure that docs/architecture.md describes.</summary>
public class FloorTests
{
    private const string Root = "(root)";

    // From the ground up.
    private static readonly string[][] Floors =
    [
        [Root, "Numerics", "Compute"],
        ["Electrodes", "Recordings", "Results", "Anatomy"],
        ["Signals"],
        ["HeadModels", "Resampling"],
        ["Cleaning", "Heads", "Localization", "Connectivity", "Maps", "Flow", "Surfaces", "Classification", "Groups"],
        ["Formats", "Storage"],
        ["Simulation", "Diagnostics"],
    ];

    private static readonly Use[] Uses = ReadUses();

    [Fact]
    public void EveryFolderHasAFloor() =>
        Assert.Equal(Floors.SelectMany(floor => floor).Order(), Uses.Select(use => use.From).Distinct().Order());

    [Fact]
    public void NoFloorUsesOneAboveIt()
    {
        static int FloorOf(string folder) => Array.FindIndex(Floors, floor => floor.Contains(folder));

        Assert.Contains(Uses, use => use is { From: "Storage", To: "Localization" });
        Assert.Empty(Uses.Where(use => FloorOf(use.To) > FloorOf(use.From)).Select(use => use.Example).ToArray());
    }

    [Fact]
    public void FoldersFormNoCycle()
    {
        // Only a cycle survives taking away, again and again, each use of a folder that itself uses no other.
        var left = Uses.Where(use => use.From != use.To).ToList();
        bool IsAtAnEnd(Use use) => left.All(next => next.From != use.To) || left.All(last => last.To != use.From);
        while (left.Find(IsAtAnEnd) is { } outside)
            left.Remove(outside);
        Assert.True(left.Count == 0, string.Join('\n', left.Select(use => use.Example)));
    }

    [Fact]
    public void OnlyChecksSeeTheLibrarysInternals()
    {
        static IEnumerable<string> Friends(Type inside) =>
            inside.Assembly.GetCustomAttributes<InternalsVisibleToAttribute>().Select(friend => friend.AssemblyName);

        // ILGPU emits its launchers into an assembly of its own.
        Assert.Equal(["EegGpu.Benchmarks", "EegGpu.Tests", "ILGPURuntime"], Friends(typeof(Recording)).Order());
        Assert.Equal(["EegGpu.Tests"], Friends(typeof(Report)));
    }

    [Fact]
    public void AnalysesNeitherOpenFilesNorPrint()
    {
        string[] forbidden = ["System.Console", "System.IO.File", "System.IO.FileStream", "System.IO.Directory"];
        string[] pure = [.. Floors[2], .. Floors[3], .. Floors[4]];
        using var library = CompiledCode.Of(typeof(Recording));
        var analyses = library.GetTypes().Where(type => pure.Contains(FolderOf(CompiledCode.NamespaceOf(type))));
        Assert.All(analyses, type =>
            Assert.DoesNotContain(CompiledCode.UsedBy(type), used => forbidden.Contains(used.FullName))
        );
    }

    private static Use[] ReadUses()
    {
        using var library = CompiledCode.Of(typeof(Recording));
        var uses =
            from type in library.GetTypes()
            let user = FolderOf(CompiledCode.NamespaceOf(type))
            from used in CompiledCode.UsedBy(type)
            let supplier = used.Scope == library ? FolderOf(CompiledCode.NamespaceOf(used)) : null
            where user is not null && supplier is not null
            select new Use(user, supplier, $"{type.FullName} uses {used.FullName}");
        return [.. uses.DistinctBy(use => (use.From, use.To))];
    }

    /// <summary>Null for the namespaces of the compiler's own types.</summary>
    private static string? FolderOf(string space) =>
        space.Split('.') switch
        {
            ["EegGpu"] => Root,
            ["EegGpu", var folder, ..] => folder,
            _ => null,
        };

    private sealed record Use(string From, string To, string Example);
}
