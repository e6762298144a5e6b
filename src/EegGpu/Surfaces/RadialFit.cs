using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Kernels.Linear;
using EegGpu.Kernels.Surfaces;
using EegGpu.Maps;

namespace EegGpu.Surfaces;

/// <summary>
/// Puts each sample on its electrode's ray, at the offset plus its score; fits a surface to each window; and reads the
/// score back where the ray meets it (Pothayath 2018, chapter 2).
/// </summary>
internal sealed class RadialFit
{
    /// <summary>The Newton steps that find where a ray meets a surface. The number is a choice.</summary>
    public const int RaySteps = 3;

    // In MADs: the default of FitOptions.Offset.
    private const double UsualOffset = 50;

    // A surface is one work item, so a batch holds some for every core. The numbers are choices.
    private const int SurfacesPerCore = 2;
    private const int SmallestBatch = 16;
    private const int LargestCpuBatch = 256;

    // A card takes as many surfaces as fit in a quarter of its memory, up to this.
    private const long MostGpuBytes = 2L << 30;
    private const int FloatsPerPoint = 20;

    private readonly Workspace workspace;
    private readonly FitOptions options;
    private readonly int electrodes;
    private readonly int batch;
    private readonly double offset;
    private readonly PointSet rays;

    // For the fast fit alone: [electrode of the signal, electrode of the fit].
    private readonly Buffer<float> linearMap;

    public RadialFit(Workspace workspace, ScalpPlane plane, FitOptions options, int mostWindows)
    {
        this.workspace = workspace;
        this.options = options;
        electrodes = plane.Directions.Length;
        offset = options.Offset ?? UsualOffset;

        Patch = new CapPatch(plane.Directions, options.Refinement, radius: offset);
        batch = BatchOn(workspace.Device, mostWindows: options.Fast ? electrodes : mostWindows);
        var weights = Patch.IsOnBoundary.Select(isOnBoundary => options.PullOfSample(isOnBoundary));
        Fitter = new NurbsFitter(workspace, Patch.Net, PerSample(Patch.Parameters), PerSample(weights), options, batch);
        rays = new PointSet(workspace, Patch.Parameters, batch, Patch.Directions);
        if (options.Fast)
            linearMap = workspace.Upload<float>(MeasureLinearMap());
    }

    public CapPatch Patch { get; }

    public NurbsFitter Fitter { get; }

    /// <summary>Between windows in what <see cref="Fit"/> returns.</summary>
    public int Stride => Layout.PadToLanes(electrodes);

    /// <summary>From scores as [electrode][sample] to fitted scores as [window, electrode].</summary>
    public float[] Fit(float[][] scores, int windows) =>
        options.Fast ? ApplyLinearMap(scores, windows) : Surfaces(scores, windows);

    /// <summary>Like <see cref="Fit"/>, but always by surfaces. Leaves the last batch in the fitter.</summary>
    public float[] Surfaces(float[][] scores, int windows)
    {
        var fitted = new float[windows * Stride];
        var shrinkages = new double[batch];
        for (int first = 0; first < windows; first += batch)
        {
            int surfaces = Math.Min(batch, windows - first);
            for (int surface = 0; surface < surfaces; surface++)
            {
                shrinkages[surface] = Shrinkage(scores, first + surface);
                PlaceOnRays(scores, first + surface, shrinkages[surface], Fitter.Points.TargetsOf(surface));
            }

            Fitter.Fit(surfaces, iterations: options.Fast ? 1 : options.Iterations);
            var gaps = Fitter.Probe(rays, surfaces, steps: options.Fast ? 0 : RaySteps);
            for (int surface = 0; surface < surfaces; surface++)
            {
                var target = fitted.AsSpan((first + surface) * Stride);
                ReadOffRays(gaps.AsSpan(surface * Stride), shrinkages[surface], target);
            }
        }

        return fitted;
    }

    private int BatchOn(Device device, int mostWindows)
    {
        if (!device.IsGpu)
            return Math.Clamp(SurfacesPerCore * device.Threads.Count, SmallestBatch, LargestCpuBatch);

        var shape = new BandShape(Patch.Net.Side);
        long bytesEach =
            sizeof(float) * (shape.BandLength + shape.SidesLength + (long)FloatsPerPoint * electrodes * options.Window);
        long bytes = Math.Min(device.Info.MemoryBytes / 4, MostGpuBytes);
        return (int)Math.Clamp(bytes / bytesEach, 1, mostWindows);
    }

