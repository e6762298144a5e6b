using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Localization;

/// <summary>One condition's trials, at the electrodes and seen through the spatial filters of the sources.</summary>
public sealed class ConditionResponse
{
    private const string EveryTrial = "all";

    internal ConditionResponse() { }

    /// <summary>Its event, as it was named.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>How many were averaged.</summary>
    public int Trials { get; internal init; }

    /// <summary>[source, time] in ampere-metres, along each source's orientation.</summary>
    public NdArray<double> Waveforms { get; internal init; } = NdArray<double>.Empty;

    /// <summary>Likewise: the half-width of the 95% interval of that mean, from the scatter of the trials.</summary>
    public NdArray<double> Margins { get; internal init; } = NdArray<double>.Empty;

    /// <summary>[channel, time] in volts, as the result's <see cref="SensorFit.Data"/> is.</summary>
    public NdArray<float> Data { get; internal init; } = NdArray<float>.Empty;

    /// <summary>
    /// The conditions that the options name, or else the two of a contrast, or each that the event pools. They are cut
    /// before the long work, so that a wrong name is refused at once.
    /// </summary>
    internal static (string Name, Trials Trials)[] Cut(
        Recording recording,
        InverseProblem problem,
        LocalizationOptions options,
        HostThreads threads
    )
    {
        var (selection, contrast) = (options.Selection, problem.Contrast);
        if (options.Conditions is null && contrast.Second is { } second)
            return [(selection.Event!, contrast.First), (selection.Minus!, second)];
        if (contrast.First.IsContinuous)
            return options.Conditions is null
                ? []
                : throw new InputException("`Conditions` needs trials. Add `Event`.");
        var names = options.Conditions ?? (selection.Event is { } text ? EventChoice.Names(recording, text) : []);
        if (options.Conditions is null && names.Count < 2)
            return [(selection.Event ?? EveryTrial, contrast.First)];
        (string Name, Trials Trials)[] cut =
        [
            .. names.Distinct().Select(name => (name, options.Conditions is null ? Among(name) : Afresh(name))),
        ];
        foreach (var (name, _) in cut.Where(one => one.Trials.Kept.Count == 0))
            problem.Warnings.Add($"No trial of '{name}' is left, so the result lacks that condition.");
        return [.. cut.Where(one => one.Trials.Kept.Count > 0)];

        Trials Among(string name)
        {
            var own = EventChoice
                .Choose(recording, name, "`Event`")
                .Select(marker => new Results.Trial(marker.Epoch, marker.Onset))
                .ToHashSet();
            return contrast.First.Keep([
                .. contrast.First.Kept.Index().Where(trial => own.Contains(trial.Item)).Select(trial => trial.Index),
            ]);
        }

        Trials Afresh(string name)
        {
            EventChoice.Choose(recording, name, "`Conditions`");
            List<string> warnings = [];
            var own = Contrast.Like(contrast.First, selection) with { Event = name };
            var trials = InverseProblem.Cut(recording, own, options, threads, warnings, contrast.First.Channels);
            problem.Warnings.AddRange(warnings.Except(problem.Warnings).ToArray());
            return trials;
        }
    }

    internal static ConditionResponse Of(string name, Trials trials, IReadOnlyList<Source> sources)
    {
        int count = trials.Kept.Count;
        var filters = Matrix.Build.Dense(
            trials.Channels.Length,
            sources.Count,
            [.. sources.SelectMany(source => source.SpatialFilter)]
        );
        var squares = new double[sources.Count * trials.Length];
        var average = Signals.Trials.Mean(Enumerable.Range(0, count).Select(ReadAndSquare), count);
        var waveforms = filters.TransposeTimes(average);
        double critical = Estimate.Critical(count);
        var margins = Dense.Zeros(sources.Count, waveforms.ColumnCount);
        for (int source = 0; source < sources.Count; source++)
        for (int time = 0; time < waveforms.ColumnCount; time++)
        {
            double scatter = squares[time * sources.Count + source] - count * Math.Pow(waveforms[source, time], 2);
            margins[source, time] = critical * Math.Sqrt(Math.Max(0, scatter) / (count - 1) / count);
        }

        return new ConditionResponse
        {
            Name = name,
            Trials = count,
            Waveforms = waveforms.ToNdArray(),
            Margins = margins.ToNdArray(),
            Data = SensorFit.AgainstAverage(average),
        };

        Matrix ReadAndSquare(int trial)
        {
            var volts = trials.ReadLessBaseline(trial, trials.Windows[trial]);
            double[] moments = filters.TransposeTimes(volts).AsColumnMajorArray();
            for (int i = 0; i < moments.Length; i++)
                squares[i] += moments[i] * moments[i];
            return volts;
        }
    }
}
