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
    /// <summary>Fits and scores the components. Drift breaks ICA, so it is fitted above 1 Hz, and applies to the data as it is.</summary>
    public static Decomposition Decompose(
        Recording recording,
        int[] eeg,
        bool hasDrift,
        long seed,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        int[] eye = Rows("eog"),
            heart = Rows("ecg");
        var pieces = Cleaner.Examine(recording, [.. eeg, .. eye, .. heart], hasDrift, Decomposition.MostValues);
        var all = Dense.JoinColumns(pieces[0].RowCount, pieces);
        List<string> warnings = [];
        var ica = Decomposition.Fit(
            all.RowRange(0, eeg.Length),
            [.. eeg.Select(row => recording.Channels[row].Label)],
            seed,
            device,
            warnings,
            progress,
            cancellation
        );
        Point3?[] places = [.. eeg.Select(row => recording.Channels[row].Position)];
        var head = Sphere.Fit([.. places.OfType<Point3>()]);
        if (head is null && eye.Length == 0)
            warnings.Add(
                "With no electrode positions and no EOG channel, eye components cannot be recognized. Give `Electrodes`, or choose them with `Remove`."
            );
        return new ComponentScores(
            ica with
            {
                Warnings = warnings,
            },
            [.. places.Select(place => place is { } known ? head?.Direction(known) : null)],
            recording.SampleRate
        ).Apply(
            [.. pieces.Select(piece => piece.RowRange(0, eeg.Length))],
            all.RowRange(eeg.Length, eye.Length),
            all.RowRange(eeg.Length + eye.Length, heart.Length)
        );

        int[] Rows(string type) =>
            [
                .. Enumerable
                    .Range(0, recording.Channels.Count)
                    .Where(row => recording.Channels[row].Type == type && !recording.Channels[row].IsBad),
            ];
    }

    /// <summary>Removes the components with these numbers, counted from 1; by default, the clear artefacts.</summary>
    public static Recording Remove(Recording recording, Decomposition ica, IReadOnlyList<int>? numbers)
    {
        if (numbers?.Where(number => number < 1 || number > ica.Count).ToArray() is [var unknown, ..])
            throw new InputException(
                $"`Remove` names component {unknown}, and there are {ica.Count}. Give numbers from 1 to {ica.Count}, or 'none'."
            );
        int[] removed =
        [
            .. numbers?.Select(number => number - 1).Distinct().Order()
                ?? Enumerable.Range(0, ica.Count).Where(component => ica.Verdict(component) != ""),
        ];
        int[] rows = [.. ica.Labels.Select(ChannelLabels.Finder(recording.Labels))];
        Matrix maps = ica.Mixing.PickColumns(removed),
            filters = ica.Unmixing.Transpose().PickColumns(removed).Transpose();
        return SpatialSteps.Update(recording, rows, -maps, filters).Warn(ica.Warnings) with
        {
            Ica = ica with
            {
                Removed = removed,
                RemovedActivations =
                    removed.Length == 0
                        ? null
                        : SpatialSteps.Project(
                            recording,
                            rows,
                            filters,
                            removed.Select(component => $"IC{component + 1}")
                        ),
            },

            // The source under a removed map is gone from the data too, so a lead field must lose that map.
            Projectors =
            [
                .. recording.Projectors,
                .. removed.Select(component => new Projector(ica.Labels, ica.Mixing.Column(component).ToArray())),
            ],
        };
    }

    /// <summary>A cleaned recording as it was before its components were removed.</summary>
    public static Recording Restore(Recording cleaned) =>
        cleaned.Ica is not { RemovedActivations: { } courses } ica
            ? cleaned
            : SpatialSteps.Add(
                cleaned,
                [.. ica.Labels.Select(ChannelLabels.Finder(cleaned.Labels))],
                ica.Mixing.PickColumns(ica.Removed),
                courses
            ) with
            {
                Projectors = [.. cleaned.Projectors.SkipLast(ica.Removed.Length)],
            };
}
