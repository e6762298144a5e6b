using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Kernels.Autoregression;
using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>Time-varying measures. The data and a batch of its surrogates go through the filter together, one a lane.</summary>
internal sealed class AdaptiveMeasures
{
    // The filter first runs over this many samples and then starts again, so that its start from zero is not mistaken for a change.
    private const int WarmUp = 500;

    private const long BatchBytes = 256 << 20;

    private readonly LinkSignals signals;
    private readonly ConnectivityOptions options;
    private readonly int count,
        order,
        size,
        samples,
        pairs;
    private readonly int[] snapshots;
    private readonly double[] scales;

    public AdaptiveMeasures(LinkSignals signals, Mvar model, ConnectivityOptions options, double low, double high)
    {
        if (!signals.AreTrials && signals.Pieces.Count > 1)
            throw new InputException(
                "An adaptive model cannot run across the gaps in this recording. Choose one stretch with `From` and `To`, or use `Event`."
            );
        (this.signals, this.options, count, order) = (signals, options, signals.Count, model.Order);
        (size, samples, pairs) = (count * order, signals.Pieces[0].ColumnCount, count * count);
        scales = [.. model.NoiseCovariance.Diagonal().Select(Math.Sqrt)];
        int points = Math.Min(options.TimePoints, samples - order);
        snapshots =
        [
            .. Enumerable.Range(1, points).Select(point => order + (int)((long)point * (samples - order) / points)),
        ];
        Frequencies =
        [
            .. Enumerable
                .Range(0, options.Frequencies)
                .Select(bin => low + (high - low) * (bin + 0.5) / options.Frequencies),
        ];
    }

    public double[] Frequencies { get; }

    public double[] Times => [.. snapshots.Select(end => signals.Times[end - 1])];

    private int Trials => signals.Pieces.Count;

    private int Cells => pairs * Frequencies.Length;

    private long HiddenLength => options.Adaptive == Adaptation.Dekf ? (long)Trials * size * (size + 1) : 1;

    public MeasureResult[] Run(Device device, IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        long perLane = 4 * ((long)Trials * samples * count + HiddenLength + 2L * size * size + 3L * Cells);
        int models = (int)
            Math.Min(
                Math.Clamp(BatchBytes / perLane / 32 * 32, LaneTable.Step, 256),
                Layout.PadToLanes(options.Surrogates + 1)
            );
        if (perLane * models > Math.Min(device.Info.MemoryBytes / 2, 8L << 30))
            throw new InputException(
                $"The adaptive model needs {Wording.Bytes(perLane * models)} of working memory. Use a shorter span, fewer `Channels` or `Frequencies`, or a lower `Order`."
            );
        using var workspace = new Workspace(device);
        var tallies = options
            .Measures.Select(measure => new Tally(
                measure,
                workspace.Allocate<float>((long)Cells * snapshots.Length),
                workspace.Allocate<int>((long)Cells * snapshots.Length),
                new double[pairs],
                new double[pairs]
            ))
            .ToArray();
        var surrogates = options.Surrogates > 0 ? new PhaseSurrogates(signals.Pieces, options.Seed) : null;
        for (int first = 0; first <= options.Surrogates; first += models)
        {
            int batch = first / models;
            RunBatch(device, tallies, surrogates, first, models, snapshot =>
            {
                cancellation.ThrowIfCancellationRequested();
                progress?.Report(
                    new WorkProgress(
                        "Tracking",
                        (long)batch * snapshots.Length + snapshot,
                        (long)Layout.Pieces(options.Surrogates + 1, models) * snapshots.Length
                    )
                );
            });
        }

        return
        [
            .. tallies.Select(tally => new MeasureResult(
                tally.Measure,
                [count, count, Frequencies.Length, snapshots.Length],
                "source, target, frequency, time",
                TimeLast(workspace.Download(tally.Observed, Cells * snapshots.Length), 1)
            )
            {
                PValues = surrogates is null
                    ? null
                    : TimeLast(
                        Array.ConvertAll(workspace.Download(tally.Reached, Cells * snapshots.Length), reached =>
                            (float)reached
                        ),
                        1f / (options.Surrogates + 1)
                    ),
                Strengths = tally.Peaks,
                LinkPValues = surrogates is null
                    ? null
                    : [.. tally.PeaksReached.Select(reached => reached / (options.Surrogates + 1))],
            }),
        ];
    }

