using System.IO.Compression;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>
/// A level-5 MAT file (MATLAB's -v6 and -v7; MathWorks, "MAT-File Format"), as a struct of its variables. It is a tree
/// of tagged elements, each of which may be compressed. Only the levels that are asked for are walked, so nesting needs
/// no limit.
/// </summary>
internal sealed class Mat5File : MatValue, IDisposable
{
    private const int HeaderBytes = 128;

    // The header ends with the letters MI written as an int16, so a little-endian file has IM.
    private const int EndianMarkOffset = 126;

    private readonly BinaryFile file;
    private readonly bool bigEndian;
    private readonly Dictionary<string, Mat5Array> variables;

    public Mat5File(string path)
    {
        using (var stored = BinaryFile.Open(path))
        {
            bigEndian = stored.Read(EndianMarkOffset, sizeof(short)) is [(byte)'M', (byte)'I'];
            bool isCompressed = TopElements(stored).Any(element => element.Type == Mat5Type.Compressed);
            file = isCompressed ? BinaryFile.Spool(path, spool => Unpack(stored, spool)) : BinaryFile.Open(path);
        }

        variables = file.DisposeOnFailure(FindVariables);
    }

    public override long[] Shape => [1, 1];

    public override string? Text => null;

    public override double? Number => null;

    public override IReadOnlyList<MatValue> Field(string name) =>
        variables.TryGetValue(name, out var value) ? [value] : [];

    public override SampleSource Samples(double[] gains, long samplesPerEpoch) =>
        throw new InvalidDataException("the variables are not an array");

    public void Dispose() => file.Dispose();

    private IEnumerable<Mat5Element> TopElements(BinaryFile source) =>
        Mat5Element.Between(source, bigEndian, HeaderBytes, source.Length);

    private Dictionary<string, Mat5Array> FindVariables()
    {
        Dictionary<string, Mat5Array> found = [];
        foreach (var element in TopElements(file).Where(element => element.Type == Mat5Type.Matrix))
        {
            var variable = new Mat5Array(element);
            found.TryAdd(variable.Name, variable);
        }

        return found;
    }

    /// <summary>Writes the file as it would be without compression, after a blank header.</summary>
    private void Unpack(BinaryFile stored, Stream spool)
    {
        spool.Write(new byte[HeaderBytes]);
        foreach (var element in TopElements(stored))
        {
            if (element.Type == Mat5Type.Compressed)
            {
                var packed = stored.At(element.Offset);
                using var inflater = new ZLibStream(packed, CompressionMode.Decompress, leaveOpen: true);
                BinaryFile.Unpack(inflater, spool, stored.Length, stored.Path);
            }
            else
            {
                spool.Write(element.ReadWithTag());
            }

            spool.Write(new byte[Mat5Element.PaddingAfter(spool.Position)]);
        }
    }
}
