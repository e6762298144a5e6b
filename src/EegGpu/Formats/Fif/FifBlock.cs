namespace EegGpu.Formats.Fif;

/// <summary>A node of a FIF file's tree: tags and further blocks.</summary>
internal sealed class FifBlock(FifBlockKind kind)
{
    public FifBlockKind Kind => kind;

    public List<FifTag> Tags { get; } = [];

    public List<FifBlock> Blocks { get; } = [];

    /// <summary>The block's own first tag of this kind, if it has one.</summary>
    public FifTag? this[FifTagKind tag] => Tags.Find(candidate => candidate.Kind == tag);

    public FifTag Require(FifTagKind tag) =>
        this[tag] ?? throw new InvalidDataException($"its {Kind} block has no {tag}");

    /// <summary>The block's own tags of this kind.</summary>
    public FifTag[] All(FifTagKind tag) => [.. Tags.Where(candidate => candidate.Kind == tag)];

    /// <summary>The blocks of these kinds at any depth, in the file's order.</summary>
    public IEnumerable<FifBlock> Find(params FifBlockKind[] kinds) =>
        Blocks.SelectMany(block => kinds.Contains(block.Kind) ? [block] : block.Find(kinds));

    public FifBlock? FindFirst(params FifBlockKind[] kinds) => Find(kinds).FirstOrDefault();

    /// <summary>The first block of a kind, at any depth, in which a tag has this value.</summary>
    public FifBlock? FindWhere(FifBlockKind blockKind, FifTagKind tag, int value) =>
        Find(blockKind).FirstOrDefault(block => block[tag]?.Number == value);

    public bool Holds(params FifBlockKind[] kinds) => Find(kinds).Any();

    /// <summary>The block's own tags, and then those of the blocks within it.</summary>
    public IEnumerable<FifTag> TagsAtAnyDepth() => Tags.Concat(Blocks.SelectMany(block => block.TagsAtAnyDepth()));
}
