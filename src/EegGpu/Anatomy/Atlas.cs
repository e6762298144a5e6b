using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Anatomy;

/// <summary>A volume whose voxels are numbered by region, with the regions' names.</summary>
public sealed class Atlas
{
    internal Atlas(string name, Volume labels, IReadOnlyDictionary<int, string> names)
    {
        Name = name;
        Labels = labels;
        Names = names;
    }

    /// <summary>Its file's name.</summary>
    public string Name { get; }

    /// <summary>Zero where there is no region.</summary>
    internal Volume Labels { get; }

    /// <summary>One for every label.</summary>
    internal IReadOnlyDictionary<int, string> Names { get; }

    internal IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Every file that was read for it.</summary>
    public IReadOnlyList<UsedFile> UsedFiles => Origin.Files;

    internal Origin Origin { get; init; } = Origin.Memory;

    internal Atlas Moved(Affine move) => new(Name, Labels.Moved(move), Names);
}
