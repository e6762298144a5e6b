using EegGpu.Anatomy;
using EegGpu.Electrodes;
using EegGpu.HeadModels;

namespace EegGpu.Localization.Places;

/// <summary>Says where sources lie in the anatomy: in MNI space, in an atlas and on an MRI.</summary>
internal sealed class Annotation
{
    // A region with less of a source's posterior than this is not named.
    private const double LeastShare = 0.01;

    // The sphere's outline is that of 1,280 triangles.
    private const int SphereLevels = 3;

    private readonly InverseProblem problem;
    private readonly HeadAnatomy? anatomy;
    private readonly Sphere? sphere;
    private readonly MniBasis basis;
    private readonly Stage stage;

    // Both lie on the stage.
    private readonly Atlas? atlas;
    private readonly (Volume Volume, string Name)? image;

    public Annotation(InverseProblem problem, LocalizationOptions options)
    {
        this.problem = problem;
        anatomy = options.Head?.Anatomy;
        var channels = problem.Trials.Recording.Channels.Where(channel => channel.IsEeg).ToArray();
        sphere = options.Head is null ? Sphere.OfScalp(problem.Trials.Positions) : null;
        if (sphere is not null)
            channels = [.. problem.Trials.Channels.Select(row => problem.Trials.Recording.Channels[row])];

        var toMni = anatomy?.ToMni ?? MniScalp.Of(options.Head?.Electrodes ?? channels, onSphere: sphere is not null);
        basis = anatomy switch
        {
            { ToMni: not null, IsTemplate: true } => MniBasis.Template,
            { ToMni: not null } => MniBasis.Subject,
            _ => toMni is null ? MniBasis.None : MniBasis.Electrodes,
        };
        stage = Stage.Of(toMni, Point3.Mean(problem.Head.Points));
        if (options.Atlas is not null && !stage.IsMni)
        {
            throw new InputException(
                "`Atlas` needs MNI coordinates, and neither the head model nor the recording gives them. "
                    + "Add `Subject`, or the electrodes' positions with `Electrodes`."
            );
        }

        problem.Warnings.AddRange(options.Atlas?.Warnings ?? []);
        atlas = options.Atlas ?? anatomy?.Segmentation?.Moved(stage.FromHead);
        if (anatomy?.Image is { } own)
            image = (own.Moved(stage.FromHead), $"the MRI of {anatomy.Subject}");
        else if (options.Template is { } template && stage.IsMni)
            image = (template.Image, $"the template {template.Name}");
    }

    /// <summary>In metres; zero for any head but the sphere, since they hold only a brain.</summary>
    public double DepthBelowCerebrum(Point3 place) =>
        sphere is not null && stage.IsMni ? CerebrumFloor.DepthOf(stage.FromHead.Move(place)) : 0;

    public Source Locate(Source source)
    {
        var posterior = source.Posterior
            ?? Cloud.Gaussian(source.Position, CovarianceOf(source), problem.Head.PlaceError);
        return source.At(stage.IsMni ? stage.FromHead.Move(source.Position) : null, posterior, RegionsOf(posterior));
    }

    public SourceAnatomy Describe(IReadOnlyList<Source> sources)
    {
        IEnumerable<byte> Through(Source source) =>
            Enumerable.Range(0, 3).SelectMany(axis => stage.GreyLevels(image?.Volume, axis, source.Position));
        return new SourceAnatomy(stage)
        {
            Basis = basis,
            ToMri = anatomy?.ToMri,
            Atlas = atlas?.Name ?? "",
            Image = image?.Name ?? "",
            Surfaces = Outlines(),
            IsSphere = sphere is not null,
            Slices = image is null
                ? null
                : new([.. sources.SelectMany(Through)], sources.Count, 3, Stage.Pixels, Stage.Pixels),
        };
    }

    private static Matrix CovarianceOf(Source source) => Matrix.Build.Dense(3, 3, source.Covariance.Storage);

    private Mesh[] Outlines()
    {
        if (sphere is not { } scalp)
            return anatomy?.Surfaces is [var inner, _, var outer] ? [inner, outer] : [];
        var brain = scalp with { Radius = scalp.Radius * ThreeShellModel.BrainRadius };
        return [Subdivision.Of(brain, SphereLevels), Subdivision.Of(scalp, SphereLevels)];
    }

    private RegionShare[] RegionsOf(Cloud posterior)
    {
        if (atlas is null)
            return [];
        var chances = posterior.On(stage);
        Dictionary<string, double> shares = [];
        for (int voxel = 0; voxel < chances.Values.Length; voxel++)
        {
            int label = chances.Values[voxel] > 0 ? (int)atlas.Labels.Nearest(chances.CentreOf(voxel)) : 0;
            if (label != 0 && atlas.Names.TryGetValue(label, out string? name))
                shares[name] = shares.GetValueOrDefault(name) + chances.Values[voxel];
        }

        var named = shares.Where(region => region.Value >= LeastShare).OrderByDescending(region => region.Value);
        return [.. named.Select(region => new RegionShare(region.Key, region.Value))];
    }
}
