using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Signals;

/// <summary>The trials of a selection's event, and those that are subtracted from them, on one time axis.</summary>
/// <param name="First">All the data, if there is no contrast.</param>
/// <param name="Second">Null then.</param>
internal sealed record Contrast(Trials First, Trials? Second)
{
    public IEnumerable<Trials> Sides => Second is null ? [First] : [First, Second];

    public Coverage Coverage => (First with { Kept = [.. Sides.SelectMany(side => side.Kept)] }).Coverage;

    /// <summary>How many single trials would have to be averaged to leave as little noise.</summary>
    public double EffectiveTrials => 1 / Sides.Sum(side => 1.0 / Math.Max(1, side.Kept.Count));

    /// <param name="selection">With or without <see cref="Selection.Minus"/>.</param>
    /// <param name="cut">Cuts one condition, from a selection without it.</param>
    public static Contrast Cut(Selection selection, Func<Selection, Trials> cut)
    {
        selection.Validate();
        var first = cut(selection with { Minus = null });
        if (selection.Minus is not { } minus)
            return new Contrast(first, null);
        if (selection.Event is null)
            throw new InputException("`Minus` names what is subtracted from `Event`. Give that too.");

        EventChoice.Choose(first.Recording, minus, "`Minus`");
        var second = cut(Like(first, selection) with { Event = minus });
        int shared = first.Kept.Intersect(second.Kept).Count();
        if (shared > 0)
            throw new InputException(
                $"`Event` '{selection.Event}' and `Minus` '{minus}' have {Wording.Count(shared, "trial")} in common. "
                    + "Name two conditions that share none."
            );
        return new Contrast(first, second);
    }

    /// <summary>
    /// A selection that gives another event the time axis of these trials, which a default might not.
    /// </summary>
    public static Selection Like(Trials trials, Selection selection)
    {
        TimeRange SpanOf(Stretch part) => new(part.StartTime, part.StartTime + (part.Count - 1) / trials.SampleRate);
        var window = SpanOf(trials.Windows[0]);
        var baseline = trials.Baselines is [{ Count: > 1 } first, ..] ? SpanOf(first) : selection.Baseline;
        return selection with { Minus = null, From = window.From, To = window.To, Baseline = baseline };
    }

    public Contrast With(int[] channels) =>
        new(First with { Channels = channels }, Second is null ? null : Second with { Channels = channels });

    /// <summary>The average of the first less that of the second; or the pieces of continuous data.</summary>
    public Matrix[] Pieces()
    {
        var pieces = First.Average(removeOffset: false).Pieces;
        return Second is null ? pieces : [pieces[0] - Second.Average(removeOffset: false).Data];
    }

    /// <summary>Trials whose average is the difference, and whose scatter gives the noise of that difference.</summary>
    public Trials AsOne() => Second is null ? First : DifferenceTrials.Of(First, Second);
}
