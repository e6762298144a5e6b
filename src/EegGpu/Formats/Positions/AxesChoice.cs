using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Formats.Positions;

/// <summary>Decides which way a file's axes point, and says where that is a guess or goes against the file.</summary>
internal sealed class AxesChoice
{
    // To tell where the nose points: how many standard labels it takes, and the most that they may then be off their
    // standard places, as one less the mean cosine (about 32 degrees). Both are choices.
    private const int FewestStandardLabels = 4;
    private const double MostMisfit = 0.15;

    // A patch of electrodes near the midline fits its mirror image too. So a mirror or another order of the axes must
    // fit this many times better, where the upright axes are off by more than a cap's usual 15 degrees. Choices.
    private const double ClearlyBetter = 3;
    private const double UsualMisfit = 0.035;

    private readonly string source;
    private readonly ICollection<string> warnings;
    private readonly List<(Point3 Given, Point3 Standard)> directions = [];

    /// <param name="source">What a message calls the file.</param>
    /// <param name="electrodes">Those with standard labels are the evidence.</param>
    /// <param name="sphere">The one that fits them.</param>
    /// <param name="warnings">Gets what is doubtful.</param>
    public AxesChoice(string source, IReadOnlyList<Electrode> electrodes, Sphere sphere, ICollection<string> warnings)
    {
        this.source = source;
        this.warnings = warnings;
        var names = new ElectrodeNames([.. electrodes.Select(electrode => electrode.Label)]);
        foreach (var electrode in electrodes)
        {
            if (names.Standard(electrode.Label) is { } standard)
                directions.Add((sphere.Direction(electrode.Position), Sphere.Standard.Direction(standard)));
        }
    }

    private bool HasLabels => directions.Count >= FewestStandardLabels;

    /// <summary>Standard labels show where the axes really point, whatever the format claims.</summary>
    public Axes Choose(Axes? stated, Axes? given)
    {
        if (given is { } axes)
        {
            if (Contradicts(axes.ToHead))
                warnings.Add($"With `Axes` {axes}, the positions in {source} are far from where their labels belong.");
            return axes;
        }

        if (HasLabels)
            return ByLabels(stated ?? Axes.Head);
        if (stated is null)
            warnings.Add(
                $"Nothing in {source} shows which way the nose points, so x was taken to the right ear and y to the "
                    + "nose. If that is wrong, give `Axes`: ALS has x to the nose and y to the left ear."
            );
        return stated ?? Axes.Head;
    }

    /// <summary>Whether standard labels are far from their places after this turn or mirroring.</summary>
    public bool Contradicts(Matrix3 toHead) => HasLabels && Misfit(toHead) > MostMisfit;

    private Axes ByLabels(Axes expected)
    {
        var upright = Axes.All.Where(axes => axes.IsUpright).Prepend(expected).MinBy(Misfit);
        var best = Axes.All.MinBy(Misfit);
        bool isClearlyBetter = Misfit(upright) > Math.Max(UsualMisfit, ClearlyBetter * Misfit(best));
        if (Misfit(best) <= MostMisfit && (isClearlyBetter || Misfit(upright) > MostMisfit))
        {
            string fault = best.IsMirrored ? "Left and right are swapped" : "The axes are in another order";
            warnings.Add($"{fault} in {source}, to judge by its labels. It was read as {best}; `Axes` overrides that.");
            return best;
        }

        if (Misfit(upright) <= MostMisfit)
            return upright;
        warnings.Add(
            $"The positions in {source} are far from where their 10-05 labels belong. "
                + "Check them with 'eeggpu info', and give `Axes` if the frame is wrong."
        );
        return expected;
    }

    private double Misfit(Axes axes) => Misfit(axes.ToHead);

    private double Misfit(Matrix3 toHead) => 1 - directions.Average(pair => (toHead * pair.Given).Dot(pair.Standard));
}
