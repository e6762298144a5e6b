using EegGpu.Cleaning.Ica;
using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning;

/// <summary>Finds a recording's independent components, and takes some out or puts them back.</summary>
internal static class ComponentRemoval
{
    /// <summary>
    /// Fits and scores the components. Drift breaks ICA, so it is fitted above 1 Hz, and applies to the data as it is.
    /// </summary>
    public static Decomposition Decompose(Recording recording, int[] eeg, Examiner examiner, IcaJob job)
    {
        int[] eye = GoodRows(recording, "eog");
        int[] heart = GoodRows(recording, "ecg");
        var sample = new IcaSample(recording, eeg, [.. eye, .. heart], job.MostComponents, examiner);
        string[] labels = [.. eeg.Select(row => recording.Channels[row].Label)];
        var (ica, samples) = Infomax.Fit(sample.Eeg, labels, examiner.Rounding, job);
        ica = ica with { Warnings = [.. sample.Warnings(samples, recording.SampleRate), .. ica.Warnings] };

        var directions = Sphere.DirectionsOf([.. eeg.Select(row => recording.Channels[row].Position)]);
        if (!directions.OfType<Point3>().Any() && eye.Length == 0)
        {
            const string Blind =
                "With no electrode positions and no EOG channel, eye components cannot be recognized. "
                + "Give `Electrodes`, or choose them with `Remove`.";
            ica = ica with { Warnings = [.. ica.Warnings, Blind] };
        }

        var pieces = sample.Held();
        Matrix Rows(int first, int count) =>
            Dense.JoinColumns(count, pieces.Select(piece => piece.RowRange(first, count)));
        return new ComponentScores(ica, directions, recording.SampleRate, job.Device.Threads).Apply(
            pieces: [.. pieces.Select(piece => piece.RowRange(0, eeg.Length))],
            eye: Rows(eeg.Length, eye.Length),
            heart: Rows(eeg.Length + eye.Length, heart.Length)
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
