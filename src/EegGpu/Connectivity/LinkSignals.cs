using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Connectivity;

/// <summary>What connectivity is measured among: channels or sources, as trials or as the pieces between gaps.</summary>
/// <param name="Names">The signals.</param>
/// <param name="Positions">NaN where unknown.</param>
/// <param name="Pieces">[signal, time], each with a mean of zero.</param>
/// <param name="Rate">Hertz.</param>
/// <param name="Times">Of one trial, or of all the pieces.</param>
/// <param name="AreTrials">Whether the pieces share a time axis.</param>
/// <param name="AreSources">Whether they are in ampere-metres, and free of volume conduction.</param>
internal sealed record LinkSignals(
    string[] Names,
    Point3[] Positions,
    IReadOnlyList<Matrix> Pieces,
    double Rate,
    double[] Times,
    bool AreTrials,
    bool AreSources
)
{
    public int Count => Names.Length;

    public Truth? Truth { get; init; }

    /// <summary>A band is left to the spectra: filtering before an autoregression distorts the very dynamics that it measures.</summary>
    public static LinkSignals Of(
        Recording recording,
        ConnectivityOptions options,
        bool areSources,
        ICollection<string> warnings
    )
    {
        var excerpt = Excerpt.Of(recording, options.Selection with { Band = null }, warnings);
        if (excerpt.Channels.Length < 2)
            throw new InputException(
                $"Connectivity needs at least two signals, and there is only {excerpt.Labels[0]}. Name more with `Channels`, or localize more sources."
            );
        Matrix[] pieces = [.. excerpt.Windows.Select(excerpt.Read)];
        if (options.SubtractEvoked)
        {
            var evoked =
                excerpt.HasTrials && pieces.Length > 1
                    ? pieces.Aggregate((sum, trial) => sum + trial) / pieces.Length
                    : throw new InputException("`SubtractEvoked` needs several trials. Add `Event`.");
            pieces = [.. pieces.Select(trial => trial - evoked)];
        }

        double[][] spreads = [.. pieces.Select(SignalChecks.Spreads)];
        if (excerpt.Labels.Where((_, row) => spreads.All(piece => piece[row] == 0)).ToArray() is [_, ..] constant)
            throw new InputException(
                $"These signals are constant: {Wording.List(constant)}. Leave them out with `Exclude`."
            );
        Array.ForEach(pieces, piece => piece.AddToColumns(piece.MeanColumn(), -1));
        return new LinkSignals(
            excerpt.Labels,
            [.. excerpt.Channels.Select(row => recording.Channels[row].Position ?? Point3.Unknown)],
            pieces,
            recording.SampleRate,
            excerpt.Times(),
            excerpt.HasTrials,
            areSources
        )
        {
            Truth = recording.Truth,
        };
    }
}
