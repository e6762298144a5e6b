using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>A point of an electrode file, in the file's own unit. The nose is at +y, as far as the format says.</summary>
internal sealed record Electrode(string Label, Point3 Position);

/// <summary>Brings positions from any source into the head frame, in metres, and joins them to channels by label.</summary>
internal static class ElectrodeLayout
{
    private const double SmallestHead = 0.04,
        LargestHead = 0.14;

    private static readonly string[][] Fiducials =
    [
        ["FIDNZ", "NAS", "NASION", "NZ"],
        ["FIDT9", "LPA", "LHJ"],
        ["FIDT10", "RPA", "RHJ"],
    ];

    /// <summary>Positions that a recording stores beside its channels.</summary>
    public static Channel[] Place(
        IReadOnlyList<Channel> channels,
        IReadOnlyList<Point3?> positions,
        string source,
        ICollection<string> warnings
    )
    {
        int[] known = [.. Enumerable.Range(0, channels.Count).Where(i => IsKnown(positions[i]))];
        var normalize = Normalizer(
            [.. known.Select(i => new Electrode(channels[i].Label, positions[i]!.Value))],
            source,
            warnings
        );
        return
        [
            .. channels.Select(
                (channel, i) =>
                    IsKnown(positions[i])
                        ? channel with
                        {
                            Position = normalize(positions[i]!.Value),
                            PositionSource = source,
                        }
                        : channel with
                        {
                            Position = null,
                        }
            ),
        ];
    }

    /// <summary>Positions from a file of their own. They replace all others, since two sources never share a frame exactly.</summary>
    public static Channel[] Join(
        IReadOnlyList<Channel> channels,
        IReadOnlyList<Electrode> electrodes,
        string source,
        ICollection<string> warnings
    )
    {
        electrodes = [.. electrodes.Where(electrode => IsKnown(electrode.Position))];
        var (names, find) = (
            new ElectrodeNames([.. channels.Select(channel => channel.Label)]),
            ChannelLabels.Finder([.. electrodes.Select(electrode => electrode.Label)])
        );
        int[] rows =
        [
            .. channels.Select(channel =>
                find(channel.Label) is >= 0 and var exact ? exact : find(names.Electrode(channel.Label))
            ),
        ];
        if (rows.All(row => row < 0))
            throw new InputException(
                $"No label in {source} ({Wording.List(electrodes.Select(electrode => electrode.Label), 5)}) is a channel of the recording ({Wording.List(channels.Select(channel => channel.Label), 5)}). Positions are joined by label, so rename one or the other."
            );
        if (
            electrodes
                .Where(
                    (electrode, i) =>
                        rows.Contains(find(electrode.Label))
                        && electrodes[find(electrode.Label)].Position != electrode.Position
                )
                .FirstOrDefault() is
            { } twice
        )
            throw new InputException($"{source} gives two different positions for {twice.Label}. Keep one.");
        if (channels.Where((channel, i) => rows[i] < 0 && channel.IsEeg).ToArray() is [_, ..] missing)
            warnings.Add($"{source} has no position for {Wording.List(missing.Select(channel => channel.Label))}.");

        // Head-shape points may lie on the face and neck, and would mislead the fit.
        var normalize = Normalizer(
            [
                .. electrodes.Where(
                    (electrode, i) =>
                        rows.Contains(i) || !electrode.Label.StartsWith("HEADSHAPE", StringComparison.OrdinalIgnoreCase)
                ),
            ],
            source,
            warnings
        );
        return
        [
            .. channels.Zip(rows, (channel, row) =>
                channel with
                {
                    Position = row < 0 ? null : normalize(electrodes[row].Position),
                    PositionSource = row < 0 ? null : source,
                }
            ),
        ];
    }

    /// <summary>Positions that are already in the head frame, where only a wrong unit is put right.</summary>
    public static Channel[] InMetres(IReadOnlyList<Channel> channels, ICollection<string> warnings)
    {
        double radius =
                Sphere.Fit([.. channels.Select(channel => channel.Position).OfType<Point3>()])?.Radius
                ?? Sphere.Standard.Radius,
            scale = Scale(radius) ?? Sphere.Standard.Radius / radius;
        if (scale != 1)
            warnings.Add(
                Invariant(
                    $"The recording's positions lie on a sphere of radius {radius:G3}, so they are not metres. They were multiplied by {scale:G3}."
                )
            );
        return
        [
            .. channels.Select(channel =>
                channel with
                {
                    Position = channel.Position * scale,
                    PositionSource = channel.Position is null ? null : channel.PositionSource ?? "the recording",
                }
            ),
        ];
    }

