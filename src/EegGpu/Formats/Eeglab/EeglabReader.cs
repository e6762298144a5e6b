using EegGpu.Electrodes;
using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>Reads EEGLAB's .set: the EEG struct, or since 2021 its fields as variables, with the samples inside or in a .fdt file.</summary>
internal static class EeglabReader
{
    public static Recording Read(string path, ReadOptions options, bool isHdf5)
    {
        IDisposable file = isHdf5 ? new Hdf5Input(path) : new Mat5File(path);
        return file.DisposeOnFailure(() =>
        {
            var root = file as MatValue ?? new Mat73Value((Hdf5Input)file, "");
            var recording = Read(root["EEG"] ?? root, path, options);
            if (recording.Files.Count > 1)
                file.Dispose();
            return recording with { Format = isHdf5 ? "EEGLAB (MAT 7.3)" : "EEGLAB (MAT 5)" };
        });
    }

    private static Recording Read(MatValue eeg, string path, ReadOptions options)
    {
        if (eeg["data"] is not { } data || eeg["srate"]?.Number is not { } rate)
            throw new InputException(
                $"{path} is a MATLAB file, but not an EEGLAB dataset: it has no data and srate. Save it with pop_saveset, or from FieldTrip as BrainVision or EDF."
            );
        List<string> warnings = [];
        string? dataPath = data.Text is not { } named
            ? null
            : Companions.Find(path, named, ".fdt", warnings)
                ?? throw new InputException(
                    $"{path} keeps its samples in '{named}', which is not beside it. Copy that file too."
                );
        long[] shape = dataPath is null ? [.. data.Shape, 1, 1, 1] : [Count("nbchan"), Count("pnts"), Count("trials")];
        var (samples, epochs) = (shape[1], shape[2]);
        if (
            shape[0] is < 1 or > RecordingFile.MostChannels
            || samples < 1
            || epochs is < 1 or > int.MaxValue
            || shape.Skip(3).Any(size => size != 1)
        )
            throw new InputException(
                $"{path} holds no signal that can be read: its data is {shape[0]} channels by {samples} samples by {epochs} epochs."
            );
        var (channels, gains) = Channels(eeg, (int)shape[0], options, warnings);
        var source = dataPath is null
            ? data.Samples(gains, samples)
            : OpenFloats(dataPath, gains, ref samples, ref epochs, warnings);

        return source.DisposeOnFailure(() =>
        {
            // Latencies count samples from 1, through all the epochs end to end. Only an epoch or an average starts before zero.
            double start = shape[2] > 1 ? eeg["xmin"]?.Number ?? 0 : Math.Min(0, eeg["xmin"]?.Number ?? 0);
            var events = eeg["event"];
            var (types, durations, homes) = (
                events?.Field("type") ?? [],
                events?.Field("duration") ?? [],
                events?.Field("epoch") ?? []
            );
            var markers =
                from latency in (events?.Field("latency") ?? []).Select(value => value.Number).Index()
                where latency.Item is not null
                let epoch = shape[2] == 1
                    ? 0
                    : (int)(
                        homes.ElementAtOrDefault(latency.Index)?.Number - 1 ?? (latency.Item!.Value - 0.5) / shape[1]
                    )
                where epoch >= 0 && epoch < epochs
                select new RecordingEvent(
                    start + (latency.Item!.Value - 1 - epoch * shape[1]) / rate,
                    types.ElementAtOrDefault(latency.Index)?.Label?.Trim() ?? ""
                )
                {
                    Epoch = epoch,
                    Duration = (durations.ElementAtOrDefault(latency.Index)?.Number ?? 0) / rate,
                };
            var recording = new Recording(source, channels, rate, epochs == 0 ? 0 : samples)
            {
                IsEpoched = shape[2] > 1,
                EpochCount = (int)epochs,
                StartTime = start,
                Events = [.. markers],
                Files = dataPath is null ? [path] : [path, dataPath],
                Warnings = warnings,
            };
            return recording.IsEpoched
                ? recording
                : recording.BreakAt(recording.Events.Where(marker => marker.Label == "boundary"));
        });

        long Count(string field) => (long)Math.Clamp(eeg[field]?.Number ?? 1, 0, 1e12);
    }

