using EegGpu.Recordings;

namespace EegGpu.Cleaning.Ica;

/// <summary>
/// Scores one component as each kind of artefact. Each condition is a ramp from 0 to 1, a rule is as strong as its
/// weakest condition, and a component is a clear case when a rule reaches the middle of all its ramps. The ends of the
/// ramps are choices, and docs/clean.md states the rules.
/// </summary>
/// <param name="map">Where it is on the scalp.</param>
/// <param name="course">How it runs in time.</param>
/// <param name="spectrum">Where its power lies.</param>
/// <param name="eogCorrelation">The size of its best correlation with an EOG channel; zero if there is none.</param>
/// <param name="ecgCorrelation">The same with an ECG channel.</param>
/// <param name="unexplained">What <see cref="BrainDipoles.Unexplained"/> says of its map.</param>
internal sealed class ArtefactRules(
    ComponentMap map,
    ComponentCourse course,
    ComponentSpectrum spectrum,
    double eogCorrelation,
    double ecgCorrelation,
    Lazy<double?> unexplained
)
{
    // Eye movements have their power below this.
    private const double SlowHertz = 5;

    // Muscle has more power in the upper band, and the brain in the lower. Half the rate may cut the upper one short.
    private const double BrainLowHertz = 2;
    private const double BrainHighHertz = 15;
    private const double MuscleLowHertz = 20;
    private const double MuscleHighHertz = 45;
    private const double NarrowestMuscleBandHertz = 5;

    // A fast rhythm of the brain has its power within this width, where a muscle spreads its own.
    private const double RhythmWidthHertz = 10;

    // A muscle lies just under the skin, so few electrodes see it.
    private const int MuscleElectrodes = 4;

    // A heartbeat's spike is over by this time, when the autocorrelation of a slower wave is still above this.
    private const double SpikeSeconds = 0.08;
    private const double MostAfterSpike = 0.2;

    // Beats are 0.4 to 1.5 s apart, which is 150 to 40 a minute.
    private const double ShortestBeatSeconds = 0.4;
    private const double BeatRangeSeconds = 1.1;
    private const double BeatSlackSeconds = 0.06;

    // A blink still has its power after this time, and the spike of a discharge does not.
    private const double BlinkSeconds = 0.04;

    private const double MainsHalfWidthHertz = 1;

    // Among fewer electrodes, a source in the brain may well show at only one.
    private const int FewestForChannelNoise = 8;

    // At its middle, a dipole leaves 15% of the map: EEGLAB's customary limit for a source in the brain.
    private static readonly Ramp NoDipole = new(0.1, 0.2);

    // Eye.
    private static readonly Ramp FollowsEog = new(0.6, 0.9);
    private static readonly Ramp ResemblesEog = new(0.2, 0.5);
    private static readonly Ramp FarAboveBack = new(3, 7);
    private static readonly Ramp Slow = new(0.3, 0.6);
    private static readonly Ramp VerySlow = new(0.7, 0.9);
    private static readonly Ramp InBursts = new(4, 10);
    private static readonly Ramp Lasting = new(0.1, 0.3);
    private static readonly Ramp OpposedAtTemples = new(0.4, 0.8);

    // Muscle.
    private static readonly Ramp RisingSpectrum = new(1, 3);
    private static readonly Ramp Focal = new(0.4, 0.7);
    private static readonly Ramp Broad = new(0.65, 0.45);

    // Heart.
    private static readonly Ramp FollowsEcg = new(0.3, 0.7);
    private static readonly Ramp Spiky = new(3, 7);
    private static readonly Ramp Recurring = new(0.2, 0.4);

    // Line noise.
    private static readonly Ramp MostlyMains = new(0.3, 0.7);

    // Channel noise.
    private static readonly Ramp OnOneElectrode = new(0.9, 0.98);
    private static readonly Ramp DominatesElectrode = new(0.3, 0.7);

    private double? beats;

    /// <summary>From 0 to 1, in the order of <see cref="Decomposition.Kinds"/>.</summary>
    public double[] Scores() => [Eye(), Muscle(), Heart(), LineNoise(), ChannelNoise()];

    /// <summary>Whether it beats as a heart does, and is kept because it may come from the brain.</summary>
    public bool MayBeDischarges => Beats >= Decomposition.ClearScore && Heart() < Decomposition.ClearScore;

    /// <summary>Three rules ask for it, and it is costly.</summary>
    private double Beats => beats ??= MeasureBeats();

    /// <summary>Follows the EOG, or has its peak at the forehead's lower edge and moves as eyes do.</summary>
    private double Eye()
    {
        double frontal = FarAboveBack.At(map.ForeheadOverBack());
        return Math.Max(FollowsEog.At(eogCorrelation), Math.Min(frontal, MovesAsEyesDo()));
    }

    /// <summary>
    /// Slow, and either in bursts as blinks are, or resembling the EOG, or opposite at the temples as glances are.
    /// Eyes do not beat, as discharges behind the forehead may.
    /// </summary>
    private double MovesAsEyesDo()
    {
        double slowShare = spectrum.ShareBelow(SlowHertz);
        double blinks = Math.Min(InBursts.At(course.Kurtosis), Lasting.At(course.Recurrence(BlinkSeconds)));
        double likeEog = ResemblesEog.At(eogCorrelation);
        double glances = Math.Min(OpposedAtTemples.At(map.TempleOpposition()), VerySlow.At(slowShare));
        double looks = Math.Min(Slow.At(slowShare), Math.Max(Math.Max(blinks, likeEog), glances));
        return looks == 0 ? 0 : Math.Min(looks, 1 - Beats);
    }

    /// <summary>Denser at high frequencies than at low ones, on a few electrodes, and no rhythm of the brain.</summary>
    private double Muscle()
    {
        double highest = Math.Min(MuscleHighHertz, spectrum.HighestFrequency);
        if (highest <= MuscleLowHertz + NarrowestMuscleBandHertz)
            return 0;
        double rise = spectrum.PerHertz(MuscleLowHertz, highest) / spectrum.PerHertz(BrainLowHertz, BrainHighHertz);
        double looks = Math.Min(RisingSpectrum.At(rise), Focal.At(map.ShareOfStrongest(MuscleElectrodes)));
        double broad = Broad.At(spectrum.ShareOfBestBand(RhythmWidthHertz, above: BrainHighHertz));
        return Math.Max(Math.Min(looks, broad), UnlessFromBrain(looks));
    }

    /// <summary>Follows the ECG, or beats and is not from the brain, as periodic discharges are.</summary>
    private double Heart() => Math.Max(FollowsEcg.At(ecgCorrelation), UnlessFromBrain(Beats));

    /// <summary>A score from the rhythm stands only where no dipole in the brain can explain the map.</summary>
    private double UnlessFromBrain(double score) =>
        score == 0 ? 0 : Math.Min(score, NoDipole.At(unexplained.Value ?? 0));

    /// <summary>Narrow spikes that recur at the rate of a pulse.</summary>
    private double MeasureBeats()
    {
        // The search for a period is the costly part, so it comes last.
        double spiky = Spiky.At(course.Kurtosis);
        if (spiky == 0 || course.Recurrence(SpikeSeconds) > MostAfterSpike)
            return 0;
        double recurrence = course.BestRecurrence(ShortestBeatSeconds, BeatRangeSeconds, BeatSlackSeconds);
        return Math.Min(spiky, Recurring.At(recurrence));
    }

    /// <summary>Has its power at one of the two mains frequencies.</summary>
    private double LineNoise()
    {
        double ShareAround(double hertz) => spectrum.Share(hertz - MainsHalfWidthHertz, hertz + MainsHalfWidthHertz);
        return MostlyMains.At(Math.Max(ShareAround(hertz: 50), ShareAround(hertz: 60)));
    }

    /// <summary>Lies on one electrode, and is much of what that electrode records.</summary>
    private double ChannelNoise()
    {
        if (map.Electrodes < FewestForChannelNoise)
            return 0;
        double alone = OnOneElectrode.At(map.ShareOfStrongest(electrodes: 1));
        return Math.Min(alone, DominatesElectrode.At(map.ShareOfPeakElectrodesVariance()));
    }

    /// <summary>Runs in a line from 0 to 1 between two values. A value that is not a number gives 0.</summary>
    private readonly record struct Ramp(double From, double To)
    {
        public double At(double value) => double.IsNaN(value) ? 0 : Math.Clamp((value - From) / (To - From), 0, 1);
    }
}
