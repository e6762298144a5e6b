using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Classification;

/// <summary>Computes a recording once, for one that is read many times.</summary>
internal static class InMemory
{
    private const long MostValues = 250_000_000;

    // Pothayath's salt-and-pepper noise.
    private const double NoisyShare = 0.05;

    /// <summary>With a source of chance, some samples become their channel's lowest or highest value.</summary>
    public static Recording Load(Recording recording, HostRandom? noise = null)
    {
        int channels = recording.Channels.Count;
        if (recording.EpochCount * recording.SampleCount * channels > MostValues)
        {
            throw new InputException(
                "classify holds the recording in memory, and takes up to 250 million values. "
                    + "Lower the rate with 'clean --resample', or cut it with 'convert --event'."
            );
        }

        int samples = (int)recording.SampleCount;
        int perEpoch = channels * samples;
        var values = new double[recording.EpochCount * perEpoch];
        for (int epoch = 0; epoch < recording.EpochCount; epoch++)
            recording.Source.Read(epoch, recording.AllRows, 0, samples, values.AsSpan(epoch * perEpoch, perEpoch));
        if (noise is not null)
        {
            for (int first = 0; first < values.Length; first += samples)
                Sprinkle(new ArraySegment<double>(values, first, samples), noise);
        }

        return recording with
        {
            Source = new MemorySamples(values, channels, samples),
        };
    }

    private static void Sprinkle(ArraySegment<double> row, HostRandom noise)
    {
        double lowest = row.Min();
        double highest = row.Max();
        foreach (ref double value in row.AsSpan())
        {
            double draw = noise.NextDouble();
            if (draw < NoisyShare)
                value = draw < NoisyShare / 2 ? lowest : highest;
        }
    }
}
