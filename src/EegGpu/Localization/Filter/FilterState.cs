using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using EegGpu.Compute;
using EegGpu.Numerics;
using EegGpu.Results;

namespace EegGpu.Localization.Filter;

/// <summary>
/// Saves and restores everything that a run needs to go on to the same bits: its population and its summaries so far.
/// Random numbers depend only on the seed and the step, so there is no generator to save.
/// </summary>
/// <param name="device">Holds the population.</param>
/// <param name="setup">The run's data and model.</param>
/// <param name="asked">The options as they were given, with any checkpoint.</param>
/// <param name="run">What is saved.</param>
internal sealed class FilterState(Device device, FilterSetup setup, LocalizationOptions asked, FilterRun run)
{
    // The population is copied in parts, so that the host needs no room for all of it.
    private const int BlockWords = 1 << 20;

    private const string Remedy = "Run it as before to resume, or start afresh with `Overwrite` in place of `Resume`.";

    // In the saved options. They are searched and not parsed, since they may yet prove to be damaged.
    private const string SavedByAdapted = "\"filter\":\"adapted\"";

    private readonly Stopwatch sinceSave = new();

    /// <summary>The saved state of the work that follows the filter; empty if it had not begun.</summary>
    public byte[] Later { get; private set; } = [];

    /// <summary>
    /// Names the filter. Where none was asked for, a checkpoint keeps its own, so that a stopped command can be
    /// repeated as it was. One that names none is from when the bootstrap filter was the only one.
    /// </summary>
    public static LocalizationOptions WithFilterChosen(LocalizationOptions options, ICollection<string> warnings)
    {
        string? saved = options.Filter is null ? options.Checkpoint?.PeekText() : null;
        if (saved is null || saved.Contains(SavedByAdapted, StringComparison.Ordinal))
            return options with { Filter = options.Filter ?? FilterKind.Adapted };

        warnings.Add(
            $"The run keeps the bootstrap filter of the checkpoint {options.Checkpoint!.Name}. "
                + "For the adapted one, start afresh with `Overwrite` in place of `Resume`."
        );
        return options with { Filter = FilterKind.Bootstrap };
    }

    /// <summary>
    /// Goes on from the checkpoint, if there is one, and saves to it now and then and when cancelled.
    /// </summary>
    public void RunToEnd(IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        var checkpoint = asked.Checkpoint;
        checkpoint?.Load((reader, end) => Read(reader, end, checkpoint));
        sinceSave.Restart();
        run.Run(AfterBatch, cancellation);
        if (cancellation.IsCancellationRequested)
            SaveIfDue(() => Later, cancellation);

        void AfterBatch()
        {
            progress?.Report(new WorkProgress("Filtering", run.Samples.Count, setup.Data.Length));
            SaveIfDue(() => Later, cancellation);
        }
    }

    /// <summary>Saves if the interval has passed. If the run is cancelled, it saves and then throws.</summary>
    /// <param name="later">Gives the state of the work that follows the filter.</param>
    /// <param name="cancellation">Stops the run.</param>
    public void SaveIfDue(Func<byte[]> later, CancellationToken cancellation)
    {
        bool isCancelled = cancellation.IsCancellationRequested;
        if (asked.Checkpoint is { } checkpoint && (isCancelled || sinceSave.Elapsed >= checkpoint.Interval))
        {
            Later = later();
            checkpoint.Save(Write);
            sinceSave.Restart();
        }

        if (isCancelled)
            throw new OperationCanceledException(cancellation);
    }

    private static string Show(JsonNode? value) => value?.Text() ?? "the default";

