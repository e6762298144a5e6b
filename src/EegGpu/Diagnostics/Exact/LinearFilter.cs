using EegGpu.Compute;
using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Particles;
using EegGpu.Kernels.Random;
using EegGpu.Resampling;

namespace EegGpu.Diagnostics.Exact;

/// <summary>The bootstrap filter of a <see cref="LinearModel"/>, which resamples at every step.</summary>
internal sealed class LinearFilter
{
    // A step's record is its largest log-weight, and then the sums of the weights and of the weighted states.
    private const int Sums = 2;
    private const int RecordLength = 1 + Sums;

    private readonly Workspace workspace;
    private readonly LinearModel model;
    private readonly int particles;
    private readonly ParticleWeights weights;
    private readonly Buffer<float>[] states;
    private readonly Rows tallies;
    private readonly Reduction reduction;
    private readonly Buffer<float> records;

    public LinearFilter(Workspace workspace, LinearModel model, ResamplingScheme scheme, int particles)
    {
        this.workspace = workspace;
        this.model = model;
        this.particles = particles;
        int slots = scheme.Capacity(particles);
        weights = new ParticleWeights(workspace, slots);
        Resampler = scheme.Create(workspace, weights, particles);
        states = [workspace.Allocate<float>(slots), workspace.Allocate<float>(slots)];
        tallies = Reduction.AllocateRows(workspace, weights.Integers.Tiles, Sums);
        reduction = new Reduction(workspace, tallies.Length, Sums);
        records = workspace.Allocate<float>(RecordLength * model.Steps.Count);
    }

    public Resampler Resampler { get; }

    public void Step(int time, long seed)
    {
        var device = workspace.Device;
        var key = new RandomKey(seed, time, RandomUse.Motion);
        var (parents, children) = (states[time % 2], states[1 - time % 2]);
        int carries = Resampler.CarriesWeights && time > 0 ? 1 : 0;
        device.Launch(
            weights.Count,
            new MoveStates(
                parents,
                Resampler.Ancestors,
                children,
                model.Steps[time],
                key,
                particles,
                carries,
                weights.Logs
            )
        );
        weights.Normalize();

        var record = records.Skip(RecordLength * time);
        device.Launch(1, new CopyFloats(weights.Largest, record));
        device.Launch(tallies.Length, new TallyStates(weights.Integers.Values, children, tallies));
        reduction.Sum(tallies, record.Skip(1));
        Resampler.Run(key.For(RandomUse.Resampling));
    }

    /// <summary>Waits for the device, and gives the estimates after each step.</summary>
    public LinearAnswer[] Answers()
    {
        Resampler.ThrowIfFaulty();
        float[] recorded = workspace.Download(records, RecordLength * model.Steps.Count);
        var answers = new LinearAnswer[model.Steps.Count];
        double logEvidence = 0;
        for (int time = 0; time < answers.Length; time++)
        {
            var record = recorded.AsSpan(RecordLength * time);
            logEvidence += record[0] + Math.Log((double)record[1] / particles);
            answers[time] = new LinearAnswer(logEvidence, Mean: (double)record[2] / record[1]);
        }

        return answers;
    }
}
