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
    // As a share of the energy: far above what storing as float32 leaves, and far below any real mistake.
    private const double MostAsymmetry = 1e-8;

    /// <summary>
    /// Describes the noise of a recording's samples as stored. An average over its epochs divides it by their number.
    /// </summary>
    /// <param name="channels">The labels of the rows and columns.</param>
    /// <param name="voltsSquared">[channel, channel].</param>
    public NoiseCovariance(IReadOnlyList<string> channels, double[,] voltsSquared)
    {
        int rows = voltsSquared.GetLength(0);
        int columns = voltsSquared.GetLength(1);
        if (rows != channels.Count || columns != channels.Count)
        {
            throw new InputException(
                $"The noise covariance is {rows} by {columns}, but it has {channels.Count} channels. "
                    + "Give one row and column for each."
            );
        }

        Labels = [.. channels];
        Values = Matrix.Build.Dense(rows, columns, voltsSquared.Flatten());
    }

    internal IReadOnlyList<string> Labels { get; }

    internal Matrix Values { get; }

    /// <summary>It describes single trials, so a stored average divides it by its trial count too, as in MNE.</summary>
    internal bool IsOfSingleTrials { get; init; }

    internal IReadOnlyList<string> BadChannels { get; init; } = [];

    internal IReadOnlyList<Projector> Projectors { get; init; } = [];

    /// <summary>What was left out when it was measured.</summary>
    internal IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Set once, by whoever read it from a file.</summary>
    internal Origin Origin { get; set; } = Origin.Memory;

    /// <summary>[channel, channel] on these channels, all of which it must have.</summary>
    internal Matrix On(IReadOnlyList<string> labels)
    {
        int[] rows = [.. labels.Select(ChannelLabels.Finder(Labels))];
        var picked = Matrix.Build.Dense(rows.Length, rows.Length, (i, j) => Values[rows[i], rows[j]]);
        bool isPositive = picked.Diagonal().All(variance => variance >= 0) && picked.Trace() > 0;
        bool isSymmetric = (picked - picked.Transposed()).Energy() <= MostAsymmetry * picked.Energy();
        if (double.IsFinite(picked.Energy()) && isPositive && isSymmetric)
            return picked;
        throw new InputException(
            "The noise covariance is not finite, symmetric and positive. "
                + "Compute it again, or leave it out to use the baseline."
        );
    }
}
