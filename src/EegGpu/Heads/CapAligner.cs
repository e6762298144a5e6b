using EegGpu.Anatomy;
using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Heads;

/// <summary>A map from a recording's frame to a subject's surface coordinates.</summary>
/// <param name="ToMri">The map.</param>
/// <param name="Alignment">How it was fitted; null if it was given.</param>
/// <param name="Description">The same for people.</param>
internal sealed record Registration(Affine ToMri, Alignment? Alignment, string Description);

/// <summary>Chooses how a cap goes onto a subject's scalp, and checks a transform that was given.</summary>
internal sealed class CapAligner
{
    // Median distances from the scalp, in metres. Measured electrodes lie within the first on their own head.
    private const double CloseFit = 0.003;
    private const double LooseFit = 0.006;
    private const double NoFit = 0.015;

    // A fit that moves the electrodes further than these, in metres, suggests or shows that a transform is not of this
    // head.
    private const double DoubtfulMove = 0.01;
    private const double FarMove = 0.015;

    // A scalp is cut this many metres below its top for the part that a cap covers.
    private const double CapDepth = 0.11;

    private readonly Subject subject;
    private readonly Mesh scalp;
    private readonly Channel[] channels;
    private readonly ICollection<string> warnings;
    private readonly CapFit fit;
    private readonly bool isIdeal;

    public CapAligner(
        Subject subject,
        Mesh scalp,
        SurfaceSearch search,
        Channel[] channels,
        ICollection<string> warnings
    )
    {
        this.subject = subject;
        this.scalp = scalp;
        this.channels = channels;
        this.warnings = warnings;
        Point3[] positions = [.. channels.Select(channel => channel.Position!.Value)];
        fit = new CapFit(search, positions);
        isIdeal = Sphere.OfScalp(positions).Holds(positions);
    }

    /// <summary>
    /// The subject's landmarks: its own, or those of the average head, or else a guess from the scalp.
    /// </summary>
    public Fiducials Landmarks => subject.Fiducials ?? Fiducials.InMni.Moved(MniToMri);

    private Affine MniToMri => subject.Anatomy.ToMni?.Inverse ?? GuessMniToMri();

    public Registration Align(Alignment? asked)
    {
        if (subject.FromHead is { } given)
            return Checked(given);

        string landmarks = subject.Fiducials is null ? "estimated fiducials" : "the fiducials";
        var byLandmarks = Landmarks.ToHead.Inverse;
        var byCap = MniScalp.Of(channels, onSphere: false)!.Value.Then(MniToMri);
        if (asked == Alignment.Rigid || (asked is null && !isIdeal && !subject.Anatomy.IsTemplate))
        {
            var rigid = fit.Best([byLandmarks, Unstretched(byCap)], Alignment.Rigid);
            if (fit.Distance(rigid) < CloseFit || asked == Alignment.Rigid)
                return Fitting(new(rigid, Alignment.Rigid, $"by {landmarks} and a rigid fit"));
            warnings.Add(
                $"The electrodes lie {Millimetres(fit.Distance(rigid))} from the scalp of {subject.Name} (median) "
                    + "after a rigid fit, so they were "
                    + "scaled to it. If they were measured on it, give `Transform`."
            );
        }

        // A sphere says nothing of how it sits on a head, so only its labels can.
        if (isIdeal)
            return Fitting(
                new(fit.Nudge(byCap), Alignment.Scaled, "as a standard cap, by the 10-20 system and a fit with scaling")
            );
        return Fitting(
            new(
                fit.Best([byLandmarks, byCap], Alignment.Scaled),
                Alignment.Scaled,
                $"by {landmarks} and a fit with scaling"
            )
        );
    }

    /// <summary>The rigid move that is nearest to a map, and puts the cap's middle in the same place.</summary>
    private Affine Unstretched(Affine map)
    {
        var middle = Point3.Mean([.. channels.Select(channel => channel.Position!.Value)]);
        return Affine.Shifting(middle * -1).Then(new(map.Linear.NearestRotation(), map.Move(middle)));
    }

    private static string Millimetres(double metres) => Invariant($"{metres * 1e3:F1} mm");

    /// <summary>
    /// Takes the top of the average head to the top of this one, whose axes are assumed to be the same.
    /// </summary>
    private Affine GuessMniToMri()
    {
        double top = scalp.Vertices.Max(vertex => vertex.Z);
        var own = Sphere.Fit([.. scalp.Vertices.Where(vertex => vertex.Z > top - CapDepth)])!.Value;
        var average = MniScalp.Sphere;
        return Affine
            .Shifting(average.Centre * -1)
            .Then(new(Matrix3.Identity * (own.Radius / average.Radius), own.Centre));
    }

    private Registration Fitting(Registration registration)
    {
        double distance = fit.Distance(registration.ToMri);
        string finding =
            $"The electrodes lie {Millimetres(distance)} from the scalp of {subject.Name} (median), placed "
            + $"{registration.Description}.";
        const string Remedy = "Check their positions with 'eeggpu info', and that head and recording belong together.";
        if (distance > NoFit)
            throw new InputException($"{finding} {Remedy}");
        if (distance > LooseFit)
            warnings.Add($"{finding} {Remedy}");
        return registration;
    }

    /// <summary>
    /// Another subject's transform can leave a cap near the scalp. But a fit then finds a far better place.
    /// </summary>
    private Registration Checked(Affine given)
    {
        double distance = fit.Distance(given);
        double reversed = fit.Distance(given.Inverse);
        if (distance > LooseFit && reversed < Math.Min(LooseFit, distance / 2))
        {
            warnings.Add(
                "The transform is the wrong way round, and was inverted: it leaves the electrodes "
                    + $"{Millimetres(distance)} "
                    + $"from the scalp (median), and its inverse {Millimetres(reversed)}."
            );
            return new(given.Inverse, Alignment: null, "by the inverse of the given transform");
        }

        var better = fit.Best([given], Alignment.Rigid);
        double move = fit.Difference(given, better);
        bool fitsElsewhere = move > DoubtfulMove && fit.Distance(better) < distance / 2;
        string doubt =
            $"The transform leaves the electrodes {Millimetres(distance)} from the scalp of {subject.Name} (median), "
            + $"and a fit moves them by {Millimetres(move)}. It is probably of another subject or recording. "
            + "Give the right one, or leave out `Transform` to fit the electrodes.";
        if (distance > (fitsElsewhere && move > FarMove ? CloseFit : NoFit))
            throw new InputException(doubt);
        if (fitsElsewhere)
            warnings.Add(doubt);
        return Fitting(new(given, Alignment: null, "by the given transform"));
    }
}
