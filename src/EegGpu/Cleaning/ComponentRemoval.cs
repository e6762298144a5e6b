using EegGpu.Cleaning.Ica;
using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning;

/// <summary>Finds a recording's independent components, and takes some out or puts them back.</summary>
internal static class ComponentRemoval
{
    // At most this many values are fitted, drawn evenly from the whole recording.
    private const int MostValues = 12_000_000;

    /// <summary>
    /// Fits and scores the components. Drift breaks ICA, so it is fitted above 1 Hz, and applies to the data as it is.
    /// </summary>
    public static Decomposition Decompose(
        Recording recording,
        int[] eeg,
        Examiner examiner,
        long seed,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        int[] eye = GoodRows(recording, "eog");
        int[] heart = GoodRows(recording, "ecg");
        var pieces = examiner.Pieces(recording, [.. eeg, .. eye, .. heart], MostValues);
        var all = Dense.JoinColumns(pieces[0].RowCount, pieces);
        string[] labels = [.. eeg.Select(row => recording.Channels[row].Label)];
        var ica = Infomax.Fit(all.RowRange(0, eeg.Length), labels, seed, device, progress, cancellation);

        Point3?[] places = [.. eeg.Select(row => recording.Channels[row].Position)];
        var head = Sphere.Fit([.. places.OfType<Point3>()]);
        if (head is null && eye.Length == 0)
        {
            const string Blind =
                "With no electrode positions and no EOG channel, eye components cannot be recognized. "
                + "Give `Electrodes`, or choose them with `Remove`.";
            ica = ica with { Warnings = [.. ica.Warnings, Blind] };
        }

        Point3?[] directions = [.. places.Select(place => place is { } known ? head?.Direction(known) : null)];
        return new ComponentScores(ica, directions, recording.SampleRate, device.Threads).Apply(
            pieces: [.. pieces.Select(piece => piece.RowRange(0, eeg.Length))],
            eye: all.RowRange(eeg.Length, eye.Length),
            heart: all.RowRange(eeg.Length + eye.Length, heart.Length)
        );
    }

    /// <summary>Removes the components with these numbers, counted from 1; by default, the clear artefacts.</summary>
    public static Recording Remove(
        Recording recording,
        Decomposition ica,
        IReadOnlyList<int>? numbers,
        HostThreads threads
    )
    {
        int[] removed = numbers is null
            ? [.. Enumerable.Range(0, ica.Count).Where(ica.IsArtefact)]
            : Indices(numbers, ica.Count);
        var maps = ica.Mixing.PickColumns(removed);
        var filters = ica.Unmixing.PickRows(removed);
        var steps = new SpatialSteps(recording, recording.RowsOf(ica.Labels), threads);
        var signals = removed.Select(component => new Channel(Decomposition.Label(component)));
        var activations = removed.Length == 0 ? null : steps.Project(filters, signals);

        // The source under a removed map is gone from the data too, so a lead field must lose that map.
        var projectors = maps.EnumerateColumns().Select(map => new Projector(ica.Labels, map.ToArray()));
        return steps.Update(-maps, filters).Warn(ica.Warnings) with
        {
            Ica = ica with { Removed = removed, RemovedActivations = activations },
            Projectors = [.. recording.Projectors, .. projectors],
        };
    }

    /// <summary>A cleaned recording as it was before its components were removed.</summary>
    public static Recording Restore(Recording cleaned, HostThreads threads)
    {
        if (cleaned.Ica is not { RemovedActivations: { } courses } ica)
            return cleaned;
        var steps = new SpatialSteps(cleaned, cleaned.RowsOf(ica.Labels), threads);
        var restored = steps.Add(ica.Mixing.PickColumns(ica.Removed), courses);
        return restored with { Projectors = [.. cleaned.Projectors.SkipLast(ica.Removed.Length)] };
    }

    private static int[] GoodRows(Recording recording, string type) =>
        [.. recording.AllRows.Where(row => recording.Channels[row].Type == type && !recording.Channels[row].IsBad)];

    private static int[] Indices(IReadOnlyList<int> numbers, int count)
    {
        int[] unknown = [.. numbers.Where(number => number < 1 || number > count)];
        if (unknown.Length > 0)
        {
            throw new InputException(
                $"`Remove` names component {unknown[0]}, and there are {count}. "
                    + $"Give numbers from 1 to {count}, or 'none'."
            );
        }

        return [.. numbers.Select(number => number - 1).Distinct().Order()];
    }
}
