using EegGpu.Compute;
using EegGpu.Kernels.Autoregression;
using EegGpu.Recordings;

namespace EegGpu.Connectivity;

/// <summary>
/// Time-varying measures. The data and a batch of its surrogates go through the filter together.
/// </summary>
internal sealed class AdaptiveMeasures
{
    private const long CpuBatchBytes = 256 << 20;
    private const long MostBytes = 8L << 30;

    // Whole warps. On a CPU, no more lanes than keep progress and Ctrl-C prompt.
    private const int LaneMultiple = 32;
    private const int MostCpuLanes = 256;

    private readonly AdaptiveShape shape;
    private readonly ConnectivityOptions options;
    private readonly Device device;

    // The sample before which each measurement is taken.
    private readonly int[] snapshots;

    public AdaptiveMeasures(
        LinkSignals signals,
        Mvar model,
        ConnectivityOptions options,
        FrequencyBand band,
        Device device
    )
    {
        this.options = options;
        this.device = device;
        shape = new AdaptiveShape(signals, model, options);

        int predicted = shape.Samples - shape.Order;
        int points = Math.Min(options.TimePoints, predicted);
        snapshots =
        [
            .. Enumerable.Range(1, points).Select(point => shape.Order + (int)((long)point * predicted / points)),
        ];
        Times = [.. snapshots.Select(end => signals.Times[end - 1])];

        double BinMiddle(int bin) => band.Low + (band.High - band.Low) * (bin + 0.5) / options.Frequencies;
        Frequencies = [.. Enumerable.Range(0, options.Frequencies).Select(BinMiddle)];
    }

    public double[] Frequencies { get; }

    public double[] Times { get; }

    /// <summary>The data is draw 0, and the surrogates follow.</summary>
    private int Draws => options.Surrogates + 1;

    private int Pairs => shape.Count * shape.Count;

    /// <summary>The values of one measure at one time: [source, target, frequency].</summary>
    private int Cells => Pairs * Frequencies.Length;

    public MeasureResult[] Run(IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        int lanes = LanesPerBatch();
        using var workspace = new Workspace(device);
        Tally[] tallies =
        [
            .. options.Wanted.Select(measure => new Tally(measure, workspace, Cells * snapshots.Length, Pairs)),
        ];
        var surrogates = options.Surrogates > 0 ? new PhaseSurrogates(shape.Signals.Pieces, options.Seed) : null;
        int batches = Layout.Pieces(Draws, lanes);
        for (int batch = 0; batch < batches; batch++)
        {
            long before = (long)batch * snapshots.Length;
            RunBatch(tallies, surrogates, batch * lanes, lanes, Report);

            void Report(int snapshot)
            {
                cancellation.ThrowIfCancellationRequested();
                progress?.Report(new WorkProgress("Tracking", before + snapshot, (long)batches * snapshots.Length));
            }
        }

        return [.. tallies.Select(tally => Describe(tally, workspace))];
    }

    private int LanesPerBatch()
    {
        long bytesPerLane = sizeof(float) * (shape.FloatsPerLane + 3L * Cells);
        long batchBytes = device.IsGpu ? Math.Min(device.Info.MemoryBytes / 4, MostBytes) : CpuBatchBytes;
        long wholeWarps = batchBytes / bytesPerLane / LaneMultiple;
        long affordable = Math.Clamp(
            wholeWarps * LaneMultiple,
            LaneTable.Step,
            device.IsGpu ? device.Breadth : MostCpuLanes
        );
        int lanes = (int)Math.Min(affordable, Layout.PadToLanes(Draws));
        if (bytesPerLane * lanes <= Math.Min(device.Info.MemoryBytes / 2, MostBytes))
            return lanes;
        throw device.TooSmall(
            $"The adaptive model needs {Wording.Bytes(bytesPerLane * lanes)} of working memory. "
                + "Use a shorter span, fewer `Channels` or `Frequencies`, or a lower `Order`.",
            bytesPerLane * lanes
        );
    }

