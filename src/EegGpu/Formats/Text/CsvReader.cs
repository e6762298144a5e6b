using EegGpu.Recordings;

namespace EegGpu.Formats.Text;

/// <summary>Reads a table with a column for each channel and a line for each sample.</summary>
internal sealed class CsvReader(string path, CsvLayout layout)
{
    private readonly List<string> warnings = [];

    public static Recording Read(string path, ReadOptions options) =>
        new CsvReader(path, new CsvLayout(path)).Read(options);

    private Recording Read(ReadOptions options)
    {
        if (!Columns(ColumnRole.Signal).Any())
        {
            string labels = Wording.List(layout.Columns.Select(column => column.Label).Where(label => label != ""));
            throw new InputException(
                $"{path} holds no signal: none of its columns ({labels}) is a channel of numbers."
            );
        }

        var body = new CsvBody(path, layout);
        var signals = new CsvSignals(layout, options);
        double? givenRate = options.SampleRate ?? layout.Preamble.Rate;
        RequireRateAndUnit(hasRate: givenRate is not null || body.Clock is not null, signals.HaveUnit);
        WarnOfColumns();

        var file = BinaryFile.Spool(path, spool => body.Parse(new BinaryWriter(spool), warnings));
        return file.DisposeOnFailure(() =>
        {
            var (channels, gains) = Units.Resolve(signals.Judge(body.Surveys, warnings), options, warnings);
            var block = new SampleBlock(file, Offset: 0, body.Samples, NumberFormat.Float64, Multiplexed: true);
            var source = new BlockSamples([block], body.Clock is null ? gains : [.. gains, 1]);
            var timing = Timing(body.Clock, source, channels.Length, givenRate);
            var recording = new Recording(source, channels, timing.Rate, body.Samples)
            {
                Format = "text table",
                StartTime = timing.Start,
                Resumptions = timing.Resumptions,
                Warnings = warnings,
            };
            var markers = body.Markers.SelectMany(column =>
                column.Events(body.Samples, timing.Rate, options, warnings)
            );
            var events = markers.Select(marker => new RecordingEvent(recording.TimeOf(marker.Sample), marker.Label));
            return recording with { Events = [.. events] };
        });
    }

    private IEnumerable<CsvColumn> Columns(ColumnRole role) => layout.Columns.Where(column => column.Role == role);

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
            warnings.Add($"Left out, as neither numbers nor markers: {Wording.List(ignored)}.");
        string[] details = [.. Columns(ColumnRole.EventDetail).Select(column => column.Label)];
        if (details.Length > 0)
            warnings.Add($"Left out, as they only number, time or class the markers: {Wording.List(details)}.");
        string[] sensors = [.. Columns(ColumnRole.OtherSensor).Select(column => column.Label)];
        if (sensors.Length > 0)
            warnings.Add($"Left out, as they are not sampled with the EEG: {Wording.List(sensors)}.");
        if (layout.IsBrainFlow)
            warnings.Add(BrainFlowTable.Note);
        if (layout.IsMuseLog)
            warnings.Add(MuseLog.Note);
    }

    private TableTiming Timing(TimeColumn? clock, SampleSource source, int row, double? givenRate)
    {
        if (clock is null)
            return TableTiming.Even(givenRate!.Value);
        return clock.Resolve(source, row, givenRate, warnings)
            ?? throw new InputException(
                $"The rate of {path} cannot be told from its column '{clock.Label}': {clock.Problem}. "
                    + "Give `SampleRate` in hertz."
            );
    }
}
