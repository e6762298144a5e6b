using EegGpu.Connectivity;
using EegGpu.Flow;
using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Groups;

/// <summary>The little of one result that a group needs, so that the result itself can be let go.</summary>
internal sealed class Contribution
{
    private const string EveryTrial = "all";

    private static readonly Dictionary<string, string[]> ScalingOptions = new()
    {
        ["flow"] = ["size", "method", "block", "every", "polarity"],
    };

    // What a result's one set of values is called.
    private readonly string ownCondition;
    private readonly Shelf shelf;
    private readonly Spellings spellings;

    public Contribution(Result result, int index, Shelf shelf, Spellings spellings)
    {
        (this.shelf, this.spellings) = (shelf, spellings);
        var provenance = result.Provenance;
        File = result.Notes.File;
        Name = File?.Path ?? $"Result {index + 1}";
        Command = provenance.Command;
        Recording = provenance.Files.FirstOrDefault(file => file.Role == FileRole.Recording);
        Options = ScalingOptions
            .GetValueOrDefault(Command, [])
            .Prepend("band")
            .ToDictionary(key => key, key => provenance.Json[key]?.ToString());
        Trials = result.Coverage?.Trials.Count ?? 0;
        Warnings = result.Warnings;
        ownCondition = provenance.Contrast is var (first, second)
            ? Comparison.NameOf(first, second)
            : provenance.ConditionName ?? EveryTrial;
        Take(result);
    }

    /// <summary>For messages.</summary>
    public string Name { get; }

    public UsedFile? File { get; }
    public string Command { get; }
    public UsedFile? Recording { get; }

    /// <summary>Those that change what a value means, so that all results of a measure must agree in them.</summary>
    public Dictionary<string, string?> Options { get; }

    public int Trials { get; }
    public IReadOnlyList<string> Warnings { get; }
    public List<Signal> Sources { get; } = [];
    public List<Observation> Observations { get; } = [];

    /// <summary>Its command and its conditions, as a key.</summary>
    public string Analysis => string.Join('\0', Observations.Select(one => one.Condition).Distinct().Prepend(Command));

    /// <summary>The conditions that its sources were found in, if that is not all that it reports.</summary>
    public string? FoundIn { get; private set; }

    /// <summary>Of its sources; null if it has none, or does not say.</summary>
    public MniBasis? Basis { get; private set; }

    /// <summary>Its index among the group's subjects.</summary>
    public int Subject { get; set; }

    private static float[] Narrow(IEnumerable<double> values) => [.. values.Select(value => (float)value)];

    private static Func<int, float[]> ByChannel(ScalpSeries scalp) =>
        channel => [.. scalp.Times.Select((_, time) => scalp.Values[time, channel])];

    private void Add(
        Quantity quantity,
        string condition,
        Signal[] signals,
        TimeAxis axis,
        float[] values,
        Rows rows = Rows.Signals
    )
    {
        if (values.Length > 0)
            Observations.Add(new Observation(quantity, condition, signals, axis, shelf.Put(values)) { Rows = rows });
    }

    private void Take(Result result)
    {
        switch (result)
        {
            case LocalizationResult localization:
                TakeSources(localization);
                break;
            case ConnectivityResult connectivity:
                TakeLinks(connectivity);
                break;
            case FlowResult { Conditions.Count: > 0 } flow:
                TakeLobes(flow);
                break;
            case MapResult { Scalp: var scalp }:
                TakeVoltages(
                    ownCondition,
                    [.. spellings.Of(scalp.Channels).Select(label => new Signal(label))],
                    TimeAxis.Of(scalp.Times),
                    ByChannel(scalp)
                );
                break;
            default:
                throw new InputException(
                    $"{Name} holds nothing that a group can join. Give results of 'localize', 'connectivity', 'map' "
                        + "or 'flow --event'."
                );
        }
    }

