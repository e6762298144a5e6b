using EegGpu.Connectivity.Preparation;
using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>
/// The links of one condition less those of another. Each has lost its own evoked response, and both have a model of
/// the same order. The test deals the trials out to the two conditions anew, and measures everything again.
/// </summary>
internal sealed class LinkContrast
{
    // Most measures are larger in fewer trials. Beyond this ratio of the counts, that shows in the difference.
    private const double MostUnevenCounts = 1.5;

    private const int FewestTrials = 2;

    private readonly LinkSignals signals;
    private readonly Matrix[] trials;
    private readonly int firstCount;
    private readonly Job job;

    // For each condition alone: no test of its own, and no warning for each permutation.
    private readonly Job quiet;

    public LinkContrast(LinkSignals first, LinkSignals second, Job job)
    {
        this.job = job;
        signals = first;
        trials = [.. first.Runs.Courses(), .. second.Runs.Courses()];
        firstCount = first.Runs.Places.Count;
        int[] counts = [firstCount, trials.Length - firstCount];
        if (counts.Min() < FewestTrials || !first.Trials.Labels.SequenceEqual(second.Trials.Labels))
            throw new InputException(
                $"`Minus` needs {FewestTrials} single trials of each condition on the same live signals, and there are "
                    + $"{counts[0]} and {counts[1]}. Give the recording with its trials."
            );
        if (counts.Max() > MostUnevenCounts * counts.Min())
            job.Warn(
                $"The conditions have {counts[0]} and {counts[1]} trials, and fewer trials make most measures larger. "
                    + "The test allows for that, and the size of a difference does not."
            );

        var untested = job.Options with { Surrogates = 0, TimeReversal = Safeguard.Never };
        var pooled = new ConnectivityAnalysis(
            Of(trials),
            job with
            {
                Options = untested,
                Warnings = [],
                Progress = null,
            }
        ).Run();
        var options = pooled.Model is { } model ? untested with { Order = Invariant($"{model.Order}") } : untested;
        quiet = job with { Options = options, Warnings = [], Progress = null };
    }

    public Findings Run()
    {
        var (first, second) = Measure(trials);
        if (!first.Frequencies.SequenceEqual(second.Frequencies) || !first.Times.SequenceEqual(second.Times))
            throw new InputException(
                "The two conditions differ in where their spectra end. Give `Band`, or filter both alike."
            );

        double[][][] permuted = [.. Enumerable.Range(0, job.Options.Surrogates).Select(Permuted)];
        var measures = first
            .Measures.Zip(second.Measures)
            .Select((pair, i) => Difference(pair.First, pair.Second, [.. permuted.Select(all => all[i])]));
        if (job.Options.Surrogates > 0)
            job.Warn(
                "A link can differ because the power of its signals does, and with it their share of noise and leakage."
            );
        return new Findings(first.Frequencies) { Times = first.Times, Measures = [.. measures] };
    }

    private static double[] Less(double[] one, double[] other) => [.. one.Zip(other, (a, b) => a - b)];

    private LinkSignals Of(Matrix[] some)
    {
        Matrix[] copies = [.. some.Select(trial => trial.Clone())];
        var runs = new Runs(
            copies,
            [.. some.Select((_, run) => new TrialPlace(run, First: 0))],
            signals.Runs.TrialLength
        );
        runs.Centre();
        return signals with { Runs = runs };
    }

    private (Findings First, Findings Second) Measure(Matrix[] inOrder) =>
        (
            new ConnectivityAnalysis(Of(inOrder[..firstCount]), quiet).Run(),
            new ConnectivityAnalysis(Of(inOrder[firstCount..]), quiet).Run()
        );

    /// <summary>[measure][source, target].</summary>
    private double[][] Permuted(int permutation)
    {
        job.Report("Permuting trials", permutation + 1, job.Options.Surrogates);
        Matrix[] shuffled = [.. trials];
        new HostRandom(job.Options.Seed, stream: permutation).Permute<Matrix>(shuffled);
        var (first, second) = Measure(shuffled);
        return [.. first.Measures.Zip(second.Measures, (one, other) => Less(one.Strengths, other.Strengths))];
    }

    private MeasureResult Difference(MeasureResult first, MeasureResult second, double[][] permuted)
    {
        float[] values = [.. first.Values.Storage.Zip(second.Values.Storage, (a, b) => a - b)];
        double[] strengths = Less(first.Strengths, second.Strengths);
        var test =
            permuted.Length == 0
                ? null
                : LinkTest.Of([.. strengths.Select(PValue)], first.Count, first.IsDirected, job.Options.Fdr);
        if (job.Options.KeepEvoked)
            test = test?.Withholding((_, _) => true);
        return new MeasureResult(first.Measure, new NdArray<float>(values, [.. first.Values.Shape]), strengths, test)
        {
            ByCondition = [first.Strengths, second.Strengths],
        };

        // Two-sided, about the middle of the permutations, which uneven counts move off zero.
        double PValue(double difference, int pair)
        {
            double[] all = [difference, .. permuted.Select(one => one[pair])];
            double middle = all.Average();
            return all.Count(other => !(Math.Abs(other - middle) < Math.Abs(difference - middle))) / (double)all.Length;
        }
    }
}
