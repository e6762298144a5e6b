using EegGpu.Anatomy;
using EegGpu.Compute;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Heads;

/// <summary>Makes a head model from anatomy.</summary>
public static class HeadBuilder
{
    // The equations of more would pass 2^31 numbers.
    private const int MostVertices = 40_000;

    private const int ProgressSteps = 100;

    private static readonly double[] UsualConductivities = [0.3, 0.006, 0.3];

    /// <summary>
    /// Puts a recording's electrodes on a subject's scalp, and computes their boundary-element lead field.
    /// </summary>
    /// <exception cref="InputException">
    /// The surfaces, the electrodes or the options cannot be used. This is found before the long work starts.
    /// </exception>
    public static HeadResult Build(
        Subject subject,
        Recording recording,
        HeadOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        List<string> warnings = [.. subject.Warnings];
        var anatomy = subject.Anatomy with { Surfaces = SurfacesOf(subject, options.Triangles, device.Threads) };
        var cap = CapPlacement.Of(subject, anatomy.Surfaces[^1], recording, options.Align, warnings);
        var toHead = cap.ToHead;
        Point3[] points =
        [
            .. BrainGrid
                .Of(anatomy.Surfaces[0], subject.Brain, options.GridSpacing, device.Threads)
                .Select(toHead.Move),
        ];
        anatomy = anatomy.Moved(toHead);

        double[] conductivities = [.. options.Conductivities ?? subject.Conductivities ?? UsualConductivities];
        var resolved = options with { Conductivities = conductivities, Align = cap.Alignment };
        var model = new BoundaryElements(device, anatomy.Surfaces, conductivities);
        RequireRoom(device, anatomy, model.Bytes(cap.Feet.Length));
        var transfer = model.Transfer(cap.Feet, Reporter("Solving the head"));
        float[,,] gains = model.Gains(transfer, points, Reporter("Computing fields"));

        var head = new LeadField(points, gains, cap.Labels)
        {
            Anatomy = anatomy,
            Electrodes =
            [
                .. cap.Electrodes.Select(electrode => new Channel(electrode.Label, Position: electrode.Position)),
            ],
            Model = Invariant($"boundary elements of {subject.Name}, skull {conductivities[1]} S/m"),
            Origin = subject.Origin,
            Warnings = warnings,
        };
        var provenance = Provenance.Of(
            "head",
            Settings.ToJson(resolved),
            recording.Origin.With(subject.Origin),
            device.Info.Name
        );
        return new HeadResult(new RunNotes(provenance, [.. recording.Warnings, .. warnings]), head)
        {
            Options = resolved,
            Placement = cap.Description,
            Electrodes = cap.Electrodes,
        };

        Action<double> Reporter(string stage) =>
            share =>
            {
                cancellation.ThrowIfCancellationRequested();
                progress?.Report(new WorkProgress(stage, (long)(share * ProgressSteps), ProgressSteps));
            };
    }

    /// <summary>It is the coarser surfaces that must not cross, since those are the ones used.</summary>
    internal static Mesh[] SurfacesOf(Subject subject, int mostTriangles, HostThreads threads)
    {
        if (subject.LackOfSurfaces is { } lack)
            throw new InputException(lack);
        Mesh[] surfaces = [.. subject.Anatomy.Surfaces.Select(surface => Subdivision.Coarsen(surface, mostTriangles))];
        Nesting.Require([.. subject.SurfaceNames.Zip(surfaces, (name, surface) => new Layer(name, surface))], threads);
        return surfaces;
    }

    private static void RequireRoom(Device device, HeadAnatomy anatomy, long bytes)
    {
        int vertices = anatomy.Surfaces.Sum(surface => surface.Vertices.Length);
        if (vertices <= MostVertices && bytes <= device.Info.MemoryBytes)
            return;
        throw device.TooSmall(
            Invariant($"The surfaces have {vertices:N0} vertices, and their equations take {Wording.Bytes(bytes)}. ")
                + Invariant($"The limits are {MostVertices:N0} and {Wording.Bytes(device.Info.MemoryBytes)}. ")
                + "Lower `Triangles`, or thin them with mne.decimate_surface.",
            bytes
        );
    }
}
