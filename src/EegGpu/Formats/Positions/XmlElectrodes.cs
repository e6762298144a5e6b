using System.Xml.Linq;
using EegGpu.Electrodes;
using EegGpu.Formats.Text;

namespace EegGpu.Formats.Positions;

/// <summary>Brain Products' measured .bvct and idealized .bvef, and the coordinates.xml of EGI's MFF.</summary>
internal static class XmlElectrodes
{
    // The types of an EGI sensor. The third is a fiducial, and the fourth the common electrode.
    private const int EgiElectrode = 0;
    private const int EgiReference = 1;

    public static List<Electrode> Read(string path)
    {
        var root = XmlFile.Load(path);
        var measured = root.All("CapTrakElectrode").Select(site => Cartesian(site, site.Text("Name")));
        var sensors = root.All("sensor").Select(sensor => Cartesian(sensor, EgiLabel(sensor)));
        List<Electrode> electrodes = [.. measured.Concat(sensors).OfType<Electrode>()];
        return electrodes.Count > 0 ? electrodes : [.. root.All("Electrode").Select(Spherical).OfType<Electrode>()];
    }

    /// <summary>A sensor's own name, or else E and its number.</summary>
    public static string EgiLabel(XElement sensor) =>
        sensor.Text("name") is { Length: > 0 } name ? name : $"E{sensor.Text("number")}";

    public static bool IsEgiChannel(XElement sensor) => sensor.Number("type") is EgiElectrode or EgiReference;

    public static Electrode? Cartesian(XElement site, string? label) =>
        label is not null && (site.Number("x"), site.Number("y"), site.Number("z")) is ({ } x, { } y, { } z)
            ? new Electrode(label, new Point3(x, y, z))
            : null;

    private static Electrode? Spherical(XElement site) =>
        (site.Text("Name"), site.Number("Theta"), site.Number("Phi")) is ({ } label, { } theta, { } phi)
            ? new Electrode(label, Angles.FromBesa(theta, phi) * (site.Number("Radius") ?? 1))
            : null;
}
