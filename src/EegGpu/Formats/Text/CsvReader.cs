using EegGpu.Recordings;

namespace EegGpu.Formats.Text;

/// <summary>Reads a table with a column for each channel and a line for each sample.</summary>
internal sealed class CsvReader(string path, CsvLayout layout)
{
    // Stands for the unit of a column that is taken not to be a voltage.
    private const string NoVoltage = "none";

    private readonly List<string> warnings = [];

    public static Recording Read(string path, ReadOptions options) =>
        new CsvReader(path, new CsvLayout(path)).Read(options);

    private Recording Read(ReadOptions options)
    {
        var body = new CsvBody(path, layout);
        var signals = Signals();
        double? givenRate = options.SampleRate ?? layout.StatedRate;
        RequireRateAndUnit(
            hasRate: givenRate is not null || body.Clock is not null,
            hasUnit: options.Unit is not null || signals.Any(signal => signal.Unit != "")
        );
        if (options.Unit is null)
            signals = [.. signals.Select(SetAsideIfUnitless)];
        var (channels, gains) = Units.Resolve(signals, options, warnings);
        WarnOfColumns();

        var file = BinaryFile.Spool(path, spool => body.Parse(new BinaryWriter(spool), warnings));
        return file.DisposeOnFailure(() =>
        {
            var timing = Timing(body.Clock, givenRate);
            var block = new SampleBlock(file, Offset: 0, body.Samples, NumberFormat.Float64, Multiplexed: true);
            var recording = new Recording(new BlockSamples([block], gains), channels, timing.Rate, body.Samples)
            {
                Format = "text table",
                StartTime = timing.Start,
                Resumptions = timing.Resumptions,
                Warnings = warnings,
            };
            var events = body.Markers.Select(marker => new RecordingEvent(
                recording.TimeOf(marker.Sample),
                marker.Label
            ));
            return recording with { Events = [.. events] };
        });
    }

    private IEnumerable<CsvColumn> Columns(ColumnRole role) => layout.Columns.Where(column => column.Role == role);

    /// <summary>The columns of samples, each with its own unit or else that of the whole table.</summary>
    private (string Label, string Unit)[] Signals()
    {
        var signals = Columns(ColumnRole.Signal)
            .Select(column => (column.Label, column.Unit == "" ? layout.StatedUnit : column.Unit))
            .ToArray();
        if (signals.Length > 0)
            return signals;
        string labels = Wording.List(layout.Columns.Select(column => column.Label));
        throw new InputException($"{path} holds no signal: none of its columns ({labels}) is a channel of numbers.");
    }

    /// <summary>Where most channels name their unit, one that does not is something else.</summary>
    private static (string Label, string Unit) SetAsideIfUnitless((string Label, string Unit) signal) =>
        signal.Unit == "" && !ChannelTypes.IsSurelyEeg(signal.Label) ? (signal.Label, NoVoltage) : signal;

    private void RequireRateAndUnit(bool hasRate, bool hasUnit)
    {
        const string RateOption = "`SampleRate` in hertz";
        const string UnitOption = "`Unit` (V, mV, uV or nV)";
        if (!hasRate && !hasUnit)
            throw new InputException(
                $"{path} does not say its sampling rate or its unit. Give {RateOption} and {UnitOption}."
            );
        if (!hasRate)
            throw new InputException($"{path} does not say its sampling rate. Give {RateOption}.");
        if (!hasUnit)
            throw new InputException($"{path} does not say the unit of its values. Give {UnitOption}.");
    }

    private void WarnOfColumns()
    {
        if (!layout.HasHeader)
            warnings.Add("There is no line of labels, so the channels are called Ch1, Ch2 and so on.");
        string[] ignored = [.. Columns(ColumnRole.Ignored).Select(column => column.Label).Where(label => label != "")];
        if (ignored.Length > 0)
            warnings.Add($"Left out, as not numbers: {Wording.List(ignored)}.");
    }

    private TableTiming Timing(TimeColumn? clock, double? givenRate)
    {
        if (clock is null)
            return TableTiming.Even(givenRate!.Value);
        return clock.Resolve(givenRate, warnings)
            ?? throw new InputException(
                $"The rate of {path} cannot be told from its column '{clock.Label}': {clock.Problem}. "
                    + "Give `SampleRate` in hertz."
            );
    }
}