    public static Channel[] Standard(IReadOnlyList<Channel> channels)
    {
        var names = new ElectrodeNames([.. channels.Select(channel => channel.Label)]);
        return
        [
            .. channels.Select(channel =>
                channel.IsEeg && names.Standard(channel.Label) is { } place
                    ? channel with
                    {
                        Position = place,
                        PositionSource = "10-05 system",
                    }
                    : channel
            ),
        ];
    }

    // Files write a missing position as zeros as often as NaN.
    private static bool IsKnown(Point3? position) => position is { IsFinite: true, Length: > 0 };

    /// <summary>Metres per unit, where one of metres, centimetres and millimetres gives a head.</summary>
    private static double? Scale(double radius) =>
        new double?[] { 1, 1e-2, 1e-3 }.FirstOrDefault(scale => radius * scale is >= SmallestHead and <= LargestHead);

    private static Func<Point3, Point3> Normalizer(Electrode[] electrodes, string source, ICollection<string> warnings)
    {
        if (electrodes.Length == 0)
            return point => point;

        // One stray line, such as a total or a mistyped unit, must not decide the unit of all.
        var middle = new Point3(
            electrodes.Select(electrode => electrode.Position.X).Median(),
            electrodes.Select(electrode => electrode.Position.Y).Median(),
            electrodes.Select(electrode => electrode.Position.Z).Median()
        );
        double reach = 3 * electrodes.Select(electrode => electrode.Position.DistanceTo(middle)).Median();
        Point3[] points =
        [
            .. electrodes.Select(electrode => electrode.Position).Where(point => !(point.DistanceTo(middle) > reach)),
        ];
        var sphere = Sphere.Fit(points) ?? new Sphere(default, points.Select(point => point.Length).Median());
        double? unit = Scale(sphere.Radius);
        if (unit is null && sphere.Radius is < 0.8 or > 1.3)
            warnings.Add(
                Invariant(
                    $"The positions in {source} lie on a sphere of radius {sphere.Radius:G3}, which is no head in m, cm or mm. They were scaled to 90 mm."
                )
            );

        // An idealized head has no origin or size of its own, so it is given the standard one's.
        double scale = unit ?? Sphere.Standard.Radius / sphere.Radius;
        if (
            Fiducials
                .Select(names =>
                    names
                        .SelectMany(name => electrodes.Where(electrode => ChannelLabels.Key(electrode.Label) == name))
                        .FirstOrDefault()
                        ?.Position
                )
                .ToArray()
                is [{ } nose, { } left, { } right]
            && (right - left).Cross(nose - left) is { Length: > 0 } normal
        )
        {
            Point3 x = (right - left).Unit,
                z = normal.Unit,
                origin = left + x * x.Dot(nose - left);
            return point =>
                new Point3(x.Dot(point - origin), z.Cross(x).Dot(point - origin), z.Dot(point - origin)) * scale;
        }

        int turns = QuarterTurns(electrodes, sphere, source, warnings);
        return point =>
            unit is null
                ? Sphere.Standard.Centre + Angles.TurnRight(point - sphere.Centre, turns) * scale
                : Angles.TurnRight(point, turns) * scale;
    }

    /// <summary>Standard labels show which way the nose really points, whatever the format claims.</summary>
    private static int QuarterTurns(Electrode[] electrodes, Sphere sphere, string source, ICollection<string> warnings)
    {
        var names = new ElectrodeNames([.. electrodes.Select(electrode => electrode.Label)]);
        (Point3 Given, Point3 Standard)[] pairs =
        [
            .. electrodes
                .Where(electrode => names.Standard(electrode.Label) is not null)
                .Select(electrode =>
                    (
                        sphere.Direction(electrode.Position),
                        Sphere.Standard.Direction(names.Standard(electrode.Label)!.Value)
                    )
                ),
        ];
        if (pairs.Length < 4)
            return 0;
        double[] agreement =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(turns => pairs.Average(pair => Angles.TurnRight(pair.Given, turns).Dot(pair.Standard))),
        ];
        if (agreement.Max() >= 0.85)
            return agreement.ArgMax();
        warnings.Add(
            $"The positions in {source} are far from where their 10-05 labels belong. Left and right may be swapped, or the axes in another order; check them with 'eeggpu info'."
        );
        return 0;
    }
}
