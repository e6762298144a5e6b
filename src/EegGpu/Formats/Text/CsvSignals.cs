using System.Text.RegularExpressions;

namespace EegGpu.Formats.Text;

/// <summary>
/// Decides which of a table's columns of numbers are electrodes, by their names and by what they hold.
/// </summary>
internal sealed partial class CsvSignals(CsvLayout layout, ReadOptions options)
{
    private readonly CsvColumn[] columns = [.. layout.Columns.Where(column => column.Role == ColumnRole.Signal)];

    public bool HaveUnit => options.Unit is not null || columns.Any(column => UnitOf(column) != "");

    /// <summary>Each column's label and unit. One that is set aside has a unit that is no voltage.</summary>
    public (string Label, string Unit)[] Judge(IReadOnlyList<ColumnSurvey> surveys, ICollection<string> warnings)
    {
        int beforeClock = surveys.TakeWhile(survey => survey.Finding != "a clock").Count();
        var board = layout.HasHeader ? null : layout.Preamble.BoardChannels(beforeClock);
        string?[] reasons = [.. columns.Select((_, i) => board is { } range ? OnBoard(i, range) : Reason(i, surveys))];

        // A table of nothing but odd columns is somebody's test signal.
        if (reasons.All(reason => reason is not null))
            reasons = [.. columns.Select(ByName)];
        var setAside = columns.Zip(reasons).Where(pair => pair.Second is not null).ToLookup(pair => pair.Second);
        var lists = setAside.Select(group => $"{Wording.List(group.Select(pair => pair.First.Label))} ({group.Key})");
        if (setAside.Count > 0)
            warnings.Add($"Set aside as misc, and not taken as EEG: {string.Join("; ", lists)}.");

        long skips = surveys.Select(survey => survey.Skips).DefaultIfEmpty().Max();
        if (skips > 0)
            warnings.Add($"The table's counter skips {Wording.Count(skips, "time")}, so samples were probably lost.");
        return [.. columns.Zip(reasons, WithUnit)];
    }

    private static string? OnBoard(int column, Range channels) =>
        column >= channels.Start.Value && column < channels.End.Value ? null : "by OpenBCI's layout";

    private static string? ByName(CsvColumn column) => ChannelTypes.Guess(column.Label) == "misc" ? "by name" : null;

    private (string Label, string Unit) WithUnit(CsvColumn column, string? reason)
    {
        bool keepsOwnUnit = column.Unit != "" && ByName(column) is not null;
        return (column.Label, reason is null || keepsOwnUnit ? UnitOf(column) : Units.NoVoltage);
    }

    private string UnitOf(CsvColumn column) => column.Unit == "" ? layout.Preamble.Unit : column.Unit;

    private string? Reason(int index, IReadOnlyList<ColumnSurvey> surveys)
    {
        var column = columns[index];
        if (ByName(column) is { } named)
            return named;
        if (surveys[index].IsEmpty)
            return "empty";
        if (ChannelTypes.IsSurelyEeg(column.Label))
            return null;

        // Where other channels name their unit, one that does not is something else.
        if (options.Unit is null && UnitOf(column) == "")
            return "no unit";
        if (ChannelTypes.Guess(column.Label) != "eeg" || Units.ToVolts(column.Unit) is not null)
            return null;

        // A flat Ch3 between a live Ch2 and Ch4 is an electrode that has come off.
        string series = Digits().Replace(column.Label, "");
        bool IsLiveSibling(CsvColumn other, int i) =>
            Digits().Replace(other.Label, "") == series && surveys[i].Finding is null;
        bool isDeadElectrode = surveys[index].IsConstant && layout.HasHeader && columns.Where(IsLiveSibling).Any();
        return isDeadElectrode ? null : surveys[index].Finding;
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