    private void RunBatch(Tally[] tallies, PhaseSurrogates? surrogates, int firstDraw, int lanes, Action<int> report)
    {
        using var workspace = new Workspace(device);
        int used = Math.Min(lanes, Draws - firstDraw);
        lanes = Layout.PadToLanes(used);
        bool holdsData = firstDraw == 0;
        var tracker = new CoefficientTracker(workspace, shape, used);
        tracker.Load(lane => firstDraw + lane == 0 ? shape.Signals.Pieces : surrogates!.Draw(firstDraw + lane));
        tracker.WarmUp();

        int dataFlag = holdsData ? 1 : 0;
        int bins = Frequencies.Length;
        int spectra = bins * lanes;
        var phases = workspace.Upload<float>(Phases());
        var matrices = tracker.Table(2 * Pairs + shape.Count, spectra);
        var values = tracker.Table(Pairs, spectra);
        LaneTable[] peaks = [.. tallies.Select(_ => tracker.Table(Pairs, lanes))];
        MeasureSpectra[] kernels = [.. tallies.Select(tally => KernelOf(tally.Measure))];
        for (int snapshot = 0; snapshot < snapshots.Length; snapshot++)
        {
            report(snapshot);
            tracker.Advance(snapshot == 0 ? 0 : snapshots[snapshot - 1], snapshots[snapshot]);
            tracker.Publish();
            foreach (var (i, tally) in tallies.Index())
            {
                var observed = tally.Observed.Skip(snapshot * Cells);
                var reached = tally.Reached.Skip(snapshot * Cells);
                device.Launch(spectra, kernels[i]);
                var count = new CountSurrogates(values, lanes, used, bins, dataFlag, observed, reached, peaks[i]);
                device.Launch(Pairs, count);
            }
        }

        foreach (var (tally, table) in tallies.Zip(peaks))
            tally.CountPeaks(table, workspace.Download(table.Values, Pairs * lanes), used, holdsData);

        MeasureSpectra KernelOf(Measure measure)
        {
            float[] factors = [.. shape.Scales.Select(scale => (float)Rescaling(measure, scale))];
            var rescaling = workspace.Upload<float>(factors);
            return new MeasureSpectra(
                tracker.Model,
                tracker.Coefficients,
                lanes,
                phases,
                rescaling,
                KindOf(measure),
                matrices,
                values
            );
        }
    }

    private static int KindOf(Measure measure) =>
        measure switch
        {
            Measure.Dtf => MeasureSpectra.Transfer,
            Measure.Gopdc => MeasureSpectra.Orthogonalized,
            _ => MeasureSpectra.Partial,
        };

    /// <summary>
    /// The model is of signals with unit innovations, which suits gPDC. PDC and DTF need their scales back.
    /// </summary>
    private double Rescaling(Measure measure, double scale) =>
        measure switch
        {
            Measure.Pdc => scale / shape.Scales[0],
            Measure.Dtf => shape.Scales[0] / scale,
            _ => 1,
        };

    /// <summary>[frequency, lag, cosine and sine] of the angle by which each lag turns each frequency.</summary>
    private float[] Phases()
    {
        List<float> phases = [];
        foreach (double frequency in Frequencies)
        {
            for (int lag = 1; lag <= shape.Order; lag++)
            {
                double halfTurns = 2 * frequency * lag / shape.Signals.Rate;
                double cosine = double.CosPi(halfTurns);
                double sine = double.CosPi(halfTurns - 0.5);
                phases.AddRange((float)cosine, (float)sine);
            }
        }

        return [.. phases];
    }

    private MeasureResult Describe(Tally tally, Workspace workspace)
    {
        int length = Cells * snapshots.Length;
        var values = TimeLast(workspace.Download(tally.Observed, length));
        if (options.Surrogates == 0)
            return new MeasureResult(tally.Measure, values, tally.Peaks, test: null);

        float share = 1f / Draws;
        float[] pValues = Array.ConvertAll(workspace.Download(tally.Reached, length), reached => reached * share);
        double[] linkPValues = Array.ConvertAll(tally.PeaksReached, reached => (double)reached / Draws);
        var test = LinkTest.Of(linkPValues, shape.Count, isDirected: true, options.Fdr);
        return new MeasureResult(tally.Measure, values, tally.Peaks, test) { PValues = TimeLast(pValues) };
    }

    private NdArray<float> TimeLast(float[] timeFirst)
    {
        int cells = Cells;
        var values = new float[timeFirst.Length];
        for (int time = 0; time < snapshots.Length; time++)
        {
            for (int cell = 0; cell < cells; cell++)
                values[cell * snapshots.Length + time] = timeFirst[time * cells + cell];
        }

        return new NdArray<float>(values, shape.Count, shape.Count, Frequencies.Length, snapshots.Length);
    }

    /// <summary>One measure of the data, and how many draws have reached it, the data itself among them.</summary>
    private sealed class Tally(Measure measure, Workspace workspace, int values, int pairs)
    {
        public Measure Measure => measure;

        /// <summary>[time, source, target, frequency].</summary>
        public Buffer<float> Observed { get; } = workspace.Allocate<float>(values);

        public Buffer<int> Reached { get; } = workspace.Allocate<int>(values);

        /// <summary>[source, target]: the peak over time of the band's mean, on which a link is judged.</summary>
        public double[] Peaks { get; } = new double[pairs];

        public int[] PeaksReached { get; } = new int[pairs];

        /// <param name="table">Each lane's peaks on the device.</param>
        /// <param name="peaks">A copy of that.</param>
        /// <param name="lanes">Those in use.</param>
        /// <param name="holdsData">Whether lane 0 is the data.</param>
        public void CountPeaks(LaneTable table, float[] peaks, int lanes, bool holdsData)
        {
            float PeakOf(int lane, int pair) =>
                peaks[table.Of(lane).Start - table.Values.Start + pair * LaneTable.Step];
            for (int pair = 0; pair < pairs; pair++)
            {
                if (holdsData)
                    Peaks[pair] = PeakOf(0, pair);
                for (int lane = 0; lane < lanes; lane++)
                    PeaksReached[pair] += PeakOf(lane, pair) >= Peaks[pair] ? 1 : 0;
            }
        }
    }
}
