using System.Text.RegularExpressions;
using EegGpu.Electrodes;
using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>Tells a channel's type from its label, for formats that do not store one.</summary>
internal static partial class ChannelTypes
{
    /// <summary>EEG, unless the label says otherwise.</summary>
    public static string Guess(string label)
    {
        if (StandardPositions.Find(label) is not null)
            return "eeg";
        string text = DevicePrefix().Replace(label.Trim().Replace('\u00A0', ' ').ToUpperInvariant(), "");
        if (Eye().IsMatch(text))
            return "eog";
        if (Heart().IsMatch(text))
            return "ecg";
        if (Muscle().IsMatch(text))
            return "emg";
        if (Trigger().IsMatch(text))
            return "stim";
        return Other().IsMatch(text) ? "misc" : "eeg";
    }

    /// <summary>Whether the label says so, and is not merely EEG for want of a better guess.</summary>
    public static bool IsSurelyEeg(string label) =>
        (NumberedElectrode().IsMatch(label) && Guess(label) == "eeg")
        || StandardPositions.Find(label.Split('-')[0]) is not null;

    /// <summary>A stated type overrules the guess from the label, unless it is only EEG.</summary>
    public static Channel WithStated(Channel guessed, string? type) =>
        Named(type) is not (null or "eeg") and var stated ? guessed with { Type = stated } : guessed;

    /// <summary>Our name for a type as BIDS or EEGLAB spells it; null if none is given.</summary>
    public static string? Named(string? type) =>
        type?.Trim().ToUpperInvariant() switch
        {
            null or "" => null,
            "EEG" => "eeg",
            "EOG" or "HEOG" or "VEOG" => "eog",
            "ECG" or "EKG" => "ecg",
            "EMG" => "emg",
            "TRIG" or "MARKERS" or "STIM" or "TRIGGER" => "stim",
            "MISC" or "OTHER" or "REF" or "FID" or "AUDIO" or "SYSCLOCK" => "misc",
            "EYEGAZE" or "PUPIL" or "GSR" or "PPG" or "RESP" or "TEMP" => "misc",
            "ECOG" or "SEEG" or "DBS" or "MEG" => "misc",
            _ => null,
        };

    [GeneratedRegex(@"^(EEG(?!\.[A-Z])|EXG[ _]Channel)", RegexOptions.IgnoreCase)]
    private static partial Regex NumberedElectrode();

    // Emotiv puts this before all that its EEG stream carries, electrode or not.
    [GeneratedRegex(@"^EEG\.(?=[A-Z]{4})")]
    private static partial Regex DevicePrefix();

    // These match labels in capitals. Blanks in a pattern are only layout, so a space in a label is written [ ].
    [GeneratedRegex(
        """
            EOG                   # anywhere in the label
            | ^(EEG[ ]|POL[ ])?   # or, after any prefix of a clinical export, a whole word:
              ( [HV]EO[LRUG]?     #   horizontal or vertical
              | [LR]OC            #   left or right outer canthus
              | [LR]EYE | EYE.*
              | [ISL]O[12Z]?      #   below, above or beside the orbit
              | PG[12]            #   nasopharyngeal inputs, often used for the eyes
              )\b
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Eye();

    [GeneratedRegex("E[CK]G")]
    private static partial Regex Heart();

    // LAT and RAT are the left and right anterior tibialis of a sleep study.
    [GeneratedRegex(@"EMG|^(CHIN|LEG|[LR]AT\b)")]
    private static partial Regex Muscle();

    [GeneratedRegex(
        """
            ^( STATUS                 # BioSemi
             | STI\b | STI\d | STIM   # Neuromag and MNE
             | DIN\d                  # EGI's digital inputs
             | TRIG | EVENT | MARK | MKR
             )
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Trigger();

    [GeneratedRegex(
        """
            ^(
              # An amplifier's spare inputs
                EXG\d | EX\d | ERG | AUX | MISC | BIO | DC[ ]?\d | POL\b | ANALOG | OTHER
              | DIGITAL | (LEFT|RIGHT)[ _]AUX | NOT[ _]USED | UNUSED | RESERVED | DRL | SYNC
              # Skin and circulation
              | GSR | EDA | TEMP | PLET | PPG | SAO2 | SPO2 | OSAT | PULSE | HR\b | PR\b
              # Breathing
              | RESP | FLOW | AIRFLOW | THOR | ABD | CHEST | SNORE
              # Light and sound
              | PHOTIC | LIGHT | SOUND
              # Posture and movement
              | POSITION | BODY | ACC | GYRO | MAG | [XYZ]_DIR | [XYZ]$ | MOT\. | QUAT | ORIENT
              # Other kinds of recording from brain, heart and nerve
              | MEG | MCG | NCV | SEEG | ECOG | DBS
              # Measures that a device derives from the EEG
              | IBI | BURSTS | SUPPR | (DELTA|THETA|ALPHA|BETA|GAMMA)[_ ]
              | POW\. | PM\. | MC\. | FE\. | MELLOW | CONCENTRATION | ATTENTION | MEDITATION | HEART_?RATE
              # A headset's state and contact quality
              | BATT | INTERPOLATED | HSI | HEADBAND | ELEMENTS | [CE]Q[_.] | RAW_?CQ
              | QUALITY | IMPEDANCE | SIGNAL_?STRENGTH | RSSI | FW_?BUFFER | FW_?CLOCK | OPTICS | VALIDATION
              # A table's bookkeeping
              | COUNTER | PACKET | SAMPLE | INDEX | LABEL | CLASS | EPOCH | SUBJECT | TRIAL | PACKAGE
              | UNNAMED | ORIGINAL_?TIME
            )
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Other();
}
