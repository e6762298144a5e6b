using EegGpu.Electrodes;

namespace EegGpu.Tests.Formats;

/// <summary>The standard cap in reverse order and without F3, in each format of electrode file.</summary>
internal static class ElectrodeTexts
{
    private static readonly Site[] Sites =
    [
        .. Enumerable
            .Reverse(StandardPositions.Cap32)
            .Where(label => label != "F3")
            .Select((label, index) => new Site(index + 1, label, StandardPositions.Find(label)!.Value)),
    ];

    public static string Of(string fileName)
    {
        string[] lines = fileName switch
        {
            "metres.sfp" => SfpInMetres(),
            "fiducials.sfp" => SfpWithFiducials(),
            "nose-along-x.tsv" => TsvWithNoseAlongX(),
            "unit.locs" => Locs(),
            "unit.ced" => Ced(),
            "mm.elc" => ElcInMillimetres(),
            "colons.elc" => ElcWithColons(),
            "besa.elp" => [.. Angles().Skip(1).Select(line => $"EEG {line}"), "POL VEOG 0 0"],
            "polhemus.elp" => Polhemus(),
            "captrak.bvct" => CapTrak(),
            _ => Angles(),
        };
        return string.Join('\n', lines);
    }

    private static string Spaced(Point3 place, double scale) =>
        $"{scale * place.X} {scale * place.Y} {scale * place.Z}";

    private static string[] SfpInMetres() =>
        [.. Sites.Select(site => $"{site.Label} {Spaced(site.Place, scale: 1)}"), "F3 0 0 0"];

    /// <summary>In centimetres, with the axes turned and the origin moved, which only the fiducials show.</summary>
    private static string[] SfpWithFiducials()
    {
        static string Line(string label, Point3 place) =>
            $"{label}\t{100 * place.Z + 3}\t{100 * place.X}\t{100 * place.Y - 1}";
        return
        [
            .. Sites.Select(site => Line(site.Label, site.Place)),
            Line("FidNz", new(0, 0.08, 0)),
            Line("FidT9", new(-0.08, 0, 0)),
            Line("FidT10", new(0.08, 0, 0)),
            Line("headshape", new(0, 0.2, -0.1)),
        ];
    }

    /// <summary>In millimetres, with decimal commas and labels in capitals.</summary>
    private static string[] TsvWithNoseAlongX()
    {
        static string Line(Site site)
        {
            var (x, y, z) = site.Place;
            return $"{site.Label.ToUpperInvariant()}\t{1000 * y}\t{-1000 * x}\t{1000 * z}\tcup".Replace('.', ',');
        }

        return ["name\tx\ty\tz\ttype", .. Sites.Select(Line), "F3\tn/a\tn/a\tn/a\tcup"];
    }

    private static string[] Locs() =>
        [.. Sites.Select(site => $"{site.Number}\t {site.Around}\t {site.Down / 180}\t   {site.Label}.")];

    private static string[] Ced()
    {
        static string Line(Site site)
        {
            var (x, y, z) = site.Direction;
            return $"{site.Number}\t{site.Label}\t0\t0\t{y}\t{-x}\t{z}\t0\t";
        }

        return ["Number\tlabels\ttheta\tradius\tX\tY\tZ\tsph_theta\t", .. Sites.Select(Line), "32\tF3\t\t\t\t\t\t\t"];
    }

    private static string[] ElcInMillimetres() =>
        [
            "# ASA",
            "UnitPosition\tmm",
            "Positions",
            .. Sites.Select(site => Spaced(site.Place, scale: 1000)),
            "Labels",
            .. Sites.Select(site => site.Label),
        ];

    private static string[] ElcWithColons() =>
        [
            "Positions",
            .. Sites.Select(site => $"{site.Label} :\t{Spaced(site.Place, scale: 100)}"),
            "Labels",
            string.Join('\t', Sites.Select(site => site.Label)),
        ];

    /// <summary>In metres, with x to the nose.</summary>
    private static string[] Polhemus() =>
        [
            "3\t2",
            "//Fiducials",
            "%F\t0.08\t0\t0",
            "%F\t0\t0.08\t0",
            "%F\t0\t-0.08\t0",
            .. Sites.Select(site => $"%S\t400\n%N\t{site.Label}\n{site.Place.Y}\t{-site.Place.X}\t{site.Place.Z}"),
        ];

    /// <summary>In millimetres from another origin, which the fiducials show.</summary>
    private static string[] CapTrak()
    {
        static string Element(string label, Point3 place) =>
            $"<CapTrakElectrode><Name>{label}</Name><X>{1000 * place.X}</X><Y>{1000 * place.Y + 9}</Y>"
            + $"<Z>{1000 * place.Z - 30}</Z></CapTrakElectrode>";
        return
        [
            "<BrainVisionCapTrakFileV1><CapTrakElectrodeList>",
            .. Sites.Select(site => Element(site.Label, site.Place)),
            Element("Nasion", new(0, 0.08, 0)),
            Element("LPA", new(-0.08, 0, 0)),
            Element("RPA", new(0.08, 0, 0)),
            "</CapTrakElectrodeList></BrainVisionCapTrakFileV1>",
        ];
    }

    /// <summary>Theta is negative on the left of the head.</summary>
    private static string[] Angles()
    {
        static string Line(Site site) =>
            site.Around < 0
                ? $"{site.Label} {-site.Down} {-90 - site.Around}"
                : $"{site.Label} {site.Down} {90 - site.Around}";
        return ["Site  Theta  Phi", .. Sites.Select(Line)];
    }

    private sealed record Site(int Number, string Label, Point3 Place)
    {
        public Point3 Direction => Sphere.Standard.Direction(Place);

        /// <summary>Degrees from the vertex.</summary>
        public double Down => 180 * double.AcosPi(Math.Min(1, Direction.Z));

        /// <summary>Degrees from the nose, positive to the right.</summary>
        public double Around => 180 * double.Atan2Pi(Direction.X, Direction.Y);
    }
}
