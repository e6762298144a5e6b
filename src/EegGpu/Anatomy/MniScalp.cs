using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Anatomy;

/// <summary>Finds MNI space roughly, from nothing but electrodes.</summary>
internal static class MniScalp
{
    // With fewer standard labels than this, the cap is taken to sit as caps usually do.
    private const int FewestLabels = 6;

    // The 10-20 electrodes on the scalp of the MNI's Colin 27 head, in millimetres, as Oostenveld published them with
    // the 10-05 system (Oostenveld and Praamstra 2001).
    private static readonly (string Label, Point3 Position)[] Published =
    [
        ("Fp1", new(-29.4, 83.9, -7.0)),
        ("Fpz", new(0.1, 88.2, -1.7)),
        ("Fp2", new(29.9, 84.9, -7.1)),
        ("F7", new(-70.3, 42.5, -11.4)),
        ("F3", new(-50.2, 53.1, 42.2)),
        ("Fz", new(0.3, 58.5, 66.5)),
        ("F4", new(51.8, 54.3, 40.8)),
        ("F8", new(73.0, 44.4, -12.0)),
        ("T7", new(-84.2, -16.0, -9.3)),
        ("C3", new(-65.4, -11.6, 64.4)),
        ("Cz", new(0.4, -9.2, 100.2)),
        ("C4", new(67.1, -10.9, 63.6)),
        ("T8", new(85.1, -15.0, -9.5)),
        ("P7", new(-72.4, -73.5, -2.5)),
        ("P3", new(-53.0, -78.8, 55.9)),
        ("Pz", new(0.3, -81.1, 82.6)),
        ("P4", new(55.7, -78.6, 56.6)),
        ("P8", new(73.1, -73.1, -2.5)),
        ("O1", new(-29.4, -112.4, 8.8)),
        ("Oz", new(0.1, -114.9, 14.7)),
        ("O2", new(29.8, -112.2, 8.8)),
    ];

    /// <summary>The sphere through those electrodes.</summary>
    public static Sphere Sphere => Sphere.OfScalp([.. Published.Select(electrode => electrode.Position * 1e-3)]);

    /// <summary>The same in the average head's own frame, by their places on the standard sphere.</summary>
    private static Dictionary<Point3, Point3> PublishedInHead =>
        Published.ToDictionary(
            electrode => StandardPositions.Find(electrode.Label)!.Value,
            electrode => Fiducials.InMni.ToHead.Move(electrode.Position * 1e-3)
        );

    /// <summary>
    /// The map from the channels' frame that takes their 10-20 places nearest to the published ones. Null if they have
    /// too few positions.
    /// </summary>
    /// <param name="channels">The EEG.</param>
    /// <param name="onSphere">
    /// Whether to take the electrodes as moved onto their sphere, as that head model does.
    /// </param>
    public static Affine? Of(IReadOnlyList<Channel> channels, bool onSphere)
    {
        Channel[] placed = [.. channels.Where(channel => channel.Position is not null)];
        if (Sphere.Fit([.. placed.Select(channel => channel.Position!.Value)]) is not { } scalp)
            return null;

        var names = new ElectrodeNames([.. placed.Select(channel => channel.Label)]);
        Dictionary<Point3, Point3> ownByStandard = [];
        foreach (var channel in placed)
        {
            var position = channel.Position!.Value;
            if (names.Standard(channel.Label) is { } standard)
                ownByStandard[standard] = onSphere ? scalp.At(scalp.Direction(position)) : position;
        }

        // Measured electrodes lie in the frame of the fiducials, in which a cap sits tilted.
        bool isIdeal = scalp.Holds(placed.Select(channel => channel.Position!.Value));
        var usualTurn = isIdeal
            ? Matrix3.Identity
            : TurnOf(PublishedInHead, Sphere.OfScalp([.. PublishedInHead.Values]));
        var turn = ownByStandard.Count < FewestLabels ? usualTurn : TurnOf(ownByStandard, scalp);
        Point3 Own(Point3 standard) =>
            ownByStandard.GetValueOrDefault(standard, scalp.At(turn * Sphere.Standard.Direction(standard)));
        Point3[] own = [.. Published.Select(electrode => Own(StandardPositions.Find(electrode.Label)!.Value))];
        var map = Affine.Fit(own, [.. Published.Select(electrode => electrode.Position * 1e-3)]);
        return map.IsInvertible ? map : null;
    }

    /// <summary>The rotation from the standard cap to this one, which places the electrodes that it lacks.</summary>
    private static Matrix3 TurnOf(Dictionary<Point3, Point3> ownByStandard, Sphere scalp)
    {
        Matrix3 cross = default;
        foreach (var (standard, own) in ownByStandard)
            cross += Matrix3.Outer(scalp.Direction(own), Sphere.Standard.Direction(standard));
        return cross.NearestRotation();
    }
}
