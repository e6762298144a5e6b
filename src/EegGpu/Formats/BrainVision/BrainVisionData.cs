using EegGpu.Formats.Text;

namespace EegGpu.Formats.BrainVision;

/// <summary>The file of samples that a BrainVision header describes, binary or text.</summary>
internal sealed class BrainVisionData(IniFile header, string path, string[] labels, List<string> warnings)
{
    private readonly int channelCount = labels.Length;

    // [time, channel], unless the header says [channel, time].
    private readonly bool multiplexed = !header.Says(Section.Common, "DataOrientation", "VECTORIZED");

    /// <summary>The block's file is the caller's to close.</summary>
    public SampleBlock Open() => header.Says(Section.Common, "DataFormat", "ASCII") ? OpenText() : OpenBinary();

    private SampleBlock OpenBinary()
    {
        var format = BinaryFormat();
        long offset = (long)(header.Number(Section.Binary, "DataOffset") ?? 0);
        long trailer = (long)(header.Number(Section.Binary, "TrailerSize") ?? 0);
        var file = BinaryFile.Open(path);
        return file.DisposeOnFailure(() =>
        {
            LineEnds.RequireUnconverted(file, offset);
            long dataBytes = Math.Max(0, file.Length - offset - trailer);
            var (whole, spareBytes) = Math.DivRem(dataBytes, (long)channelCount * format.Size);
            long samples = UsableSamples(whole, endsMidSample: spareBytes != 0);
            return new SampleBlock(file, offset, samples, format, multiplexed);
        });
    }

    private NumberFormat BinaryFormat()
    {
        string name = (header[Section.Binary, "BinaryFormat"] ?? "INT_16").ToUpperInvariant();

        // The byte order applies to integers only.
        bool bigEndian = header.Says(Section.Binary, "UseBigEndianOrder", "YES");
        return name switch
        {
            "INT_16" => new NumberFormat(NumberKind.Signed, 2, bigEndian),
            "UINT_16" => new NumberFormat(NumberKind.Unsigned, 2, bigEndian),
            "INT_32" => new NumberFormat(NumberKind.Signed, 4, bigEndian),
            "IEEE_FLOAT_32" => NumberFormat.Float32,
            _ => throw new InputException(
                $"BinaryFormat in {header.Path} is '{name}'. "
                    + "Export the data as INT_16, UINT_16, INT_32 or IEEE_FLOAT_32."
            ),
        };
    }

    /// <summary>Text is parsed once, into a temporary file of float64.</summary>
    private SampleBlock OpenText()
    {
        var layout = new TextLayout(
            SkipLines: (int)(header.Number(Section.Ascii, "SkipLines") ?? 0),
            SkipColumns: (int)(header.Number(Section.Ascii, "SkipColumns") ?? 0),
            HasDecimalComma: header[Section.Ascii, "DecimalSymbol"] == ","
        );
        List<EvenLines> runs = [];
        var file = BinaryFile.Spool(path, spool => ParseText(layout, new BinaryWriter(spool), runs));
        return file.DisposeOnFailure(() =>
            new SampleBlock(file, Offset: 0, TextSamples(runs), NumberFormat.Float64, multiplexed)
        );
    }

    /// <summary>Writes every value to the spool, and notes in <paramref name="runs"/> how wide the lines are.</summary>
    private void ParseText(TextLayout layout, BinaryWriter spool, List<EvenLines> runs)
    {
        using var reader = TextFile.Open(path);
        foreach (var (index, line) in TextFile.Lines(reader).Index().Skip(layout.SkipLines))
        {
            if (string.IsNullOrWhiteSpace(line))
                continue;
            string? label = multiplexed ? null : labels.ElementAtOrDefault((int)runs.Sum(run => run.Count));
            long width = ParseLine(AsOneWord(line, label), lineNumber: index + 1, layout, spool);
            if (runs.Count > 0 && runs[^1].Width == width)
                runs[^1] = new EvenLines(width, runs[^1].Count + 1);
            else
                runs.Add(new EvenLines(width, Count: 1));
        }
    }

    /// <summary>A channel's name at the start of its line is one column, even with a space in it.</summary>
    private static string AsOneWord(string line, string? label)
    {
        string text = line.TrimStart();
        bool isNamed = label?.Contains(' ') == true && text.StartsWith(label, StringComparison.Ordinal);
        return isNamed ? $"name{text.AsSpan(label!.Length)}" : line;
    }

    /// <summary>Returns how many words the line has beyond the skipped columns.</summary>
    private long ParseLine(string line, int lineNumber, TextLayout layout, BinaryWriter spool)
    {
        string separators = layout.HasDecimalComma || CommasAreDecimal(line) ? " \t;" : " \t;,";
        long words = 0;
        foreach (var range in line.AsSpan().SplitAny(separators))
        {
            var word = line.AsSpan(range);
            if (word.IsEmpty)
                continue;
            words++;
            if (words <= layout.SkipColumns)
                continue;
            if (TextFile.Number(word) is not { } value)
                throw new InputException(
                    $"Line {lineNumber} of {path} holds '{word}', which is not a number. "
                        + "Check SkipLines and SkipColumns in the header."
                );
            spool.Write(value);
        }

        return words - layout.SkipColumns;
    }

    /// <summary>Whatever the header says: blanks part the values, none has a point, and none ends in a comma.</summary>
    private static bool CommasAreDecimal(string line) =>
        !line.Contains('.') && line.AsSpan().Trim().ContainsAny(" \t") && !line.Contains(", ");

    private long TextSamples(List<EvenLines> runs)
    {
        // Only the last line of multiplexed data may be short.
        bool isCut = multiplexed && runs is [_, { Count: 1 } last] && last.Width < channelCount;
        bool isEven = runs.Count == 1 || isCut;
        if (!isEven || (multiplexed ? runs[0].Width : runs[0].Count) != channelCount)
            throw new InputException(
                $"{path} does not hold {channelCount} channels in even {(multiplexed ? "columns" : "lines")}. "
                    + "Check DataOrientation, SkipLines and SkipColumns in the header."
            );
        if (!multiplexed && header.Number(Section.Common, "DataPoints") is > 0 and var stated && stated < runs[0].Width)
            throw new InputException(
                Invariant($"The lines of {path} hold {runs[0].Width} values, where DataPoints is {stated}. ")
                    + "Check SkipColumns in the header."
            );
        return UsableSamples(multiplexed ? runs[0].Count : runs[0].Width, endsMidSample: isCut);
    }

    /// <summary>Weighs the whole samples that the file holds against the number in the header, if any.</summary>
    private long UsableSamples(long present, bool endsMidSample)
    {
        long stated = (long)(header.Number(Section.Common, "DataPoints") ?? 0);
        if (stated > 0 && stated <= present && !multiplexed)
            return stated;
        if (!endsMidSample && stated <= present)
            return present;
        if (!multiplexed)
            throw new InputException(
                $"{path} is cut off. It stores one channel after another, so no sample is whole. Copy it again."
            );
        string ofStated = stated > present ? Invariant($" of the {stated:N0} in its header") : "";
        warnings.Add(
            Invariant($"{Path.GetFileName(path)} is cut off: it holds {present:N0} whole samples{ofStated}, ")
                + "and those were read."
        );
        return present;
    }

    private sealed record TextLayout(int SkipLines, int SkipColumns, bool HasDecimalComma);

    /// <summary>Consecutive lines that each hold <c>Width</c> values.</summary>
    private readonly record struct EvenLines(long Width, long Count);
}
