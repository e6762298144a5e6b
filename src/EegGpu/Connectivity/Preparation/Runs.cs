using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Connectivity.Preparation;

/// <summary>Where a trial starts: in which run, and at which of its samples.</summary>
internal readonly record struct TrialPlace(int Run, int First);

/// <summary>
/// Unbroken runs of samples, which hold no sample twice: trials that overlap lie in one run.
/// </summary>
/// <param name="Pieces">The runs, as [signal, time].</param>
/// <param name="Places">One for each trial; none for continuous data.</param>
/// <param name="TrialLength">The samples of a trial.</param>
internal sealed record Runs(IReadOnlyList<Matrix> Pieces, IReadOnlyList<TrialPlace> Places, int TrialLength)
{
    // Two epochs share samples if at least so many move alike, to within this share of their movement's energy.
    private const int LeastShared = 8;
    private const double SharedMismatch = 1e-6;

    public int Signals => Pieces[0].RowCount;

    public int SampleCount => Pieces.Sum(piece => piece.ColumnCount);

    public bool AreTrials => Places.Count > 0;

    public static Runs Read(Trials trials)
    {
        if (trials.IsContinuous)
            return new Runs([.. trials.Windows.Select(trials.Read)], Places: [], TrialLength: 0);

        int length = (int)trials.Length;
        List<List<Matrix>> runs = [];
        List<TrialPlace> places = [];
        Matrix? previous = null;
        var windows = trials.Windows.OrderBy(window => (window.Epoch, window.First)).ToArray();
        foreach (var (i, window) in windows.Index())
        {
            var trial = trials.Read(window);
            int shared = 0;
            if (previous is not null && windows[i - 1].Epoch == window.Epoch)
                shared = (int)Math.Max(0, windows[i - 1].End - window.First);
            else if (previous is not null)
                shared = SamplesShared(previous, trial);

            if (shared == 0)
            {
                places.Add(new TrialPlace(runs.Count, First: 0));
                runs.Add([trial]);
            }
            else
            {
                // Each stored epoch may have had a baseline of its own taken out.
                double[] step = [.. previous!.Column(length - shared) - trial.Column(0)];
                trial.AddToColumns(step, 1);
                places.Add(places[^1] with { First = places[^1].First + length - shared });
                runs[^1].Add(trial.ColumnRange(shared, length - shared));
            }

            previous = trial;
        }

        return new Runs([.. runs.Select(parts => Dense.JoinColumns(trials.Channels.Length, parts))], places, length);
    }

    /// <summary>The same trials, in runs that are made from these.</summary>
    public Runs WithPieces(Func<Matrix, Matrix> change) => this with { Pieces = [.. Pieces.Select(change)] };

    /// <summary>A copy of each trial; or all the pieces of continuous data, end to end as one.</summary>
    public IEnumerable<Matrix> Courses() =>
        AreTrials
            ? Places.Select(place => Pieces[place.Run].ColumnRange(place.First, TrialLength))
            : [Dense.JoinColumns(Signals, Pieces)];

    /// <summary>Counted over all the runs.</summary>
    public int FirstSampleOf(int course) =>
        AreTrials ? Pieces.Take(Places[course].Run).Sum(piece => piece.ColumnCount) + Places[course].First : 0;

    /// <summary>A trial's samples in its run, as [time, signal].</summary>
    public Span<double> SamplesOf(int trial)
    {
        var (run, first) = Places[trial];
        return Pieces[run].AsColumnMajorArray().AsSpan(first * Signals, TrialLength * Signals);
    }

    public void Centre()
    {
        foreach (var piece in Pieces)
            piece.CentreRows();
    }

    /// <summary>A file of epochs does not say where they were cut, so an overlap is found in the samples.</summary>
    private static int SamplesShared(Matrix earlier, Matrix later)
    {
        for (int shared = earlier.ColumnCount - 1; shared >= LeastShared; shared--)
        {
            int first = earlier.ColumnCount - shared;
            if (MoveAlike(earlier, first, later, LeastShared) && MoveAlike(earlier, first, later, shared))
                return shared;
        }

        return 0;
    }

    private static bool MoveAlike(Matrix earlier, int first, Matrix later, int samples)
    {
        double movement = 0;
        double mismatch = 0;
        for (int time = 1; time < samples; time++)
        {
            for (int signal = 0; signal < later.RowCount; signal++)
            {
                double step = later.At(signal, time) - later.At(signal, time - 1);
                double earlierStep = earlier.At(signal, first + time) - earlier.At(signal, first + time - 1);
                movement += step * step;
                mismatch += (step - earlierStep) * (step - earlierStep);
            }
        }

        return mismatch < SharedMismatch * movement;
    }
}
