using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning;

/// <summary>Looks at the same samples before and after cleaning, and measures the rank that is left.</summary>
internal sealed class Glimpses
{
    private const double Seconds = 8;

    // The wildest piece is judged by nearly its worst channel, so that one bad electrode does not choose it.
    private const double WildQuantile = 0.95;

    private readonly int[] eeg;
    private readonly Examiner examiner;
    private readonly Stretch wildest;
    private readonly double endTime;

    public Glimpses(Recording before, Recording after, int[] eeg, Examiner examiner)
    {
        this.eeg = eeg;
        this.examiner = examiner with { HasDrift = false };
        wildest = FindWildest(examiner.Good(before, eeg));
        endTime = wildest.StartTime + wildest.Count / before.SampleRate;

        (Before, _) = Look(before, Sample(before));
        var cleaned = Sample(after);
        (After, Warnings) = Look(after, cleaned);
        var scatter = cleaned.Select(piece => piece.Scatter()).Aggregate((sum, next) => sum + next);
        Rank = examiner.Rounding.Rank((scatter / cleaned.Sum(piece => piece.ColumnCount)).Eigen().Values);
    }

    public Glimpse Before { get; }

    public Glimpse After { get; }

    public int Rank { get; }

    /// <summary>Of any hum that is left.</summary>
    public IEnumerable<string> Warnings { get; }

    /// <inheritdoc cref="CleaningResult.Activations"/>
    public NdArray<double> ActivationsOf(Recording cleaned)
    {
        if (cleaned.Ica is not { } ica)
            return NdArray<double>.Empty;
        var whole = ComponentRemoval.Restore(cleaned, examiner.Threads);
        return ica.Unmixing.Times(ReadWildest(whole, whole.RowsOf(ica.Labels))).ToNdArray();
    }

    /// <summary>Where the input is wildest, since that is what a user wants to see cleaned.</summary>
    private static Stretch FindWildest(Trials input)
    {
        int length = (int)(Seconds * input.SampleRate) + 1;
        var sampled = input.Spread(Examiner.UsualValues / 2 / input.Channels.Length);
        var candidates = sampled.SelectMany(piece => piece.Pieces(length, input.SampleRate));
        var wildest = candidates.MaxBy(piece =>
            SignalChecks.Spreads(input.Read(piece)).Quantile(WildQuantile) * piece.Count
        );
        return CentredOnItsPeak(wildest, input);
    }

    /// <summary>So that a blink is not cut off at an edge.</summary>
    private static Stretch CentredOnItsPeak(Stretch piece, Trials input)
    {
        var volts = input.Read(piece);
        volts.CentreRows();
        int peak = Enumerable.Range(0, volts.ColumnCount).MaxBy(time => volts.ColumnEnergy(time));
        var home = input.Home(piece);
        long shift = Math.Clamp(peak - piece.Count / 2, home.First - piece.First, home.End - piece.End);
        return piece with { First = piece.First + shift, StartTime = piece.StartTime + shift / input.SampleRate };
    }

    private List<Matrix> Sample(Recording recording)
    {
        var pieces = examiner.Pieces(recording, eeg, Examiner.UsualValues / 4);
        pieces.ForEach(piece => piece.CentreRows());
        return pieces;
    }

    /// <summary>[channel, time], each channel about its mean.</summary>
    private Matrix ReadWildest(Recording recording, int[] rows)
    {
        var span = new Selection
        {
            From = wildest.StartTime - 0.5 / recording.SampleRate,
            To = endTime,
            KeepBad = true,
        };
        var shown = Trials.Cut(recording, span, examiner.Threads, warnings: [], rows);
        var traces = shown.Read(shown.Windows.First(window => window.Epoch == wildest.Epoch));
        traces.CentreRows();
        return traces;
    }

    private (Glimpse Glimpse, IEnumerable<string> Hum) Look(Recording recording, List<Matrix> pieces)
    {
        var traces = ReadWildest(recording, eeg);

        var welch = Welch.For(pieces, recording.SampleRate);
        var density = welch.Density(pieces, examiner.Threads);
        var glimpse = new Glimpse
        {
            StartTime = wildest.StartTime,
            SampleRate = recording.SampleRate,
            Traces = traces.ToNdArray(),
            Frequencies = [.. welch.Frequencies],
            Spectrum = [.. density.EnumerateColumns().Select(powers => powers.Median())],
        };
        return (glimpse, ResidualHum.Warnings(welch.Frequencies, density, welch.Segments(pieces)));
    }
}
