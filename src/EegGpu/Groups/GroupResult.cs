using EegGpu.Localization;
using EegGpu.Results;

namespace EegGpu.Groups;

/// <summary>What the results of several subjects have in common.</summary>
public sealed class GroupResult : Result
{
    internal GroupResult(RunNotes notes)
        : base(notes) { }

    /// <summary>The options, with the conditions that were compared filled in.</summary>
    public GroupOptions Options { get; internal init; } = new();

    /// <summary>In the order in which their results were given.</summary>
    public IReadOnlyList<GroupSubject> Subjects { get; internal init; } = [];

    /// <summary>The sources that subjects share, the most widely shared first.</summary>
    public IReadOnlyList<SharedSource> Sources { get; internal init; } = [];

    /// <summary>The least exact of what the places rest on. With none, they are in the head frame.</summary>
    public MniBasis Basis { get; internal init; }

    /// <summary>That space, for people to read.</summary>
    public string Frame =>
        Basis switch
        {
            MniBasis.None => "the head frame",
            MniBasis.Subject => "MNI space",
            _ => "approximate MNI space",
        };

    /// <summary>One for each quantity that the results hold.</summary>
    public IReadOnlyList<GroupMeasure> Measures { get; internal init; } = [];

    /// <summary>Every stretch with a corrected p of at most 0.05, by measure and with the lowest p first.</summary>
    public IReadOnlyList<GroupEffect> Effects => field ??= [.. Measures.SelectMany(GroupEffect.In)];
}

/// <summary>One member of a group.</summary>
public sealed class GroupSubject
{
    internal GroupSubject() { }

    /// <summary>Its BIDS name, or else that of its result's file or folder.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>How many results it gave.</summary>
    public int Results { get; internal init; }

    /// <summary>The most trials that one of them rests on.</summary>
    public int Trials { get; internal init; }

    /// <summary>The most sources that one of them has.</summary>
    public int Sources { get; internal init; }

    /// <summary>Those of its results.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}

/// <summary>A place near which several subjects have a source.</summary>
public sealed class SharedSource
{
    internal SharedSource() { }

    /// <summary>As the measures call it: G1, G2 and so on.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>Each subject's own source, in metres; null for a subject who has none here.</summary>
    public IReadOnlyList<Point3?> Places { get; internal init; } = [];

    /// <summary>The region that most of them lie in; empty without an atlas.</summary>
    public string Region { get; internal init; } = "";

    /// <summary>How many subjects share it.</summary>
    public int Subjects => Places.Count(place => place is not null);

    /// <summary>The mean of their places.</summary>
    public Point3 Position => Point3.Mean([.. Places.OfType<Point3>()]);

    /// <summary>Their root-mean-square distance from that mean.</summary>
    public double Spread =>
        Math.Sqrt(Places.OfType<Point3>().Average(place => Math.Pow(place.DistanceTo(Position), 2)));
}
