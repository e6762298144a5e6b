using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Recordings;

/// <summary>A pattern across channels that has been projected out of some data.</summary>
internal sealed record Projector(IReadOnlyList<string> Labels, double[] Values)
{
    /// <summary>The pattern on other channels; zero on those that it does not name.</summary>
    public double[] On(IEnumerable<string> labels) =>
        [.. labels.Select(ChannelLabels.Finder(Labels)).Select(index => index < 0 ? 0 : Values[index])];
}

/// <summary>The covariance of the noise between channels, joined to a recording by label.</summary>
public sealed class NoiseCovariance
{
    /// <summary>Describes the noise of a recording's samples as stored. An average over its epochs divides it by their number.</summary>
    /// <param name="channels">The labels of the rows and columns.</param>
    /// <param name="voltsSquared">[channel, channel].</param>
    public NoiseCovariance(IReadOnlyList<string> channels, double[,] voltsSquared)
    {
        if (voltsSquared.GetLength(0) != channels.Count || voltsSquared.GetLength(1) != channels.Count)
            throw new InputException(
                $"The noise covariance is {voltsSquared.GetLength(0)} by {voltsSquared.GetLength(1)}, but it has {channels.Count} channels. Give one row and column for each."
            );
        (Labels, Values) = ([.. channels], Matrix.Build.Dense(channels.Count, channels.Count, voltsSquared.Flatten()));
    }

    internal IReadOnlyList<string> Labels { get; }

    internal Matrix Values { get; }

    /// <summary>It describes single trials, so a stored average divides it by its trial count too, as in MNE.</summary>
    internal bool IsOfSingleTrials { get; init; }

    internal IReadOnlyList<string> BadChannels { get; init; } = [];

    internal IReadOnlyList<Projector> Projectors { get; init; } = [];

    internal Matrix On(IReadOnlyList<string> labels)
    {
        int[] rows = [.. labels.Select(ChannelLabels.Finder(Labels))];
        var picked = Matrix.Build.Dense(rows.Length, rows.Length, (i, j) => Values[rows[i], rows[j]]);
        if (
            !double.IsFinite(picked.Energy())
            || picked.Diagonal().Any(variance => variance < 0)
            || !(picked.Trace() > 0)
            || (picked - picked.Transpose()).Energy() > 1e-8 * picked.Energy()
        )
            throw new InputException(
                "The noise covariance is not finite, symmetric and positive. Compute it again, or leave it out to use the baseline."
            );
        return picked;
    }
}
