using System.Text.RegularExpressions;
using EegGpu.Electrodes;

namespace EegGpu.Formats;

/// <summary>Tells a channel's type from its label, for formats that do not store one.</summary>
internal static partial class ChannelTypes
{
    /// <summary>EEG, unless the label says otherwise.</summary>
    public static string Guess(string label)
    {
        string text = label.Trim().ToUpperInvariant();
        return Eye().IsMatch(text) ? "eog"
            : Heart().IsMatch(text) ? "ecg"
            : Muscle().IsMatch(text) ? "emg"
            : Trigger().IsMatch(text) ? "stim"
            : Other().IsMatch(text) ? "misc"
            : "eeg";
    }

    /// <summary>Whether the label says so, and is not merely EEG for want of a better guess.</summary>
    public static bool IsSurelyEeg(string label) =>
        label.StartsWith("EEG", StringComparison.OrdinalIgnoreCase)
        || StandardPositions.Find(label.Split('-')[0]) is not null;

    /// <summary>Our name for a type as BIDS or EEGLAB spells it; null if none is given.</summary>
    public static string? Named(string? type) =>
        type?.Trim().ToUpperInvariant() switch
        {
            null or "" => null,
            "EEG" => "eeg",
            "EOG" or "HEOG" or "VEOG" => "eog",
            "ECG" or "EKG" => "ecg",
            "EMG" => "emg",
            "TRIG" or "STIM" or "TRIGGER" => "stim",
            "MISC"
            or "AUDIO"
            or "EYEGAZE"
            or "GSR"
            or "PPG"
            or "PUPIL"
            or "REF"
            or "RESP"
            or "SYSCLOCK"
            or "TEMP"
            or "FID"
            or "ECOG"
            or "SEEG"
            or "DBS"
            or "MEG"
            or "OTHER" => "misc",
            _ => null,
        };

    [GeneratedRegex(@"EOG|^(EEG |POL )?([HV]EO[LRUG]?|[LR]OC|[LR]EYE|[ISL]O[12Z]?|EYE.*|PG[12])\b")]
    private static partial Regex Eye();

    [GeneratedRegex("E[CK]G")]
    private static partial Regex Heart();

    [GeneratedRegex(@"EMG|^(CHIN|LEG|[LR]AT\b)")]
    private static partial Regex Muscle();

    [GeneratedRegex(@"^(STATUS|TRIG|STI\b|STI\d|STIM|EVENT|MARK|MKR|DIN\d)")]
    private static partial Regex Trigger();

    [GeneratedRegex(
        @"^(EXG\d|EX\d|GSR|ERG|RESP|PLET|TEMP|SAO2|SPO2|OSAT|PULSE|HR\b|PR\b|PPG|EDA|AUX|MISC|BIO|DC ?\d|POL\b|PHOTIC|IBI|BURSTS|SUPPR|FLOW|AIRFLOW|THOR|ABD|CHEST|SNORE|SOUND|LIGHT|POSITION|BODY|ACC|GYRO|MAG|MEG|MCG|NCV|SEEG|ECOG|DBS|BATT|COUNTER|PACKET|SAMPLE|INDEX|INTERPOLATED|HSI|HEADBAND|ELEMENTS|CQ[_.]|RAW_CQ|(DELTA|THETA|ALPHA|BETA|GAMMA)[_ ]|[XYZ]_DIR|[XYZ]$|LABEL|CLASS|OTHER|ANALOG|EPOCH|SUBJECT|TRIAL)"
    )]
    private static partial Regex Other();
}
