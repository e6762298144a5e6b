namespace EegGpu.Groups;

/// <summary>
/// Finds the places that subjects share, the most crowded first. It looks at no waveform and no sign, so what it
/// chooses cannot favour a condition in the test that follows.
/// </summary>
internal sealed class SourceMatcher
{
    // A shared source needs two subjects, and this share of them: in a large group any two lie close by chance.
    private const double LeastShare = 0.1;

    // Steps towards the middle of a crowd, and towards its common axis. Both settle in a few.
    private const int Refinements = 10;

    private readonly List<Candidate> left;
    private readonly int subjects;
    private readonly double radius;

    public SourceMatcher(List<Contribution> results, int subjects, double radius, List<string> warnings)
    {
        (this.subjects, this.radius) = (subjects, radius);
        Contribution[] placed = [.. results.Where(result => result.Sources.Count > 0)];
        Contribution[] without = [.. placed.Where(result => result.Sources.Exists(source => source.Mni is null))];
        IsMni = without.Length == 0;
        if (!IsMni && without.Length < placed.Length)
            throw new InputException(
                "These results have no MNI coordinates, and the others have: "
                    + $"{Wording.List(without.Select(result => result.Name), 3)}. "
                    + "Run 'localize' on them again with `Template`, or with a `Head` that has anatomy."
            );
        if (!IsMni)
            warnings.Add(
                "No result has MNI coordinates, so sources are matched in the head frame, which ignores the size "
                    + "of each head."
            );
        left =
        [
            .. placed
                .SelectMany(result =>
                    result.Sources.Select(source => new Candidate(
                        result,
                        source,
                        (source.Mni ?? source.Position)!.Value
                    ))
                )
                .Where(candidate => candidate.Place.IsFinite),
        ];
    }

    public bool IsMni { get; }

    /// <summary>Also gives each matched source its label and sign.</summary>
    public List<SharedSource> Match()
    {
        int fewest = Math.Max(2, (int)Math.Ceiling(LeastShare * subjects));
        List<Candidate[]> crowds = [];
        while (left.Count > 0 && Densest() is var crowd && SubjectsIn(crowd) >= fewest)
        {
            crowds.Add(crowd);
            left.RemoveAll(crowd.ToHashSet().Contains);
        }

        return [.. crowds.OrderByDescending(SubjectsIn).Select((crowd, index) => Share(crowd, $"G{index + 1}"))];
    }

    private static int SubjectsIn(Candidate[] crowd) => crowd.DistinctBy(one => one.Result.Subject).Count();

    private static Point3 MiddleOf(IEnumerable<Candidate> crowd) => Point3.Mean([.. crowd.Select(one => one.Place)]);

    /// <summary>
    /// A dipole's sign is a convention, so each is turned along the principal axis of all their axes.
    /// </summary>
    private static void Align(Candidate[] crowd)
    {
        Point3[] axes = [.. crowd.Select(one => one.Source.Orientation).Where(axis => axis.Length > 0)];
        if (axes.Length == 0)
            return;
        var common = axes.MaxBy(axis => axes.Sum(other => Math.Pow(axis.Dot(other), 2)));
        for (int step = 0; step < Refinements; step++)
            common = Point3.Mean([.. axes.Select(axis => axis * axis.Dot(common))]).Unit;

        // Most subjects keep their own sign, by which the largest value is positive.
        int way = axes.Sum(axis => Math.Sign(axis.Dot(common))) < 0 ? -1 : 1;
        foreach (var one in crowd)
            one.Source.Sign = one.Source.Orientation.Dot(common) < 0 ? -way : way;
    }

    private Candidate[] Densest()
    {
        double Crowding(Candidate one) =>
            left.Sum(other => Math.Max(0, 1 - Math.Pow(one.Place.DistanceTo(other.Place) / radius, 2)));
        IEnumerable<Candidate[]> crowds = left.OrderByDescending(Crowding).Select(seed => Settle(seed.Place));
        return crowds.Take(Refinements).MaxBy(SubjectsIn)!;
    }

    private Candidate[] Settle(Point3 start)
    {
        var crowd = Around(start);
        for (int step = 0; step < Refinements; step++)
            crowd = Around(MiddleOf(crowd));
        return crowd;
    }

    /// <summary>Each result's nearest source within the radius.</summary>
    private Candidate[] Around(Point3 middle) =>
        [
            .. left.Where(one => one.Place.DistanceTo(middle) <= radius)
                .OrderBy(one => one.Place.DistanceTo(middle))
                .DistinctBy(one => one.Result),
        ];

    private SharedSource Share(Candidate[] crowd, string name)
    {
        Array.ForEach(crowd, one => one.Source.Label = name);
        Align(crowd);
        var bySubject = crowd.ToLookup(one => one.Result.Subject);
        var regions = crowd.Select(one => one.Source.Region).OfType<string>().CountBy(region => region);
        return new SharedSource
        {
            Name = name,
            Places =
            [
                .. Enumerable
                    .Range(0, subjects)
                    .Select(subject => bySubject.Contains(subject) ? MiddleOf(bySubject[subject]) : (Point3?)null),
            ],
            Region = regions.OrderByDescending(region => region.Value).FirstOrDefault().Key ?? "",
        };
    }

    private sealed record Candidate(Contribution Result, Signal Source, Point3 Place);
}
