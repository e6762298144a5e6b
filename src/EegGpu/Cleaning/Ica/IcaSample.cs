using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Cleaning.Ica;

/// <summary>
/// The samples that an ICA is fitted to: drawn evenly from the whole recording, and free of gross artefacts.
/// </summary>
internal sealed class IcaSample
{
    // This many values are always drawn, and can be held as they are.
    private const int HeldValues = 12_000_000;

    // A dense cap draws what is advised for it, up to this. The fit holds five float32 numbers for each: 1.2 GB.
    private const long MostValues = 60_000_000;

    private readonly IEnumerable<Matrix> pieces;
    private readonly int channels;
    private readonly long drawnSamples;

    /// <param name="recording">The data.</param>
    /// <param name="eeg">The rows to decompose.</param>
    /// <param name="others">More rows that are read at the same samples.</param>
    /// <param name="mostComponents">Fewer components need fewer samples.</param>
    /// <param name="examiner">Draws them.</param>
    public IcaSample(Recording recording, int[] eeg, int[] others, int? mostComponents, Examiner examiner)
    {
        channels = eeg.Length;
        int[] rows = [.. eeg, .. others];
        int components = Math.Min(channels, mostComponents ?? channels);
        long advised = Math.Min(ComponentCount.AdvisedSamples(components), MostValues / components);
        long wanted = Math.Max(HeldValues / rows.Length, advised);

        var gross = new GrossArtefacts(examiner.Pieces(recording, eeg, Examiner.UsualValues), recording.SampleRate);
        (var drawn, drawnSamples) = examiner.Draw(recording, rows, good => good.Spread(wanted));
        pieces = drawn.SelectMany(gross.Without);
        Passes = (int)Math.Max(1, Math.Round((double)drawnSamples * rows.Length / HeldValues));
        if (Passes == 1)
            pieces = [.. pieces];
    }

    /// <summary>Pieces as [channel, time]. Those of a large sample are read anew at each pass.</summary>
    public IEnumerable<Matrix> Eeg =>
        pieces.Select(piece => piece.RowCount == channels ? piece : piece.RowRange(0, channels));

    /// <summary>How many times as large the sample is as what can be held.</summary>
    private int Passes { get; }

    /// <summary>As many of the pieces as can be held, with the other rows beneath the EEG.</summary>
    public List<Matrix> Held() => [.. pieces.Where((_, index) => index % Passes == 0)];

    /// <summary>Says what was cut out, given how many samples were left.</summary>
    public IEnumerable<string> Warnings(int keptSamples, double rate)
    {
        double seconds = (drawnSamples - keptSamples) / rate;
        if (seconds > 0)
        {
            yield return Invariant($"Left {seconds:0.#} s of gross artefact out of the {drawnSamples / rate:0} s ")
                + "that ICA drew to fit. It is still in the output: mark it as bad, or use `Reject`.";
        }
    }
}
