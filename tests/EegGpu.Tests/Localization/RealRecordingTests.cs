namespace EegGpu.Tests.Localization;

public class RealRecordingTests : Scratch
{
    // The positions are those of the MEG that was recorded at the same time.
    [SkippableTheory]
    [InlineData("left", 15, -59, 67, true, 20)]
    [InlineData("left", 15, -59, 67, false, 30)]
    [InlineData("right", -18, -57, 66, true, 20)]
    [InlineData("right", -18, -57, 66, false, 30)]
    public void VisualResponsesLieNearTheirMegPositions(
        string side,
        double x,
        double y,
        double z,
        bool useBem,
        double millimetres
    )
    {
        object[] head = useBem ? ["--head", Needs.Recording("hdf5/sample-head.h5")] : [];
        string file = Needs.Recording($"hdf5/{side}-visual.h5");
        Run(["localize", file, "--from", 0.08, "--to", 0.11, "-o", In("out.h5"), .. head]).Succeeded();
        var strongest = Numbers(In("out.h5"), "sources/positions").ToPoints()[0] * 1000;
        Assert.InRange(strongest.DistanceTo(new Point3(x, y, z)), 0, millimetres);
    }

    [SkippableFact]
    public void TheTargetTasksAverageHasItsKnownPeak()
    {
        using var recording = EegGpu.Formats.RecordingFile.Open(Needs.Recording("hdf5/target-task.h5"));
        var trials = recording.Cut(new Selection { Event = "square" });
        var average = trials.Average(removeOffset: true);
        var (channel, time, peak) = average.Data.EnumerateIndexed().MaxBy(entry => entry.Item3);
        Assert.Equal(80, average.TrialCount);
        Assert.Equal("F4", trials.Labels[channel]);
        Assert.Equal(391, Math.Round(average.Times[time] * 1000));
        Assert.Equal(33.6e-6, peak, 0.3e-6);
    }

    [SkippableFact]
    public void TheTutorialsBroadResponseIsNotPlacedUnderTheBrain()
    {
        string tutorial = Needs.Recording("eeglab/eeglab_data.set");
        Run("clean", tutorial, "--highpass", 1, "--ica", "-o", In("clean.h5")).Succeeded();

        var outcome = Run("localize", In("clean.h5"), "--event", "square", "--particles", 500, "-o", In("out.h5"));

        Assert.Contains("sought again", outcome.Succeeded().Error, StringComparison.Ordinal);
        Assert.All(Numbers(In("out.h5"), "sources/mni").ToPoints(), place => Assert.InRange(place.Z, -0.025, 0.08));
    }

    [SkippableFact]
    public void TheTargetTaskIsLocalizedAveragedAndContinuous()
    {
        Needs.Time();
        string file = Needs.Recording("hdf5/target-task.h5");
        var averaged = Run("localize", file, "--event", "square", "--particles", 5000, "--json").Succeeded();

        // In microvolts, since the whitened share depends on the model of the noise.
        Assert.InRange((double)averaged.Json["residual_variance"]!, 0, 0.25);

        Run("localize", file, "--particles", 200, "--births", "uniform", "-o", In("out.h5")).Succeeded();
        Assert.Equal(30_504, Numbers(In("out.h5"), "filter/ess").Count(size => size >= 0.999));
    }
}
