using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning.Channels;

/// <summary>
/// Decides which EEG channels are bad, and replaces each by a spherical spline through the good ones.
/// </summary>
internal static class ChannelRepair
{
    // Fewer electrodes than this define no sphere.
    private const int LeastGoodElectrodes = 4;

    private const int ChannelsListed = 8;
    private const int LevelSamples = 100;

    public static (Recording Repaired, IReadOnlyList<BadChannel> Bad) Repair(
        Recording recording,
        int[] eeg,
        CleaningOptions options,
        Examiner examiner
    )
    {
        var (faults, reference) = FindFaults(recording, eeg, options, examiner);
        if (reference is { } zeros)
        {
            string label = recording.Channels[eeg[zeros]].Label;
            recording = recording.Warn([
                $"{label} is all zeros, and its neighbours show that it is the reference, so it is kept. "
                    + "If it is a dead electrode, name it in `Bad`.",
            ]);
        }

        RequireMostlyGood(recording, eeg, faults);

        // From here on, channels are counted within the EEG.
        Point3?[] places = [.. eeg.Select(row => recording.Channels[row].Position)];
        int[] all = [.. Enumerable.Range(0, eeg.Length)];
        int[] good = [.. all.Where(i => faults[i] is null && places[i] is not null)];
        int[] faulty = [.. all.Where(i => faults[i] is not null)];
        var head = good.Length >= LeastGoodElectrodes ? Sphere.Fit([.. places.OfType<Point3>()]) : null;
        int[] mended = head is null ? [] : [.. faulty.Where(i => places[i] is not null)];

        Channel[] channels = [.. recording.Channels];
        foreach (int i in faulty)
            channels[eeg[i]] = channels[eeg[i]] with { IsBad = !mended.Contains(i) };
        IReadOnlyList<BadChannel> bad =
        [
            .. faulty.Select(i => new BadChannel(channels[eeg[i]].Label, faults[i]!, mended.Contains(i))),
        ];
        recording = recording with { Channels = channels };
        if (head is not { } sphere || mended.Length == 0)
            return (recording, bad);

        Point3[] DirectionsOf(int[] indices) => [.. indices.Select(i => sphere.Direction(places[i]!.Value))];
        var spline = SphericalSpline.Weights(DirectionsOf(good), DirectionsOf(mended));
        var (patterns, weights) = AsUpdate(spline, good, mended, eeg.Length);
        return (new SpatialSteps(recording, eeg, examiner.Threads).Update(patterns, weights), bad);
    }

    /// <summary>The channels are counted within the EEG.</summary>
    private static BadChannels FindFaults(Recording recording, int[] eeg, CleaningOptions options, Examiner examiner)
    {
        int[] named = ChannelChoice.Named(recording, options.Bad, "`Bad`");
        string?[] faults =
        [
            .. eeg.Select(row => named.Contains(row) || recording.Channels[row].IsBad ? "marked bad" : null),
        ];
        int[] unmarked = [.. eeg.Where((_, i) => faults[i] is null)];
        if (unmarked.Length == 0)
            return new BadChannels(faults, Reference: null);

        var pieces = examiner.Survey(recording, unmarked);
        SignalChecks.RequireVolts(SignalChecks.Spreads(pieces.MaxBy(piece => piece.Energy())!));
        if (options.NoDetection)
            return new BadChannels(faults, Reference: null);

        Channel[] channels = [.. unmarked.Select(row => recording.Channels[row])];
        var found = BadChannels.Find(pieces, channels, recording.SampleRate, examiner.Threads);
        int WithinEeg(int channel) => Array.IndexOf(eeg, unmarked[channel]);
        foreach (var (channel, fault) in found.Faults.Index())
            faults[WithinEeg(channel)] = fault;
        if (found.Reference is not { } reference)
            return new BadChannels(faults, Reference: null);

        // The survey has lost any offset. One that is stuck far from zero would shift a new reference by its level.
        var asItIs = (examiner with { HasDrift = false }).Pieces(recording, [unmarked[reference]], LevelSamples);
        bool isZero = Math.Abs(asItIs[0][0, 0]) <= SignalChecks.Spreads(pieces[0]).Median();
        faults[WithinEeg(reference)] = isZero ? null : "flat";
        return new BadChannels(faults, isZero ? WithinEeg(reference) : null);
    }

    private static void RequireMostlyGood(Recording recording, int[] eeg, string?[] faults)
    {
        var faulty = eeg.Zip(faults, (row, fault) => (recording.Channels[row].Label, Fault: fault))
            .Where(channel => channel.Fault is not null);
        string[] listed = [.. faulty.Select(channel => $"{channel.Label} ({channel.Fault})")];
        if (2 * listed.Length > eeg.Length)
        {
            throw new InputException(
                $"Most channels are bad, {listed.Length} of {eeg.Length}: {Wording.List(listed, ChannelsListed)}. "
                    + "Check the reference and the export, or leave them out with `Exclude`."
            );
        }
    }

    /// <summary>
    /// Each mended channel gains its neighbours' estimate, from a spline [mended, good], and loses itself.
    /// </summary>
    private static (Matrix Patterns, Matrix Weights) AsUpdate(Matrix spline, int[] good, int[] mended, int channels)
    {
        var patterns = Dense.Zeros(channels, mended.Length);
        var weights = Dense.Zeros(mended.Length, channels);
        foreach (var (k, channel) in mended.Index())
        {
            patterns[channel, k] = 1;
            weights[k, channel] = -1;
            foreach (var (place, neighbour) in good.Index())
                weights[k, neighbour] = spline[k, place];
        }

        return (patterns, weights);
    }
}
