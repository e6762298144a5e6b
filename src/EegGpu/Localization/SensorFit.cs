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

    /// <summary>The root mean square of the data outside the baseline, in volts; NaN in a file that lacks it.</summary>
    public double DataRms { get; internal init; } = double.NaN;

    /// <summary>The same of the data less the model.</summary>
    public double ResidualRms { get; internal init; } = double.NaN;

    /// <summary>The share of the data's energy that the model leaves, with no whitening. Noise is part of it.</summary>
    public double ResidualVariance => Math.Pow(ResidualRms / DataRms, 2);

    internal static SensorFit Of(InverseProblem problem, Solution solution)
    {
        var data = AgainstAverage(problem.Average.Data);
        var model = AgainstAverage(RecordedModel.Of(problem, solution.Fitted));
        return new()
        {
            Channels = [.. problem.Trials.Channels.Select(row => problem.Trials.Recording.Channels[row])],
            Rank = problem.Whitener.Rank,
            Trials = Math.Max(1, problem.Contrast.Coverage.Trials.Count),
            Head = solution.Head ?? problem.Head.Description,
            Noise = solution.Noise ?? problem.Whitener.Origin,
            Data = data,
            Model = model,
            DataRms = Rms(data, less: null, problem.Average.Active),
            ResidualRms = Rms(data, less: model, problem.Average.Active),
        };
    }

    private static double Rms(NdArray<float> volts, NdArray<float>? less, int[] times)
    {
        double squares = 0;
        for (int row = 0; row < volts.Storage.Length; row += volts.Shape[1])
        {
            foreach (int time in times)
            {
                double value = (double)volts.Storage[row + time] - (less?.Storage[row + time] ?? 0);
                squares += value * value;
            }
        }

        return Math.Sqrt(squares / volts.Shape[0] / times.Length);
    }

    internal static NdArray<float> AgainstAverage(Matrix volts)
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
