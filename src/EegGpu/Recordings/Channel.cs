namespace EegGpu.Recordings;

/// <summary>One signal of a recording.</summary>
/// <param name="Label">The file's own name for it.</param>
/// <param name="Type">
/// <c>eeg</c>, <c>eog</c>, <c>ecg</c>, <c>emg</c>, <c>stim</c>, <c>misc</c> and so on. Analyses use the EEG.
/// </param>
/// <param name="Position">The electrode in the head frame, in metres, where it is known.</param>
public sealed record Channel(string Label, string Type = "eeg", Point3? Position = null)
{
    /// <summary>Marked as bad, so analyses leave it out unless it is asked for by name.</summary>
    public bool IsBad { get; init; }

    /// <summary>Where the position came from, for people to read.</summary>
    public string? PositionSource { get; internal init; }

    internal bool IsEeg => Type == "eeg";

    /// <summary>Whether it measures a voltage on the body.</summary>
    internal bool IsElectrode => Type is "eeg" or "eog" or "ecg" or "emg";
}

/// <summary>A marker in a recording.</summary>
/// <param name="Onset">Seconds, on the recording's time axis.</param>
/// <param name="Label">What happened.</param>
public sealed record RecordingEvent(double Onset, string Label)
{
    /// <summary>The epoch that holds it, in an epoched recording.</summary>
    public int Epoch { get; init; }

    /// <summary>Seconds; zero for an instant.</summary>
    public double Duration { get; init; }
}
