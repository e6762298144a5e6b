using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>The covariance of a recording that holds only noise, such as one at rest.</summary>
internal static class NoiseMeasurement
{
    // Each block loses its own mean, which also takes out the slowest drift.
    private const int BlockSamples = 1 << 15;

    private const int LeastSamplesPerChannel = 2;

    /// <param name="recording">Its good EEG channels are used, outside its bad spans.</param>
    /// <param name="name">What messages call it.</param>
    public static NoiseCovariance Of(Recording recording, string name)
    {
        var good = Trials.Whole(recording, ChannelChoice.Choose(recording, new Selection()), keepBad: false);
        int channels = good.Channels.Length;
        var scatter = Dense.Zeros(channels, channels);
        long freedom = 0;
        foreach (var block in good.Windows.SelectMany(window => window.Pieces(BlockSamples, recording.SampleRate)))
        {
            var samples = good.Read(block);
            samples.CentreRows();
            scatter += samples.Scatter();
            freedom += samples.ColumnCount - 1;
        }

        if (freedom < LeastSamplesPerChannel * channels)
        {
            throw new InputException(
                $"{name} has {freedom} samples of noise, too few for the covariance of {channels} channels. "
                    + "Give a longer recording."
            );
        }

        var ofSingleTrials = scatter * (recording.AveragedTrials / (double)freedom);
        string leftOut = $"Left {BadSpans.Describe(good)} of {name}, which is marked as bad, out of the noise.";
        return new NoiseCovariance(good.Labels, ofSingleTrials.ToArray())
        {
            IsOfSingleTrials = true,
            Projectors = recording.Projectors,
            Warnings = good.BadSamples > 0 ? [leftOut] : [],
        };
    }
}