    private static (Channel[], double[]) Channels(MatValue eeg, int count, ReadOptions options, List<string> warnings)
    {
        var locations = eeg["chanlocs"];
        var (labels, types, x, y, z, theta, radius) = (
            Column("labels"),
            Column("type"),
            Column("X"),
            Column("Y"),
            Column("Z"),
            Column("theta"),
            Column("radius")
        );
        var (channels, _) = Units.Resolve(
            [
                .. labels.Select(
                    (label, i) => (label?.Label?.Trim() is { Length: > 0 } name ? name : $"EEG {i:000}", "µV")
                ),
            ],
            options,
            warnings
        );

        // EEGLAB's own frame has X to the nose and Y to the left ear.
        Point3?[] positions =
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                    x[i]?.Number is { } front && y[i]?.Number is { } left && z[i]?.Number is { } up
                        ? new Point3(-left, front, up)
                        : (Point3?)null
                ),
        ];
        if (positions.All(place => place is null))
            positions =
            [
                .. theta.Zip(radius, (around, down) =>
                    around?.Number is { } angle && down?.Number is { } length
                        ? Angles.FromPolar(angle, length)
                        : (Point3?)null
                ),
            ];
        int turns = Array.IndexOf(
            ["+X", "+Y", "-X", "-Y"],
            eeg["chaninfo"]?["nosedir"]?.Text?.ToUpperInvariant() ?? "+X"
        );
        positions =
        [
            .. positions.Select(place => place is { } known ? Angles.TurnRight(known, Math.Max(0, turns)) : place),
        ];
        channels =
        [
            .. channels.Zip(types, (channel, type) =>
                ChannelTypes.Named(type?.Text) is { } named && named != "eeg" ? channel with { Type = named } : channel
            ),
        ];

        // EEGLAB has no units: everything but a trigger is taken as microvolts, as MNE takes it.
        double gain = Units.Require(options.Unit ?? "µV");
        return (
            ElectrodeLayout.Place(channels, positions, "the recording", warnings),
            [.. channels.Select(channel => channel.Type == "stim" ? 1 : gain)]
        );

        MatValue?[] Column(string name)
        {
            var values = locations?.Field(name) ?? [];
            return [.. Enumerable.Range(0, count).Select(values.ElementAtOrDefault)];
        }
    }

    /// <summary>A .fdt file is multiplexed float32. The older .dat holds one channel after another.</summary>
    private static BlockSamples OpenFloats(
        string path,
        double[] gains,
        ref long samples,
        ref long epochs,
        List<string> warnings
    )
    {
        var file = BinaryFile.Open(path);
        bool multiplexed = !path.EndsWith(".dat", StringComparison.OrdinalIgnoreCase);
        long present = file.Length / (4L * gains.Length);
        if (present != (double)samples * epochs)
        {
            if (!multiplexed || present > (double)samples * epochs)
            {
                file.Dispose();
                throw new InputException(
                    Invariant(
                        $"{path} holds {present:N0} samples, where its .set file describes {(double)samples * epochs:N0}. The two do not belong together; save the dataset again."
                    )
                );
            }

            (samples, epochs) = epochs == 1 ? (present, 1) : (samples, present / samples);
            warnings.Add(
                Invariant(
                    $"{Path.GetFileName(path)} is cut off: it holds {samples * epochs:N0} samples in whole epochs or frames, and those were read."
                )
            );
        }

        return new BlockSamples(
            [new SampleBlock(file, 0, present, new NumberFormat(NumberKind.Float, 4), multiplexed)],
            gains,
            samples
        );
    }
}
