using EegGpu.Compute;
using EegGpu.Kernels.Particles;
using EegGpu.Kernels.Random;

namespace EegGpu.Localization.Filter;

/// <summary>One sample on the device.</summary>
/// <param name="MinusValues">Minus the data, padded like a row of the gains: adding fields gives a residual.</param>
/// <param name="Energy">Its squared length.</param>
/// <param name="Precision">One over the variance of its noise.</param>
/// <param name="Ahead">The pattern of the samples that come soon after, on any scale.</param>
internal readonly record struct Observation(
    Buffer<float> MinusValues,
    float Energy,
    float Precision,
    Buffer<float> Ahead
);

/// <summary>How a filter makes its children and weighs them. Both ways have the same posterior.</summary>
internal interface IProposal
{
    void Propagate(int particles, MoveParticles move, Observation sample);
}

/// <summary>The paper's: moments take a blind step, and the likelihood judges it. It needs a precision of 1.</summary>
internal sealed class BlindProposal(Device device, DipoleModel model) : IProposal
{
    public void Propagate(int particles, MoveParticles move, Observation sample) =>
        device.Launch(
            particles,
            move,
            new WeighParticles(move.Children, model.Gains, sample.MinusValues, move.LogWeights)
        );
}

/// <summary>
/// Only places are drawn blindly. The data is linear in the moments, so their step is drawn from its posterior (Doucet,
/// Godsill and Andrieu 2000). That takes a small matrix for each particle, so particles go in batches.
/// </summary>
internal sealed class AdaptedProposal : IProposal
{
    /// <summary>The most device memory that a batch takes.</summary>
    public const int MostBytes = 48 << 20;

    private readonly Device device;
    private readonly DipoleModel model;
    private readonly LaneTable overlaps;
    private readonly Buffer<float> ownOverlaps;
    private readonly int batch;

    public AdaptedProposal(Workspace workspace, DipoleModel model, int particles)
    {
        device = workspace.Device;
        this.model = model;
        int length = Overlaps.LengthFor(model.Dynamics.MostDipoles);
        int mostFitting = MostBytes / (length * sizeof(float));
        batch = Layout.PadToTiles(Math.Min(particles, Math.Min(device.Breadth, mostFitting)));
        overlaps = new LaneTable(workspace.Allocate<float>((long)batch * length), length);
        ownOverlaps = workspace.Allocate<float>((long)model.Gains.Points * MeasureOwnOverlaps.PerPoint);
        device.Launch(model.Gains.Points, new MeasureOwnOverlaps(model.Gains, ownOverlaps));
    }

    public void Propagate(int particles, MoveParticles move, Observation sample)
    {
        var placesOnly = model.Dynamics with { BirthMoment = 0, MomentStep = 0, StrengthStep = 0 };
        device.Launch(particles, move with { Dynamics = placesOnly });

        var key = move.Key.For(RandomUse.Moments);
        for (int first = 0; first < particles; first += batch)
        {
            var part = new Overlaps(overlaps, first);
            device.Launch(
                Layout.PadToLanes(Math.Min(batch, particles - first)),
                new MeasureOverlaps(move.Children, model.Gains, ownOverlaps, sample.MinusValues, part),
                new DrawMoments(
                    move.Children,
                    part,
                    model.Dynamics,
                    sample.Energy,
                    sample.Precision,
                    key,
                    move.LogWeights
                )
            );
        }
    }
}
