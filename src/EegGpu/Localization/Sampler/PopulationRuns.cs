using System.Runtime.InteropServices;
using System.Security.Cryptography;
using EegGpu.Compute;
using EegGpu.Localization.Window;

namespace EegGpu.Localization.Sampler;

/// <summary>
/// Runs one population after another on the same model. The draws so far and the population under way are all that a
/// checkpoint needs, since the host decides the same from the same draws.
/// </summary>
internal sealed class PopulationRuns
{
    private readonly Device device;
    private readonly SamplerSetup setup;
    private readonly LocalizationOptions options;
    private readonly SamplerWatch watch;
    private readonly byte[] fingerprint;

    // Each run's draws, the last perhaps unfinished.
    private readonly List<List<SetDraw>> draws = [];
    private int nextRun;
    private int savedStages;
    private int[][] savedState = [];

    public PopulationRuns(
        Device device,
        SamplerSetup setup,
        WhitenedWindow window,
        LocalizationOptions options,
        SamplerWatch watch
    )
    {
        this.device = device;
        this.setup = setup;
        this.options = options;
        this.watch = watch;
        fingerprint = SHA256.HashData(MemoryMarshal.AsBytes<double>(window.Damped.AsColumnMajorArray()));

        // State that another model left is of no use, and the sampler then starts again.
        if (watch.Saved.AsSpan().StartsWith(fingerprint))
            Restore(watch.Saved[fingerprint.Length..]);
    }

    /// <summary>The draws of one more independent population.</summary>
    public List<SetDraw> Next(int particles)
    {
        int run = nextRun;
        nextRun++;
        if (run < draws.Count - 1)
            return draws[run];

        using var workspace = new Workspace(device);
        var sampler = new SetSampler(workspace, setup, options, particles, run);
        int firstStage = 0;
        if (run < draws.Count)
        {
            firstStage = savedStages;
            sampler.Restore(savedState);
        }
        else
        {
            draws.Add([]);
        }

        for (int stage = firstStage; stage < sampler.Stages; stage++)
        {
            sampler.Advance(stage);
            if (stage >= sampler.Stages - SetSampler.DrawingStages)
                draws[run].AddRange(sampler.Draws());

            int done = stage + 1;
            watch.AfterStage(new WorkProgress($"Sampling population {run + 1}", done, sampler.Stages), () =>
                Save(sampler, done)
            );
        }

        return draws[run];
    }

    private static List<T> ReadList<T>(BinaryReader reader, Func<T> item) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => item())];

    private byte[] Save(SetSampler sampler, int stages)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(fingerprint);
        writer.Write(stages);
        int[][] state = sampler.Snapshot();
        writer.Write(state.Length);
        foreach (int[] words in state)
            writer.WriteCounted(words);

        writer.Write(draws.Count);
        foreach (var run in draws)
        {
            writer.Write(run.Count);
            foreach (var draw in run)
            {
                writer.WriteCounted(draw.Dipoles);
                writer.Write(draw.Weight);
            }
        }

        return bytes.ToArray();
    }

    private void Restore(byte[] saved)
    {
        using var reader = new BinaryReader(new MemoryStream(saved));
        SetDraw ReadDraw() => new(reader.ReadCounted<DrawnDipole>(), reader.ReadDouble());
        savedStages = reader.ReadInt32();
        savedState = [.. ReadList(reader, reader.ReadCounted<int>)];
        draws.AddRange(ReadList(reader, () => ReadList(reader, ReadDraw)));
    }
}

/// <summary>Ties the sampler to its run's progress, cancellation and checkpoint.</summary>
/// <param name="Saved">What a stopped run left; empty if nothing.</param>
/// <param name="AfterStage">
/// Takes the progress, and a way to get the state should it want to save that. It may throw.
/// </param>
internal sealed record SamplerWatch(byte[] Saved, Action<WorkProgress, Func<byte[]>> AfterStage)
{
    public static SamplerWatch None { get; } = new([], (_, _) => { });
}
