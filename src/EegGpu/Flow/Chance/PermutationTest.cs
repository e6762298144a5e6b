using EegGpu.Numerics;

namespace EegGpu.Flow.Chance;

/// <summary>
/// Judges each feature's score against the largest of all in each surrogate, which corrects for their number (Nichols
/// and Holmes 2002).
/// </summary>
internal abstract class PermutationTest
{
    // Scores that differ by less than this are the same but for rounding, as those of counts often are.
    private const double Tie = 1e-9;

    /// <summary>[feature].</summary>
    public double[] PValues(int surrogates, long seed, HostThreads threads, CancellationToken cancellation)
    {
        var largest = new double[surrogates];
        threads.For(surrogates, surrogate =>
        {
            cancellation.ThrowIfCancellationRequested();
            largest[surrogate] = Scores(new HostRandom(seed, stream: 1 + surrogate)).Max();
        });
        Array.Sort(largest);
        return Array.ConvertAll(Scores(random: null), score => (1.0 + CountFrom(score - Tie)) / (1 + surrogates));

        int CountFrom(double least)
        {
            int place = Array.BinarySearch(largest, least);
            return surrogates - (place < 0 ? ~place : place);
        }
    }

    /// <summary>
    /// What standardizes a sum of counts. Its variance is raised by one, or two rare moves that happened to coincide
    /// would outscore a common one, and set the bar for all.
    /// </summary>
    protected static double ScaleFor(double variance) => 1 / Math.Sqrt(variance + 1);

    /// <summary>[feature], of one surrogate, or with no generator of the data as recorded.</summary>
    protected abstract double[] Scores(HostRandom? random);
}
