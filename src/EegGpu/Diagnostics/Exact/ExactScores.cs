using EegGpu.Resampling.Studies;

namespace EegGpu.Diagnostics.Exact;

/// <summary>Scores the repeats of one filter against the exact answers.</summary>
internal sealed class ExactScores
{
    private readonly LinearModel model;

    // Both are [repeat][time].
    private readonly double[][] evidenceErrors;
    private readonly double[][] meanErrors;

    public ExactScores(LinearModel model, IReadOnlyList<LinearAnswer[]> repeats)
    {
        this.model = model;
        evidenceErrors = Errors(answer => answer.LogEvidence);
        meanErrors = Errors(answer => answer.Mean);

        double[][] Errors(Func<LinearAnswer, double> quantity) =>
            [
                .. repeats.Select(one =>
                    one.Zip(model.Answers, (got, exact) => quantity(got) - quantity(exact)).ToArray()
                ),
            ];
    }

    public StudyRow ToRow(string scheme, int particles, double secondsEach)
    {
        double[][] evidenceSquares = SquaredDeviations(evidenceErrors);
        double[][] meanSquares = SquaredDeviations(meanErrors);
        var values = new Dictionary<Metric, double[]>
        {
            [Metric.EvidenceBias] = [.. evidenceErrors.Select(errors => Math.Exp(errors[^1]) - 1)],
            [Metric.EvidenceVariance] = [.. evidenceSquares.Select(squares => squares[^1])],
            [Metric.MeanBias] = [.. evidenceErrors.Zip(meanErrors, Overshoot)],
            [Metric.MeanVariance] = [.. meanSquares.Select(squares => squares.Average())],
            [Metric.TimePerParticle] = [secondsEach / particles / model.Steps.Count],
        };
        return new StudyRow(scheme, particles, spread: double.NaN, values)
        {
            Times = [.. Enumerable.Range(1, model.Steps.Count).Select(step => (double)step)],
            Curves = new Dictionary<Metric, double[]>
            {
                [Metric.EvidenceVariance] = MeanOverRepeats(evidenceSquares),
                [Metric.MeanVariance] = MeanOverRepeats(meanSquares),
            },
        };
    }

    private static double[] MeanOverRepeats(double[][] values) =>
        [.. Enumerable.Range(0, values[0].Length).Select(time => values.Average(repeat => repeat[time]))];

    /// <summary>Scaled so that their mean over the repeats is the unbiased variance.</summary>
    private static double[][] SquaredDeviations(double[][] values)
    {
        double[] means = MeanOverRepeats(values);
        double scale = values.Length / (values.Length - 1.0);
        double Square(double value, double mean) => scale * (value - mean) * (value - mean);
        return [.. values.Select(repeat => repeat.Zip(means, Square).ToArray())];
    }

    /// <summary>
    /// How far the mean goes beyond the exact one toward each observation. Every filter's mean has a bias of order
    /// 1 / N, from dividing by its own evidence. Weighing by that evidence takes it out, and leaves the scheme's.
    /// </summary>
    private double Overshoot(double[] ofEvidence, double[] ofMean) =>
        model.Pulls.Select((pull, time) => pull * ofMean[time] * Math.Exp(ofEvidence[time])).Average();
}
