using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Formats.Positions;

/// <summary>Works out the unit and the axes of a file's positions, from the positions themselves.</summary>
internal static class HeadFrame
{
    // The radii, in metres, that count as a head. They span less than a factor of ten, so only one unit can fit.
    private const double SmallestHead = 0.04;
    private const double LargestHead = 0.14;

    // The radii that count as a unit sphere, which is a common way to give an idealized head and needs no warning.
    private const double SmallestUnitSphere = 0.8;
    private const double LargestUnitSphere = 1.3;

    // A point is a stray beyond this many times the median distance from the middle. A choice.
    private const double StrayDistance = 3;

    // The sine of the lowest elevation that the middle of a cap may have, seen from the head's centre. A patch over
    // the back of the head is a little below the horizon. A choice.
    private const double LowestCap = -0.5;

    private static readonly double[] LengthUnits = [1, 1e-2, 1e-3];

    /// <summary>Metres per unit, where one of metres, centimetres and millimetres gives a head.</summary>
    public static double? MetresPerUnit(double radius)
    {
        foreach (double unit in LengthUnits)
        {
            if (radius * unit is >= SmallestHead and <= LargestHead)
                return unit;
        }

        return null;
    }

    /// <summary>The move that takes these positions to the head frame, in metres.</summary>
    public static Affine Find(Digitization file, ICollection<string> warnings)
    {
        if (file.Electrodes.Count == 0)
            return Affine.Identity;

        var sphere = FitWithoutStrays([.. file.Electrodes.Select(electrode => electrode.Position)]);
        double? unit = MetresPerUnit(sphere.Radius);
        if (unit is null && sphere.Radius is < SmallestUnitSphere or > LargestUnitSphere)
            warnings.Add(
                Invariant($"The positions in {file.Source} lie on a sphere of radius {sphere.Radius:G3}, ")
                    + "which is no head in m, cm or mm. They were scaled to 90 mm."
            );

        // An idealized head has no origin or size of its own, so it is given the standard one's.
        double scale = unit ?? Sphere.Standard.Radius / sphere.Radius;
        var choice = new AxesChoice(file.Source, file.Electrodes, sphere, warnings);
        if (FiducialsOf(file, sphere, warnings) is { } fiducials)
            return ByFiducials(file, fiducials, choice, warnings).Then(Affine.Scaling(scale));

        var turned = new Affine(choice.Choose(file.StatedAxes, file.GivenAxes).ToHead * scale, default);
        if ((turned.Linear * (Middle(file) - sphere.Centre)).Unit.Z < LowestCap)
            warnings.Add($"The electrodes of {file.Source} lie below the head. Give `Axes`, to say which way is up.");
        if (unit is null)
            return Affine.Shifting(sphere.Centre * -1).Then(turned).Then(Affine.Shifting(Sphere.Standard.Centre));
        if (file.IsAboutCentre)
            warnings.Add(
                $"{file.Source} gives radii and no fiducials, so the centre of its sphere was left between the ears, "
                    + "as MNE leaves it. That is 40 mm below the standard head's. Add the fiducials, or delete the "
                    + "radii to put it on the standard head."
            );
        return file.IsInMni ? turned.Then(Fiducials.InMni.ToHead) : turned;
    }

    /// <summary>One stray line, such as a total or a mistyped unit, must not decide the unit of all.</summary>
    private static Sphere FitWithoutStrays(Point3[] points)
    {
        var middle = new Point3(
            points.Select(point => point.X).Median(),
            points.Select(point => point.Y).Median(),
            points.Select(point => point.Z).Median()
        );
        double reach = StrayDistance * points.Select(point => point.DistanceTo(middle)).Median();
        Point3[] kept = [.. points.Where(point => !(point.DistanceTo(middle) > reach))];
        return Sphere.Fit(kept) ?? new Sphere(Centre: default, kept.Select(point => point.Length).Median());
    }

    private static Point3 Middle(Digitization file) =>
        Point3.Mean([.. file.Electrodes.Select(electrode => electrode.Position)]);

    private static Fiducials? FiducialsOf(Digitization file, Sphere head, ICollection<string> warnings)
    {
        if (Landmarks.Among(file.Electrodes) is { } own)
            return own;
        if (file.Landmarks is not { } stated)
            return null;
        var onHead = Landmarks.OnHead(stated, head);
        if (onHead is null)
            warnings.Add($"The landmarks that go with {file.Source} were not used, since they are not on that head.");
        return onHead;
    }

    /// <summary>
    /// The frame with x from the left ear to the right, and y through the nasion. If the cap is then under the head,
    /// either the file is a mirror image or its ears are misnamed, and only standard labels can tell which.
    /// </summary>
    private static Affine ByFiducials(
        Digitization file,
        Fiducials fiducials,
        AxesChoice choice,
        ICollection<string> warnings
    )
    {
        var toHead = fiducials.ToHead;
        if (toHead.Move(Middle(file)).Z >= 0)
        {
            if (choice.Contradicts(toHead.Linear))
                warnings.Add(
                    $"The fiducials of {file.Source} put its electrodes far from where their labels belong. "
                        + "Check which is the left ear, and look at the positions with 'eeggpu info'."
                );
            return toHead;
        }

        var mirrored = toHead.Then(new Affine(new Axes("RAI").ToHead, default));
        var earsSwapped = toHead.Then(new Affine(new Axes("LAI").ToHead, default));
        if (file.GivenAxes is { } given)
            return given.IsMirrored ? mirrored : earsSwapped;
        bool areEarsSwapped = choice.Contradicts(mirrored.Linear) && !choice.Contradicts(earsSwapped.Linear);
        warnings.Add(
            areEarsSwapped
                ? $"The two ears are swapped in {file.Source}, to judge by its labels. They were put right."
                : $"{file.Source} is a mirror image: its fiducials put the cap under the head. It was mirrored back, "
                    + "with the ears as they are named. If it is the names that are swapped, give `Axes` RAS."
        );
        return areEarsSwapped ? earsSwapped : mirrored;
    }
}