    /// <summary>
    /// From [electrode] to [electrode, sample of a window], which is the order of a surface's points.
    /// </summary>
    private T[] PerSample<T>(IEnumerable<T> byElectrode) =>
        [.. byElectrode.SelectMany(value => Enumerable.Repeat(value, options.Window))];

    /// <summary>
    /// With fixed parameters the fit is linear, so fitting a signal at one electrode alone gives a row of its matrix.
    /// </summary>
    private float[] MeasureLinearMap()
    {
        // Each electrode's signal has a window of its own, and is as large as a score can be without being shrunk.
        var signals = new float[electrodes][];
        for (int electrode = 0; electrode < electrodes; electrode++)
        {
            signals[electrode] = new float[electrodes * options.Window];
            SamplesOf(signals[electrode], window: electrode).Fill((float)offset / 2);
        }

        float[] responses = Surfaces(signals, windows: electrodes);
        return Array.ConvertAll(responses, score => score * 2 / (float)offset);
    }

    private float[] ApplyLinearMap(float[][] scores, int windows)
    {
        // The means are read transposed, as [window, electrode].
        using var scratch = new Workspace(workspace.Device);
        var product = new MultiplyMatrices(
            Left: scratch.Upload<float>(WindowMeans(scores, windows)),
            LeftStride: 1,
            Right: linearMap,
            Product: scratch.Allocate<float>((long)windows * Stride),
            Rows: windows,
            Inner: electrodes,
            Columns: Stride
        )
        {
            LeftStep = windows,
        };
        workspace.Device.Launch(product.Items, product);
        return scratch.Download(product.Product, windows * Stride);
    }

    /// <summary>[electrode, window].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] WindowMeans(float[][] scores, int windows)
    {
        int length = options.Window;
        var means = new float[electrodes * windows];
        for (int electrode = 0; electrode < electrodes; electrode++)
        {
            float[] row = scores[electrode];
            for (int window = 0; window < windows; window++)
            {
                float sum = 0;
                foreach (float score in row.AsSpan(window * length, length))
                    sum += score;
                means[electrode * windows + window] = sum / length;
            }
        }

        return means;
    }

    /// <summary>
    /// What a window's scores are divided by to stay within half the default offset, which is the same as raising it.
    /// An offset that was given is kept as it is, or refused.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Shrinkage(float[][] scores, int window)
    {
        float lowest = 0;
        float highest = 0;
        foreach (float[] row in scores)
        {
            foreach (float score in SamplesOf(row, window))
            {
                lowest = Math.Min(lowest, score);
                highest = Math.Max(highest, score);
            }
        }

        if (options.Offset is null)
            return Math.Max(1, 2 * Math.Max(highest, -lowest) / offset);
        RequirePositiveRadius(lowest);
        return 1;
    }

    private void RequirePositiveRadius(float lowestScore)
    {
        if (offset + lowestScore <= 0)
        {
            throw new InputException(
                Invariant($"`Offset` {offset} makes a radius negative, ")
                    + Invariant($"since a sample lies {-lowestScore:F1} MADs below its median. ")
                    + "Give a larger one, or leave `Offset` out."
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PlaceOnRays(float[][] scores, int window, double shrinkage, Span<Quad> points)
    {
        int filled = 0;
        for (int electrode = 0; electrode < electrodes; electrode++)
        {
            foreach (float score in SamplesOf(scores[electrode], window))
                points[filled++] = ControlNet.ToQuad(Patch.Directions[electrode] * (offset + score / shrinkage));
        }
    }

    /// <summary>The rays start at the origin, so each gap points back along its ray.</summary>
    private void ReadOffRays(ReadOnlySpan<Point3> gaps, double shrinkage, Span<float> scores)
    {
        for (int electrode = 0; electrode < electrodes; electrode++)
        {
            double radius = -gaps[electrode].Dot(Patch.Directions[electrode]);
            scores[electrode] = (float)((radius - offset) * shrinkage);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<float> SamplesOf(float[] row, int window) => row.AsSpan(window * options.Window, options.Window);
}