    private void RunBatch(
        Device device,
        Tally[] tallies,
        PhaseSurrogates? surrogates,
        int first,
        int models,
        Action<int> report
    )
    {
        using var workspace = new Workspace(device);
        int used = Math.Min(models, options.Surrogates + 1 - first),
            spectra = Frequencies.Length * models;
        var (data, model) = (
            Table(Trials * samples * count, models),
            new AdaptiveModel(
                count,
                size,
                Table(count * size, models),
                Table(size * (size + 1) / 2, models),
                Table((count + 2) * size, models)
            )
        );
        var group = new float[data.Length * LaneTable.Step];
        for (int start = 0; start < used; start += LaneTable.Step)
        {
            var drawn = new IReadOnlyList<Matrix>[Math.Min(LaneTable.Step, used - start)];
            HostWork.For(drawn.Length, lane =>
                drawn[lane] = first + start + lane == 0 ? signals.Pieces : surrogates!.Draw(first + start + lane)
            );
            HostWork.For(Trials * count, job => Interleave(drawn, job / count, job % count, group));
            device.Upload<float>(group, data.Of(start));
        }

        // Along a direction of variance v, a drift of 1 / (v n^2) forgets in about n observations. The directions range from the
        // innovations' 1 to the signals' own variance, and the drift is set for their geometric mean. The start is as vague as float32 bears.
        double variance =
            signals.Pieces.Sum(piece =>
                piece.EnumerateRows().Select((row, i) => row.DotProduct(row) / (scales[i] * scales[i])).Sum()
            ) / ((double)Trials * samples * count);
        var hidden = new HiddenState(
            Table((int)HiddenLength, models),
            options.Adaptive == Adaptation.Dekf ? (float)options.SensorNoise : 0
        );
        var track = new TrackCoefficients(
            data,
            Trials,
            samples,
            order,
            order + 1,
            (float)Math.Min(1, 100 / variance),
            model,
            hidden
        );
        device.Launch(models, track);
        track = track with
        {
            Drift = (float)(1 / (Math.Sqrt(variance) * Trials * Math.Pow(options.Memory * signals.Rate, 2))),
        };
        device.Launch(models, track with { From = order + 1, To = Math.Min(samples, order + WarmUp) });

        var phases = workspace.Upload<float>([
            .. from frequency in Frequencies
            from lag in Enumerable.Range(1, order)
            from part in new[] { 0, -0.5 }
            select (float)double.CosPi(2 * frequency * lag / signals.Rate + part),
        ]);
        var (matrices, values) = (Table(2 * pairs + count, spectra), Table(pairs, spectra));
        var steps = tallies
            .Select(tally =>
                (
                    Tally: tally,
                    Peaks: Table(pairs, models),
                    Kernel: new MeasureSpectra(
                        model,
                        models,
                        phases,
                        workspace.Upload<float>([
                            .. scales.Select(scale =>
                                (float)(
                                    tally.Measure switch
                                    {
                                        Measure.Pdc => scale / scales[0],
                                        Measure.Dtf => scales[0] / scale,
                                        _ => 1,
                                    }
                                )
                            ),
                        ]),
                        tally.Measure switch
                        {
                            Measure.Dtf => MeasureSpectra.Transfer,
                            Measure.Gopdc => MeasureSpectra.Orthogonalized,
                            _ => MeasureSpectra.Partial,
                        },
                        matrices,
                        values
                    )
                )
            )
            .ToArray();
        for (int snapshot = 0; snapshot < snapshots.Length; snapshot++)
        {
            report(snapshot);
            device.Launch(
                models,
                track with
                {
                    From = snapshot == 0 ? order : snapshots[snapshot - 1],
                    To = snapshots[snapshot],
                }
            );
            foreach (var (tally, peaks, kernel) in steps)
            {
                device.Launch(spectra, kernel);
                device.Launch(
                    pairs,
                    new CountSurrogates(
                        values,
                        models,
                        used,
                        Frequencies.Length,
                        first == 0 ? 1 : 0,
                        tally.Observed.Skip(snapshot * Cells),
                        tally.Reached.Skip(snapshot * Cells),
                        peaks
                    )
                );
            }
        }

        foreach (var (tally, peaks, _) in steps)
        {
            float[] all = workspace.Download(peaks.Values, pairs * models);
            for (int pair = 0; pair < pairs; pair++)
            {
                tally.Peaks[pair] = first == 0 ? all[pair * LaneTable.Step] : tally.Peaks[pair];
                tally.PeaksReached[pair] += Enumerable
                    .Range(0, used)
                    .Count(lane =>
                        all[peaks.Of(lane).Start - peaks.Values.Start + pair * LaneTable.Step] >= tally.Peaks[pair]
                    );
            }
        }

        LaneTable Table(int length, int problems) => new(workspace.Allocate<float>((long)length * problems), length);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interleave(IReadOnlyList<Matrix>[] drawn, int trial, int signal, float[] group)
    {
        double[][] lanes = [.. drawn.Select(pieces => pieces[trial].AsColumnMajorArray())];
        double inverse = 1 / scales[signal];
        for (int time = 0; time < samples; time++)
        for (
            int lane = 0, at = (((trial + 1) * samples - 1 - time) * count + signal) * LaneTable.Step;
            lane < lanes.Length;
            lane++
        )
            group[at + lane] = (float)(lanes[lane][time * count + signal] * inverse);
    }

    private float[] TimeLast(float[] timeFirst, float factor)
    {
        var result = new float[timeFirst.Length];
        for (int time = 0, cells = Cells; time < snapshots.Length; time++)
        for (int cell = 0; cell < cells; cell++)
            result[cell * snapshots.Length + time] = timeFirst[time * cells + cell] * factor;
        return result;
    }

    private sealed record Tally(
        Measure Measure,
        Buffer<float> Observed,
        Buffer<int> Reached,
        double[] Peaks,
        double[] PeaksReached
    );
}
