using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Localization;

/// <summary>The data that sources were fitted to, and their model of it.</summary>
public sealed class SensorFit
{
    internal SensorFit() { }

    /// <summary>The channels that were used, with their positions where known.</summary>
    public IReadOnlyList<Channel> Channels { get; internal init; } = [];

    /// <summary>How many independent signals they hold.</summary>
    public int Rank { get; internal init; }

    /// <summary>How many trials were averaged; 1 for data that was continuous or averaged already.</summary>
    public int Trials { get; internal init; } = 1;

    /// <summary>The head model, for people to read.</summary>
    public string Head { get; internal init; } = "";

    /// <summary>Where the noise covariance came from, for people to read.</summary>
    public string Noise { get; internal init; } = "";

    /// <summary>[channel, time] in volts, less the baseline and against the average reference.</summary>
    public NdArray<float> Data { get; internal init; } = NdArray<float>.Empty;

    /// <summary>What the sources give there, likewise.</summary>
    public NdArray<float> Model { get; internal init; } = NdArray<float>.Empty;

    internal static SensorFit Of(InverseProblem problem, Matrix model) =>
        new()
        {
            Channels = [.. problem.Trials.Channels.Select(row => problem.Trials.Recording.Channels[row])],
            Rank = problem.Whitener.Rank,
            Trials = problem.Average.TrialCount,
            Head = problem.Head.Description,
            Noise = problem.Whitener.Origin,
            Data = AgainstAverage(problem.Average.Data),
            Model = AgainstAverage(model),
        };

    private static NdArray<float> AgainstAverage(Matrix volts)
    {
        int times = volts.ColumnCount;
        var referenced = new float[volts.RowCount * times];
        for (int time = 0; time < times; time++)
        {
            var sample = volts.ColumnSpan(time);
            double mean = 0;
            foreach (double value in sample)
                mean += value / sample.Length;
            for (int channel = 0; channel < sample.Length; channel++)
                referenced[channel * times + time] = (float)(sample[channel] - mean);
        }

        return new NdArray<float>(referenced, volts.RowCount, times);
    }
}
