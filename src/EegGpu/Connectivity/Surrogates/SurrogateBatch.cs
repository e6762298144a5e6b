using EegGpu.Compute;
using EegGpu.Kernels.Linear;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Surrogates;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Surrogates;

/// <summary>
/// The surrogates that a device works on at once, a lane each. A surrogate gives each part of the data a random sign,
/// which depends on its number alone, and so not on the device or the batch.
/// </summary>
internal sealed class SurrogateBatch : IDisposable
{
    // The first draws only measure how large each value is by chance, so that all can be summed on one scale.
    private const int PilotDraws = 32;

    // On a CPU, no more lanes than keep progress and Ctrl-C prompt.
    private const int MostCpuLanes = 256;
    private const long CpuBytes = 256 << 20;
    private const long MostBytes = 8L << 30;

    private const int WordsPerDraw = 4;

    private readonly int firstDraw;
    private readonly int parts;
    private Buffer<float>? signNumbers;

    private SurrogateBatch(Device device, long seed, int firstDraw, int used, int parts)
    {
        this.firstDraw = firstDraw;
        this.parts = parts;
        Used = used;
        Workspace = new Workspace(device);
        Signs = new SignTable(Workspace.Upload<int>(DrawBits(seed)), Lanes);
    }

    /// <summary>What is allocated here lasts as long as the batch.</summary>
    public Workspace Workspace { get; }

    public SignTable Signs { get; }

    /// <summary>The lanes that hold a pilot or a surrogate.</summary>
    public int Used { get; }

    public int Lanes => Layout.PadToLanes(Used);

    public int Pilots => firstDraw == 0 ? PilotDraws : 0;

    /// <summary>The surrogates of the batches before.</summary>
    public int Before => Math.Max(0, firstDraw - PilotDraws);

    public int Surrogates => Used - Pilots;

    /// <summary>Each is freed when the next is asked for.</summary>
    /// <param name="device">Where they live.</param>
    /// <param name="options">Give the seed and the number of surrogates.</param>
    /// <param name="parts">How many signs a surrogate has.</param>
    /// <param name="floatsPerLane">What the caller will allocate for each lane.</param>
    public static IEnumerable<SurrogateBatch> All(
        Device device,
        ConnectivityOptions options,
        int parts,
        long floatsPerLane
    )
    {
        int draws = PilotDraws + options.Surrogates;
        int lanes = AffordableLanes(device, sizeof(float) * (floatsPerLane + parts / SignTable.PerWord));
        for (int first = 0; first < draws; first += lanes)
        {
            using var batch = new SurrogateBatch(device, options.Seed, first, Math.Min(lanes, draws - first), parts);
            yield return batch;
        }
    }

    public static SurrogateBatch OfPilots(Device device, long seed, int parts) =>
        new(device, seed, firstDraw: 0, PilotDraws, parts);

    /// <summary>Sums the parts' terms with each surrogate's signs.</summary>
    /// <param name="terms">[row, part].</param>
    /// <param name="rows">How many sums a surrogate has.</param>
    /// <param name="sums">Receives [row, lane].</param>
    public void SumWithSigns(Buffer<float> terms, int rows, Buffer<float> sums)
    {
        signNumbers ??= ExpandedSigns();
        var product = new MultiplyMatrices(terms, parts, signNumbers.Value, sums, rows, parts, Lanes);
        Workspace.Device.Launch(product.Items, product);
    }

    public PairSpectra NewSpectra(int signals, int frequencies) =>
        new(Workspace.Allocate<float>(2L * signals * signals * frequencies * Lanes), signals, Lanes);

    public void Dispose() => Workspace.Dispose();

    private static int AffordableLanes(Device device, long bytesPerLane)
    {
        long wantedBytes = device.IsGpu ? Math.Min(device.Info.MemoryBytes / 4, MostBytes) : CpuBytes;
        long wholeWarps = wantedBytes / bytesPerLane / PilotDraws * PilotDraws;
        int lanes = (int)Math.Clamp(wholeWarps, PilotDraws, device.IsGpu ? device.Breadth : MostCpuLanes);
        long bytes = bytesPerLane * lanes;
        if (bytes <= Math.Min(device.Info.MemoryBytes / 2, MostBytes))
            return lanes;
        throw device.TooSmall(
            $"The surrogates need {Wording.Bytes(bytes)} of working memory. Use fewer `Channels` or a lower `Order`.",
            bytes
        );
    }

    private Buffer<float> ExpandedSigns()
    {
        var numbers = Workspace.Allocate<float>((long)parts * Lanes);
        Workspace.Device.Launch(parts * Lanes, new ExpandSigns(Signs, numbers));
        return numbers;
    }

    private int[] DrawBits(long seed)
    {
        int places = Layout.Pieces(parts, WordsPerDraw * SignTable.PerWord);
        var bits = new int[places * WordsPerDraw * Lanes];
        for (int lane = 0; lane < Used; lane++)
        {
            var key = new RandomKey(seed, firstDraw + lane, RandomUse.Surrogates);
            for (int place = 0; place < places; place++)
            {
                var words = HostRandom.Words(key, place);
                int at = place * WordsPerDraw * Lanes + lane;
                bits[at] = words.A;
                bits[at + Lanes] = words.B;
                bits[at + 2 * Lanes] = words.C;
                bits[at + 3 * Lanes] = words.D;
            }
        }

        return bits;
    }
}
