using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Connectivity;

/// <summary>
/// What connectivity is measured among, in memory: channels or sources, as trials or as continuous pieces.
/// </summary>
internal sealed class LinkSignals
{
    public LinkSignals(Trials trials, bool subtractEvoked, bool areSources)
    {
        if (trials.Channels.Length < 2)
        {
            throw new InputException(
                $"Connectivity needs at least two signals, and there is only {trials.Labels[0]}. "
                    + "Name more with `Channels`, or localize more sources."
            );
        }

        Trials = trials;
        AreSources = areSources;
        Matrix[] pieces = [.. trials.Windows.Select(trials.Read)];
        if (subtractEvoked)
            pieces = LessEvoked(pieces);
        RequireVarying(pieces);
        Array.ForEach(pieces, piece => piece.CentreRows());
        Pieces = pieces;
        Times = trials.Times();
    }

    public Trials Trials { get; }

    /// <summary>[signal, time], each with a mean of zero.</summary>
    public IReadOnlyList<Matrix> Pieces { get; }

    /// <summary>Of one trial, or of all the pieces.</summary>
    public double[] Times { get; }

    /// <summary>Whether they are in ampere-metres, and free of volume conduction.</summary>
    public bool AreSources { get; }

    /// <summary>Whether the pieces share a time axis.</summary>
    public bool AreTrials => !Trials.IsContinuous;

    public int Count => Trials.Channels.Length;

    public double Rate => Trials.SampleRate;

    /// <summary>
    /// A band is left to the spectra: a filter distorts the very dynamics that an autoregression measures.
    /// </summary>
    public static Trials Cut(
        Recording recording,
        Selection selection,
        ICollection<string> warnings,
        int[]? channels = null
    ) => Trials.Cut(recording, selection with { Band = null }, HostThreads.One, warnings, channels);

    private Matrix[] LessEvoked(Matrix[] trials)
    {
        if (!AreTrials || trials.Length < 2)
            throw new InputException("`SubtractEvoked` needs several trials. Add `Event`.");
        var evoked = Trials.Mean(trials, trials.Length);
        return [.. trials.Select(trial => trial - evoked)];
    }

    private void RequireVarying(Matrix[] pieces)
    {
        double[][] spreads = [.. pieces.Select(SignalChecks.Spreads)];
        string[] constant = [.. Trials.Labels.Where((_, row) => spreads.All(piece => piece[row] == 0))];
        if (constant.Length > 0)
        {
            throw new InputException(
                $"These signals are constant: {Wording.List(constant)}. Leave them out with `Exclude`."
            );
        }
    }
}
