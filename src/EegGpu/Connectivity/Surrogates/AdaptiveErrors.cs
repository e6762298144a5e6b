using EegGpu.Connectivity.Models;
using EegGpu.Kernels.Autoregression;

namespace EegGpu.Connectivity.Surrogates;

/// <summary>
/// An adaptive model's errors at each of its times: what its filter makes of the fixed model's residuals, with random
/// signs. The filter's own surprises would not do, since it scales them for a drift that may not be there.
/// </summary>
internal sealed class AdaptiveErrors : ICoefficientErrors
{
    private readonly AdaptiveShape shape;

    // [time, trial, signal], in the order of the filter's updates.
    private readonly float[] innovations;

    // [time, trial]: which sample of the recording each update is.
    private readonly int[] samples;

    public AdaptiveErrors(AdaptiveShape shape, Mvar model)
    {
        this.shape = shape;
        innovations = new float[shape.DataLength];
        samples = new int[shape.Samples * shape.Trials];
        var runs = shape.Signals.Runs;
        var residuals = runs.WithPieces(model.ResidualsOf);
        double restored = Math.Sqrt(model.ResidualShortfall);
        foreach (var (trial, course) in residuals.Courses().Index())
        {
            int firstSample = runs.FirstSampleOf(trial);
            for (int time = 0; time < shape.Samples; time++)
            {
                int update = time * shape.Trials + trial;
                samples[update] = firstSample + time;
                for (int signal = 0; signal < shape.Count; signal++)
                {
                    double innovation = course.At(signal, time) * restored / shape.Scales[signal];
                    innovations[update * shape.Count + signal] = (float)innovation;
                }
            }
        }

        Parts = runs.SampleCount;
    }

    public int Parts { get; }

    public IEnumerable<int> Draw(SurrogateBatch batch, Buffer<float> errors) => Tracker(batch, errors).Run();

    /// <summary>The data's filter, which keeps the surrogates' errors up to date as it runs.</summary>
    public CoefficientTracker Tracker(SurrogateBatch batch, Buffer<float> errors)
    {
        var workspace = batch.Workspace;
        var allInnovations = workspace.Upload<float>(innovations);
        var allSamples = workspace.Upload<int>(samples);
        return new CoefficientTracker(workspace, shape, Follow);

        void Follow(UpdateLog log, int first, int updates)
        {
            var own = allInnovations.Skip(first * shape.Count);
            var follow = new FollowErrors(log, updates, own, allSamples.Skip(first), batch.Signs, shape.Count, errors);
            workspace.Device.Launch(shape.Count * batch.Lanes, follow);
        }
    }
}
