using EegGpu.Formats.Hdf5;
using EegGpu.HeadModels;
using EegGpu.Numerics;

namespace EegGpu.Formats.Native;

/// <summary>The /head group: a lead field that a user's script wrote.</summary>
internal static class HeadGroup
{
    public static LeadField Read(string path)
    {
        using var input = NativeFormat.Open(path);
        if (!input.Has("head/leadfield"))
        {
            throw new InputException(
                $"{path} holds no head model. "
                    + "`Head` needs /head/points, /head/leadfield and /head/channels, or an MNE forward file."
            );
        }

        string[] labels = input.Texts("head/channels");
        var points = input.Points("head/points");
        var stored = input.Array<float>("head/leadfield", points.Length, 3, labels.Length);
        var gains = new float[points.Length, 3, labels.Length];
        stored.Values.CopyTo(gains.AsSpan<float>());
        return new LeadField(points, gains, labels);
    }
}