    private void Write(BinaryWriter writer)
    {
        writer.Write(Settings.ToJson(asked).Text());
        writer.Write(Fingerprint());
        writer.Write(run.Samples.Count);
        foreach (var sample in run.Samples)
        {
            double[] numbers = [sample.EffectiveSize, sample.LogEvidence, .. sample.CountProbabilities];
            writer.Write(MemoryMarshal.AsBytes<double>(numbers));
            writer.WriteCounted(sample.Peaks);
        }

        foreach (var (buffer, block) in Blocks())
        {
            device.Download(buffer, block.Span);
            writer.Write(MemoryMarshal.AsBytes(block.Span));
        }

        writer.Write(Later);
    }

    private void Read(BinaryReader reader, long end, Checkpoint checkpoint)
    {
        var saved = JsonNode.Parse(reader.ReadString())!.AsObject();
        bool isSameInput = reader.ReadString() == Fingerprint();
        bool isFirstFormat = checkpoint.IsOfFirstFormat;
        if (isFirstFormat && !(asked.IsBootstrap && isSameInput))
        {
            string cause = asked.IsBootstrap ? "saw other data, or prepared it otherwise" : "had another filter";
            setup.Problem.Warnings.Add(
                $"The checkpoint {checkpoint.Name} is of an earlier version, which {cause}. The run started again."
            );
            return;
        }

        RequireSameOptions(saved, checkpoint.Name);
        if (!isSameInput)
        {
            throw new InputException(
                $"The checkpoint {checkpoint.Name} is of other input: "
                    + $"the recording, head, noise or kind of device differs. {Remedy}",
                new DeviceException($"The checkpoint {checkpoint.Name} was not written on {device.Info.Name}.")
            );
        }

        int samples = reader.ReadInt32();
        for (int i = 0; i < samples; i++)
        {
            double effectiveSize = reader.ReadDouble();
            double logEvidence = reader.ReadDouble();
            double[] countProbabilities = reader.ReadArray<double>(asked.MaxDipoles + 1);
            Peak[] peaks = isFirstFormat
                ? [.. reader.ReadCounted<FirstFormatPeak>().Select(peak => peak.WithoutSpread)]
                : reader.ReadCounted<Peak>();
            run.Samples.Add(new FilterSample(countProbabilities, effectiveSize, logEvidence, peaks));
        }

        foreach (var (buffer, block) in Blocks())
        {
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(block.Span));
            device.Upload<int>(block.Span, buffer);
        }

        Later = reader.ReadBytes((int)(end - reader.BaseStream.Position));
    }

    /// <summary>An option that an earlier version did not have is not compared.</summary>
    private void RequireSameOptions(JsonObject saved, string name)
    {
        List<string> changes = [];
        foreach (var (key, now) in Settings.ToJson(asked))
        {
            if (saved.TryGetPropertyValue(key, out var then) && Show(then) != Show(now))
                changes.Add($"`{Settings.OptionOf(key)}` was {Show(then)} and is now {Show(now)}");
        }

        if (changes.Count > 0)
            throw new InputException(
                $"The checkpoint {name} is of other options: {string.Join("; ", changes)}. {Remedy}"
            );
    }

    /// <summary>The population's buffers in parts, each with room on the host for a copy.</summary>
    private IEnumerable<(Buffer<int> Buffer, Memory<int> Block)> Blocks()
    {
        var block = new int[BlockWords];
        foreach (var (buffer, words) in run.Filter.State())
        {
            for (long first = 0; first < words; first += BlockWords)
            {
                int length = (int)Math.Min(BlockWords, words - first);
                yield return (new Buffer<int>(buffer.Start + first), block.AsMemory(0, length));
            }
        }
    }

    /// <summary>
    /// Of the data and gains as the filter sees them, so that a renamed or converted file still resumes.
    /// </summary>
    private string Fingerprint()
    {
        float[] seen = [.. setup.Data.Values.ToPaddedColumns(setup.Problem.Stride), .. setup.GainSquares];
        return Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes<float>(seen)));
    }

    private readonly record struct FirstFormatPeak(Point3 Position, Point3 Moment, double Mass, double Power)
    {
        public Peak WithoutSpread => new(Position, Moment, Mass, Power, Covariance: default);
    }
}
