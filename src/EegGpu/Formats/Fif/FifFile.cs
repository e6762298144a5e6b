namespace EegGpu.Formats.Fif;

/// <summary>
/// The tree of a FIF file (Neuromag's Functional Image File Format), plain or gzipped. It is found by walking the tags,
/// so a missing directory does no harm.
/// </summary>
internal sealed class FifFile : IDisposable
{
    // Searches of the tree recurse, so its depth needs a limit. Real files stay far below this one.
    private const int DeepestNesting = 64;

    // A tag's header is four big-endian int32, and its value follows.
    private const int KindOffset = 0;
    private const int TypeOffset = 4;
    private const int LengthOffset = 8;
    private const int NextOffset = 12;
    private const int TagHeaderBytes = 16;

    // As the pointer to the next tag: the one that follows. The last tag has -1.
    private const int NextInSequence = 0;

    private readonly BinaryFile file;

    public FifFile(string path)
    {
        file = BinaryFile.OpenUnpacked(path);
        IsCutOff = !file.DisposeOnFailure(Walk);
    }

    public string Path => file.Path;

    public FifBlock Root { get; } = new(FifBlockKind.Root);

    public bool IsCutOff { get; }

    public void RequireWhole()
    {
        if (IsCutOff)
            throw new InputException($"{Path} is cut off. Copy or save it again.");
    }

    public void Dispose() => file.Dispose();

    /// <summary>Builds the tree, and returns whether every block was closed.</summary>
    private bool Walk()
    {
        var open = new Stack<FifBlock>([Root]);
        foreach (var tag in WholeTags())
        {
            if (tag.Kind == FifTagKind.BlockStart)
            {
                if (open.Count > DeepestNesting)
                    throw new InvalidDataException($"its blocks are nested more than {DeepestNesting} deep");
                var block = new FifBlock((FifBlockKind)tag.Number);
                open.Peek().Blocks.Add(block);
                open.Push(block);
            }
            else if (tag.Kind == FifTagKind.BlockEnd && open.Count > 1)
            {
                open.Pop();
            }
            else if (Enum.IsDefined(tag.Kind))
            {
                open.Peek().Tags.Add(tag);
            }
        }

        return open.Count == 1;
    }

    /// <summary>The tags in order, up to the last one or to one that is cut off.</summary>
    private IEnumerable<FifTag> WholeTags()
    {
        long position = 0;
        while (position + TagHeaderBytes <= file.Length)
        {
            var tag = new FifTag(
                file,
                Kind: (FifTagKind)HeaderField(KindOffset),
                Type: HeaderField(TypeOffset),
                Offset: position + TagHeaderBytes,
                Length: (uint)HeaderField(LengthOffset)
            );
            long next = HeaderField(NextOffset);
            if (tag.Length > file.Length - tag.Offset)
                yield break;
            yield return tag;

            // A pointer may only lead forward, so the walk must finish.
            if (next == NextInSequence)
                position = tag.Offset + tag.Length;
            else if (next > position)
                position = next;
            else
                yield break;
        }

        int HeaderField(int offset) => file.Int32(position + offset, bigEndian: true);
    }
}
