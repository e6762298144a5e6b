using System.Text.Json.Nodes;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Makes one recording of several runs of one subject.</summary>
public static class Pooler
{
    /// <summary>The key, among a result's options, of the runs after the first.</summary>
    internal const string RunsKey = "runs";

    // Seconds between the end of one continuous run and the start of the next, on the pooled time axis.
    private const double Interval = 1;

    /// <summary>
    /// Continuous runs follow one another with a gap between them, epochs are put together, and averages are averaged
    /// by their trials. Channels are joined by label. Disposing the result disposes the runs.
    /// </summary>
    /// <exception cref="InputException">The runs differ in their rate, their cap or their kind.</exception>
    public static Recording Pool(IReadOnlyList<Recording> runs)
    {
        ArgumentOutOfRangeException.ThrowIfZero(runs.Count);
        if (runs is [var only])
            return only;
        var joined = new JoinedRuns(runs);
        var pooled = joined.Shell with { Origin = OriginOf(runs) };
        if (runs[0].IsResponse)
        {
            double trials = runs.Sum(run => run.EffectiveTrials);
            return Weighted(joined, pooled, [.. runs.Select(run => run.EffectiveTrials / trials)]) with
            {
                AveragedTrials = runs.Sum(run => run.AveragedTrials),
            };
        }

        return runs[0].IsEpoched ? Epochs(joined, pooled) : EndToEnd(joined, pooled);
    }

    /// <summary>One average less another, which has the noise of both.</summary>
    internal static Recording Difference(Recording average, Recording subtracted)
    {
        // Both come from the same files, which is no fault here.
        var joined = new JoinedRuns([average, subtracted with { Origin = Origin.Memory }]);
        return Weighted(joined, joined.Shell, [1, -1]) with
        {
            AveragedTrials = average.AveragedTrials + subtracted.AveragedTrials,
            Warnings = [.. average.Warnings.Union(subtracted.Warnings)],
        };
    }

    private static Origin OriginOf(IReadOnlyList<Recording> runs)
    {
        var later = runs.Skip(1).Select(run => run.Origin.Reading["input"]?.DeepClone());
        var reading = Origin.Join(runs[0].Origin.Reading, new JsonObject { [RunsKey] = new JsonArray([.. later]) });
        return new Origin([.. runs.SelectMany(run => run.UsedFiles)], reading)
        {
            Steps = [.. runs.SelectMany(run => run.Origin.Steps)],
        };
    }

    private static Recording Epochs(JoinedRuns joined, Recording pooled)
    {
        long[] starts = StartsOf(joined.Runs, run => run.EpochCount);
        var events = joined.Runs.SelectMany(
            (run, i) => run.Events.Select(marker => marker with { Epoch = marker.Epoch + (int)starts[i] })
        );
        return pooled with
        {
            Source = new PooledSamples(joined, starts),
            EpochCount = (int)starts[^1],
            Events = [.. events],
        };
    }

    private static Recording EndToEnd(JoinedRuns joined, Recording pooled)
    {
        long[] starts = StartsOf(joined.Runs, run => run.SampleCount);
        List<Resumption> resumptions = [];
        List<RecordingEvent> events = [];
        double time = pooled.StartTime;
        foreach (var (index, run) in joined.Runs.Index())
        {
            double shift = time - run.StartTime;
            double end = run.TimeOf(run.SampleCount);
            resumptions.AddRange(
                run.Stretches(0).Select(part => new Resumption(starts[index] + part.First, part.StartTime + shift))
            );

            // An event beyond its run's samples must not fall into those of another.
            var own = run.Events.Where(marker => marker.Onset + marker.Duration >= run.StartTime && marker.Onset < end);
            events.AddRange(own.Select(marker => Within(marker, run.StartTime, end, shift)));
            time = end + shift + Interval;
        }

        return pooled with
        {
            Source = new PooledSamples(joined, starts),
            SampleCount = starts[^1],
            Resumptions = resumptions[1..],
            Events = events,
        };
    }

    private static RecordingEvent Within(RecordingEvent marker, double start, double end, double shift)
    {
        double onset = Math.Max(start, marker.Onset);
        return marker with { Onset = onset + shift, Duration = Math.Min(end, marker.Onset + marker.Duration) - onset };
    }

    private static Recording Weighted(JoinedRuns joined, Recording pooled, double[] weights)
    {
        int samples = (int)pooled.SampleCount;
        var sum = new double[pooled.Channels.Count * samples];
        var values = new double[sum.Length];
        foreach (var (index, run) in joined.Runs.Index())
        {
            run.Source.Read(0, joined.Rows[index], 0, samples, values);
            Dense.AddScaled(sum, values, weights[index]);
            run.Dispose();
        }

        double variance = joined.Runs.Zip(weights, (run, weight) => weight * weight / run.EffectiveTrials).Sum();
        return pooled with
        {
            Source = new MemorySamples(sum, pooled.Channels.Count, samples),
            EffectiveTrials = 1 / variance,
            Noise = joined.Noise([.. weights.Select(weight => weight * weight)]),
        };
    }

    private static long[] StartsOf(IReadOnlyList<Recording> runs, Func<Recording, long> length)
    {
        List<long> starts = [0];
        foreach (var run in runs)
            starts.Add(starts[^1] + length(run));
        return [.. starts];
    }

    /// <param name="joined">The runs.</param>
    /// <param name="starts">
    /// Each run's first epoch, or its first sample if they are continuous; and then the total.
    /// </param>
    private sealed class PooledSamples(JoinedRuns joined, long[] starts) : SampleSource
    {
        public override bool NeedsDouble => joined.Runs.Any(run => run.Source.NeedsDouble);

        public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
        {
            int[] wanted = channels.ToArray();
            int[] RowsIn(int run) => [.. wanted.Select(channel => joined.Rows[run][channel])];
            if (joined.Runs[0].IsEpoched)
            {
                var place = Overlaps.Of(starts, epoch, 1).Single();
                joined.Runs[place.Index].Source.Read((int)place.Skipped, RowsIn(place.Index), first, count, target);
                return;
            }

            Overlaps.Read(starts, first, count, wanted.Length, target, (part, piece) =>
                joined.Runs[part.Index].Source.Read(0, RowsIn(part.Index), part.Skipped, part.Length, piece)
            );
        }

        public override void Dispose()
        {
            foreach (var run in joined.Runs)
                run.Dispose();
        }
    }
}