    private void TakeSources(LocalizationResult result)
    {
        Sources.AddRange(
            result.Sources.Select(source => new Signal("")
            {
                Position = source.Position,
                Mni = source.Mni,
                Orientation = source.Orientation,
                Region = source.Regions.ElementAtOrDefault(0)?.Name,
            })
        );
        Basis = result.Sources.Count > 0 ? result.Anatomy?.Basis : null;
        if (result.Induced is not null)
        {
            float[] changes = Narrow(result.Sources.Select(source => source.PowerChange));
            Add(Quantity.PowerChange, ownCondition, [.. Sources], TimeAxis.None, changes);
            return;
        }

        var axis = TimeAxis.Of(result.Times);
        string[] labels = spellings.Of(result.Fit.Channels.Select(channel => channel.Label));
        Signal[] electrodes =
        [
            .. labels.Zip(result.Fit.Channels, (label, channel) => new Signal(label) { Position = channel.Position }),
        ];
        void TakeCondition(string name, NdArray<float> volts, Func<int, IEnumerable<double>> waveformOf)
        {
            float[] moments = Narrow(Enumerable.Range(0, Sources.Count).SelectMany(waveformOf));
            Add(Quantity.Moment, name, [.. Sources], axis, moments);
            TakeVoltages(name, electrodes, axis, channel => volts.Row(channel));
        }

        foreach (var condition in result.Conditions)
            TakeCondition(condition.Name, condition.Data, source => condition.Waveforms.Row(source));
        if (result.Conditions.Count == 0)
            TakeCondition(ownCondition, result.Fit.Data, source => result.Sources[source].Waveform);
        if (result.Conditions.Count > 1 && result.Conditions.Any(condition => condition.Name == ownCondition))
            FoundIn = ownCondition;
    }

    /// <summary>Against the average reference, which is the only one that all recordings can be given.</summary>
    private void TakeVoltages(string condition, Signal[] electrodes, TimeAxis axis, Func<int, float[]> voltsOf)
    {
        var volts = new float[electrodes.Length * axis.Count];
        var mean = new double[axis.Count];
        for (int row = 0; row < electrodes.Length; row++)
            voltsOf(row).CopyTo(volts, row * axis.Count);
        for (int at = 0; at < volts.Length; at++)
            mean[at % axis.Count] += (double)volts[at] / electrodes.Length;
        for (int at = 0; at < volts.Length; at++)
            volts[at] -= (float)mean[at % axis.Count];
        Add(Quantity.Voltage, condition, electrodes, axis, volts);
    }

    private void TakeLobes(FlowResult result)
    {
        foreach (var condition in result.Conditions)
        {
            // Curves that are aligned on the response have other times, so they are another quantity.
            var quantity =
                condition.Zero == "response"
                    ? Quantity.LobeActivity with
                    {
                        Name = "lobe_activity_at_response",
                    }
                    : Quantity.LobeActivity;
            var lobes = Enum.GetValues<Lobe>();
            Signal[] signals = [.. lobes.Select(lobe => new Signal(Wording.Name(lobe)))];
            var curves = lobes.SelectMany(lobe =>
                condition.Times.Select((_, time) => condition.Curves[time, (int)lobe])
            );
            Add(quantity, condition.Name, signals, TimeAxis.Of(condition.Times), Narrow(curves));
        }
    }

    private void TakeLinks(ConnectivityResult result)
    {
        Signal SignalOf(string name, int index) =>
            result.AreSources
                ? new("")
                {
                    Position = result.Positions[index],
                    Mni = index < result.Mni.Count ? result.Mni[index] : null,
                }
                : new(name);
        Signal[] signals = [.. spellings.Of(result.Names).Select(SignalOf)];
        if (result.AreSources)
            Sources.AddRange(signals);
        foreach (var measure in result.Measures)
        {
            var quantity = new Quantity(Wording.Name(measure.Measure), "1", IsSigned: measure.Measure == Measure.Psi);

            // A dipole's sign is a convention, and so is that of its correlation with another.
            bool losesSign = result.AreSources && measure.Measure == Measure.Correlation;
            (string, double[])[] conditions =
                measure.ByCondition is [var one, var other] && result.Provenance.Contrast is var (first, second)
                    ? [(first, one), (second, other)]
                    : [(ownCondition, measure.Strengths)];
            var rows = measure.IsDirected ? Rows.DirectedPairs : Rows.Pairs;
            foreach (var (name, strengths) in conditions)
            {
                var links = MeasureResult.Pairs(signals.Length, measure.IsDirected).Select(pair => strengths[pair]);
                Add(quantity, name, signals, TimeAxis.None, Narrow(losesSign ? links.Select(Math.Abs) : links), rows);
            }
        }
    }
}
