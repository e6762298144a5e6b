using EegGpu.Formats.Hdf5;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats.Native;

/// <summary>The /head group: a lead field that <c>head</c> or a user's script wrote.</summary>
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

        return Read(input);
    }

    public static LeadField Read(Hdf5Input input)
    {
        string[] labels = input.Texts("head/channels");
        var points = input.Points("head/points");
        var stored = input.Array<float>("head/leadfield", points.Length, 3, labels.Length);
        var gains = new float[points.Length, 3, labels.Length];
        stored.Values.CopyTo(gains.AsSpan<float>());

        // Only in our own files is it sure that /head/electrodes are positions in the head frame.
        var anatomy = AnatomyGroup.Read(input);
        var electrodes =
            anatomy is not null && input.Has("head/electrodes") ? input.Points("head/electrodes", labels.Length) : null;
        return new LeadField(points, gains, labels)
        {
            Anatomy = anatomy,
            Model = input.Text("head", "model") ?? LeadField.GivenModel,
            Electrodes = electrodes?.Zip(labels, (position, label) => new Channel(label, Position: position)).ToArray(),
            Warnings = input.Has("head/doubts") ? input.Texts("head/doubts") : [],
        };
    }

    public static void Write(Hdf5Output output, LeadField head)
    {
        output.Attribute("head", "model", head.Model);
        output.AddPoints("head/points", head.Points, "point");
        output.AddText("head/channels", head.Labels, "channel");
        output.AddText("head/doubts", head.Warnings, "warning");
        output.AddPoints("head/electrodes", head.Electrodes!.Select(channel => channel.Position!.Value), "channel");
        var gains = new NdArray<float>(head.Gains, head.Points.Length, 3, head.Labels.Count);
        output.Add("head/leadfield", gains, "V/(A m)", "point, axis, channel");
        AnatomyGroup.Write(output, head.Anatomy!);
    }
}
