namespace EegGpu.Localization.Sampler;

/// <summary>
/// How far two independent populations differ, which is about twice the Monte Carlo error of both together.
/// </summary>
internal sealed class Agreement
{
    // Beyond this many metres between the populations, another seed could move a source by a few millimetres.
    private const double SteadyDistance = 0.004;

    // Two populations can agree by luck. A broad source's centre varies by about this many times its spread over the
    // root of its particles, and that too must be small: a quarter of the steady distance.
    private const double Inefficiency = 2;
    private const double SteadyError = SteadyDistance / 4;

    // The likeliest count must lead by this many times the populations' difference on that lead.
    private const double SteadyLead = 1.5;

    // They contradict each other if this much probability lies on other counts, or a source is off by its whole spread.
    private const double ContradictingShare = 0.25;

    public Agreement(PosteriorSummary first, PosteriorSummary second, PosteriorEstimate both, int particles)
    {
        double[] chances = both.CountProbabilities;
        int[] ranked = [.. Enumerable.Range(0, chances.Length).OrderByDescending(count => chances[count])];
        double Lead(double[] of) => of[ranked[0]] - of[ranked[1]];
        double leadDifference = Math.Abs(Lead(first.CountProbabilities) - Lead(second.CountProbabilities));
        double shifted = first.CountProbabilities.Zip(second.CountProbabilities, (a, b) => Math.Abs(a - b)).Sum() / 2;

        var firstSources = first.SourcesNear(both.Positions);
        var secondSources = second.SourcesNear(both.Positions);
        double[] distances = [.. firstSources.Zip(secondSources, (a, b) => a.Position.DistanceTo(b.Position))];
        bool isLost = firstSources
            .Zip(secondSources)
            .Any(pair => Math.Abs(pair.First.Probability - pair.Second.Probability) > 2 * ContradictingShare);
        bool isMisplaced = distances.Where((distance, i) => distance > SteadyDistance + both.Sources[i].Spread).Any();

        double Error(PosteriorSource source) =>
            Inefficiency * source.Spread / Math.Sqrt(source.Probability * particles);
        bool arePlacesSteady =
            distances.All(distance => distance <= SteadyDistance)
            && both.Sources.All(source => Error(source) <= SteadyError);

        Contradict = shifted > ContradictingShare || isLost || isMisplaced;
        IsSteady = !Contradict && Lead(chances) >= SteadyLead * leadDifference && arePlacesSteady;
    }

    /// <summary>Whether more particles would change nothing that a user reads.</summary>
    public bool IsSteady { get; }

    /// <summary>Whether they describe different posteriors.</summary>
    public bool Contradict { get; }
}
