using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>
/// Two conditions as one set of trials. Each is the difference of the two averages, plus its own deviation from its
/// condition's average, signed and weighted as it enters that difference. Their mean is then the difference, and the
/// variance of their mean is s₁²/n₁ + s₂²/n₂, whatever the counts and the two noises are. So every estimate of an
/// average's noise holds for a contrast as it stands.
/// </summary>
internal sealed class DifferenceTrials : SampleSource
{
    private readonly (Trials Side, int Index, Matrix Mean, double Weight)[] members;
    private readonly Matrix difference;
    private readonly int[] rows;

    // The last trial that was read, since its window and its baseline are asked for in turn.
    private (int Epoch, Matrix? Values) latest;

    private DifferenceTrials(Trials first, Trials second)
    {
        rows = first.Channels;
        Matrix[] means = [MeanOf(first), MeanOf(second)];
        difference = means[0] - means[1];
        int total = first.Kept.Count + second.Kept.Count;

        // A single trial shows no scatter. The noise is then left to the baseline of the difference itself.
        bool haveScatter = first.Kept.Count > 1 && second.Kept.Count > 1;
        var all = Members(first, means[0], sign: 1).Concat(Members(second, means[1], sign: -1));
        members = haveScatter
            ? [.. all.OrderBy(one => (one.Side.Kept[one.Index].Epoch, one.Side.Kept[one.Index].Onset))]
            : [(first, 0, means[0], 0)];

        IEnumerable<(Trials Side, int Index, Matrix Mean, double Weight)> Members(Trials side, Matrix mean, int sign)
        {
            double count = side.Kept.Count;
            double weight = sign * Math.Sqrt(total * (total - 1.0) / (count * (count - 1)));
            return side.Kept.Select((_, index) => (side, index, mean, weight));
        }
    }

    public override bool NeedsDouble => true;

    /// <summary>Each is an epoch that holds its window, and then its baseline.</summary>
    public static Trials Of(Trials first, Trials second)
    {
        var source = new DifferenceTrials(first, second);
        var epochs = Enumerable.Range(0, source.members.Length);
        var window = first.Windows[0] with { First = 0 };
        var baselines = first.Baselines.Take(1).Select(baseline => baseline with { First = window.Count });
        var recording = first.Recording with
        {
            Source = source,
            IsEpoched = true,
            EpochCount = source.members.Length,
            SampleCount = source.difference.ColumnCount,
            Resumptions = [],
        };
        return new Trials(recording, first.Channels)
        {
            Windows = [.. epochs.Select(epoch => window with { Epoch = epoch })],
            Baselines = [.. epochs.SelectMany(_ => baselines, (epoch, baseline) => baseline with { Epoch = epoch })],
            Kept = [.. source.members.Select(member => member.Side.Kept[member.Index])],
        };
    }

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        if (latest.Values is null || latest.Epoch != epoch)
        {
            var (side, index, mean, weight) = members[epoch];
            latest = (epoch, (difference + (WithBaseline(side, index) - mean) * weight).Transposed());
        }

        for (int i = 0; i < channels.Length; i++)
            latest
                .Values.ColumnSpan(Array.IndexOf(rows, channels[i]))
                .Slice((int)first, count)
                .CopyTo(target[(i * count)..]);
    }

    // The recording's owner closes it.
    public override void Dispose() { }

    private static Matrix MeanOf(Trials side) =>
        Trials.Mean(side.Kept.Select((_, trial) => WithBaseline(side, trial)), side.Kept.Count);

    private static Matrix WithBaseline(Trials side, int trial)
    {
        var parts = side.Baselines.Skip(trial).Take(1).Prepend(side.Windows[trial]);
        return Dense.JoinColumns(side.Channels.Length, parts.Select(side.Read));
    }
}
