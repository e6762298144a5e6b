using EegGpu.Anatomy;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Heads;

/// <summary>A recording's electrodes on a subject's scalp.</summary>
/// <param name="Registration">How the cap was aligned.</param>
/// <param name="ToHead">
/// From the subject's surface coordinates to the head frame. That is the recording's, unless the cap was scaled: the
/// head keeps its true size, in the frame of its own landmarks.
/// </param>
/// <param name="Feet">Where each electrode touches the scalp.</param>
/// <param name="Electrodes">The same in the head frame.</param>
internal sealed record CapPlacement(Registration Registration, Affine ToHead, Foot[] Feet, PlacedElectrode[] Electrodes)
{
    private const int FewestElectrodes = 4;

    // In metres from the scalp: an electrode beyond the first is mentioned, and one beyond the second is left out.
    private const double Doubtful = 0.012;
    private const double Stray = 0.025;

    public string[] Labels => [.. Electrodes.Select(electrode => electrode.Label)];

    public Alignment? Alignment => Registration.Alignment;

    public string Description => Registration.Description;

    public static CapPlacement Of(
        Subject subject,
        Mesh scalp,
        Recording recording,
        Alignment? asked,
        ICollection<string> warnings
    )
    {
        var channels = Placed(recording, warnings);
        var search = new SurfaceSearch(scalp);
        var aligner = new CapAligner(subject, scalp, search, channels, warnings);
        var registration = aligner.Align(asked);
        var toHead =
            registration.Alignment == Heads.Alignment.Scaled ? aligner.Landmarks.ToHead : registration.ToMri.Inverse;

        (Foot Foot, PlacedElectrode Electrode) Place(Channel channel)
        {
            var aligned = registration.ToMri.Move(channel.Position!.Value);
            var foot = search.Nearest(aligned);
            return (foot, new PlacedElectrode(channel.Label, toHead.Move(foot.Position), toHead.Move(aligned)));
        }

        var all = channels.Select(Place).ToArray();
        var kept = all.Where(one => one.Electrode.Distance <= Stray).ToArray();
        Mention(all.Except(kept).Select(one => one.Electrode), "Left out of the head, as far from the scalp");
        Mention(
            kept.Select(one => one.Electrode).Where(electrode => electrode.Distance > Doubtful),
            "Moved far, to lie on the scalp"
        );
        return new(registration, toHead, [.. kept.Select(one => one.Foot)], [.. kept.Select(one => one.Electrode)]);

        void Mention(IEnumerable<PlacedElectrode> electrodes, string fate)
        {
            string[] named = [.. electrodes.Select(one => Invariant($"{one.Label} ({one.Distance * 1e3:F0} mm)"))];
            if (named.Length > 0)
                warnings.Add($"{fate}: {Wording.List(named)}.");
        }
    }

    private static Channel[] Placed(Recording recording, ICollection<string> warnings)
    {
        var eeg = recording.Channels.Where(channel => channel.IsEeg).ToLookup(channel => channel.Position is not null);
        string unplaced = Wording.List(eeg[false].Select(channel => channel.Label));
        if (eeg[true].Count() < FewestElectrodes)
        {
            throw new InputException(
                $"A head needs the positions of at least {FewestElectrodes} electrodes, and the recording has "
                    + $"{eeg[true].Count()}. Give them with `Electrodes`. These have none: {unplaced}."
            );
        }

        if (eeg[false].Any())
            warnings.Add($"Left out of the head, as without a position: {unplaced}.");
        return [.. eeg[true]];
    }
}
