using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using EegGpu.Compute;
using EegGpu.Numerics;
using EegGpu.Storage;

namespace EegGpu.Localization.Filter;

/// <summary>Where a long run keeps its state. The analysis decides when, and never sees the file.</summary>
internal interface ICheckpoints
{
    string Name { get; }

    TimeSpan Interval { get; }

    /// <summary>Calls <paramref name="read"/> with the state to resume from, if there is one.</summary>
    void Load(Action<BinaryReader> read);

    void Save(Action<BinaryWriter> write);
}

/// <summary>
/// Everything that a run needs to go on to the same bits: its population and its summaries so far.
/// Random numbers depend only on the seed and the step, so there is no generator to save.
/// </summary>
internal sealed class FilterState(Device device, FilterSetup setup, LocalizationOptions asked, FilterRun run)
{
    private const int BlockWords = 1 << 20;

    public void Write(BinaryWriter writer)
    {
        writer.Write(OptionsJson.Of(asked).Text());
        writer.Write(Fingerprint());
        writer.Write(run.Samples.Count);
        foreach (var sample in run.Samples)
        {
            writer.Write(
                MemoryMarshal.AsBytes<double>([sample.EffectiveSize, sample.LogEvidence, .. sample.CountProbabilities])
            );
            writer.Write(sample.Peaks.Length);
            writer.Write(MemoryMarshal.AsBytes<Peak>(sample.Peaks));
        }

        ForEachBlock(
            (buffer, block) =>
            {
                device.Download(buffer, block.Span);
                writer.Write(MemoryMarshal.AsBytes(block.Span));
            }
        );
    }

    public void Read(BinaryReader reader, string name)
    {
        const string Remedy = "Run it as before to resume, or start afresh with `Overwrite` in place of `Resume`.";
        var saved = JsonNode.Parse(reader.ReadString())!;
        string[] changed =
        [
            .. OptionsJson
                .Of(asked)
                .Select(pair => (pair.Key, Now: Show(pair.Value), Then: Show(saved[pair.Key])))
                .Where(option => option.Now != option.Then)
                .Select(option => $"--{option.Key.Replace('_', '-')} was {option.Then} and is now {option.Now}"),
        ];
        if (changed.Length > 0)
            throw new InputException(
                $"The checkpoint {name} is of other options: {string.Join("; ", changed)}. {Remedy}"
            );
        if (reader.ReadString() != Fingerprint())
            throw new InputException(
                $"The checkpoint {name} is of other input: the recording, head, noise or kind of device differs. {Remedy}"
            );
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            double[] numbers = ReadArray<double>(reader, asked.MaxDipoles + 3);
            run.Samples.Add(
                new FilterSample(numbers[2..], numbers[0], numbers[1], ReadArray<Peak>(reader, reader.ReadInt32()))
            );
        }

        ForEachBlock(
            (buffer, block) =>
            {
                reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(block.Span));
                device.Upload<int>(block.Span, buffer);
            }
        );

        static string Show(JsonNode? value) => value?.Text() ?? "the default";
    }

    private static T[] ReadArray<T>(BinaryReader reader, int length)
        where T : unmanaged
    {
        var values = new T[length];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    private void ForEachBlock(Action<Buffer<int>, Memory<int>> visit)
    {
        var block = new int[BlockWords];
        foreach (var (buffer, words) in run.Filter.State())
            for (long first = 0; first < words; first += BlockWords)
                visit(
                    new Buffer<int>(buffer.Start + first),
                    block.AsMemory(0, (int)Math.Min(BlockWords, words - first))
                );
    }

    /// <summary>Of the data and gains as the filter sees them, so that a renamed or converted file still resumes.</summary>
    private string Fingerprint() =>
        Convert.ToHexString(
            SHA256.HashData(
                MemoryMarshal.AsBytes<float>([
                    .. setup.Problem.Whitened.ToPaddedColumns(setup.Problem.Stride),
                    .. setup.GainSquares,
                ])
            )
        );
}
