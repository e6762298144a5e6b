using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Kernels.Linear;
using EegGpu.Maps;

namespace EegGpu.Surfaces;

/// <summary>Puts each sample on its electrode's ray, at the offset plus its score; fits a surface to each window; and reads the score back where the ray meets it.</summary>
internal sealed class RadialFit
{
    private const double UsualOffset = 50;
    private const int RaySteps = 3;

    private readonly Workspace workspace;
    private readonly FitOptions options;
    private readonly PointSet rays;
    private readonly Buffer<float> linear;
    private readonly int count,
        batch;
    private readonly double offset;

    public RadialFit(Workspace workspace, ScalpPlane plane, FitOptions options)
    {
        (this.workspace, this.options, count, offset) = (
            workspace,
            options,
            plane.Directions.Length,
            options.Offset ?? UsualOffset
        );
        (Patch, batch) = (
            new CapPatch(plane.Directions, options.Refinement, offset),
            Math.Clamp(2 * Environment.ProcessorCount, 16, 256)
        );
        int[] electrodes = [.. Enumerable.Range(0, count * options.Window).Select(point => point / options.Window)];
        Fitter = new NurbsFitter(
            workspace,
            Patch.Net,
            [.. electrodes.Select(i => Patch.Parameters[i])],
            electrodes.Select(i => Patch.IsOnBoundary[i] ? options.EdgeWeight : options.Weight),
            options,
            batch
        );
        rays = new PointSet(workspace, Patch.Parameters, batch, Patch.Directions);
        if (!options.Fast)
            return;

        // With fixed parameters the fit is linear, so fitting each electrode's unit signal gives a row of its matrix.
        float[][] units =
        [
            .. Enumerable
                .Range(0, count)
                .Select(electrode => electrodes.Select(own => own == electrode ? (float)offset / 2 : 0).ToArray()),
        ];
        linear = workspace.Upload<float>(Array.ConvertAll(Surfaces(units, count), score => score * 2 / (float)offset));
    }

    public CapPatch Patch { get; }

    public NurbsFitter Fitter { get; }

    /// <summary>Between windows in what <see cref="Fit"/> returns.</summary>
    public int Stride => Layout.PadToLanes(count);

    /// <summary>From scores as [electrode][sample] to one fitted score for each window and electrode.</summary>
    public float[] Fit(float[][] scores, int windows)
    {
        if (!options.Fast)
            return Surfaces(scores, windows);
        using var scratch = new Workspace(workspace.Device);
        var product = new MultiplyMatrices(
            scratch.Upload<float>(Means(scores, windows)),
            1,
            linear,
            scratch.Allocate<float>((long)windows * Stride),
            windows,
            count,
            Stride
        )
        {
            LeftStep = windows,
        };
        workspace.Device.Launch(product.Items, product);
        return scratch.Download(product.Product, windows * Stride);
    }

    /// <summary>Leaves the last batch in the fitter.</summary>
    public float[] Surfaces(float[][] scores, int windows)
    {
        var (fitted, shrunk) = (new float[windows * Stride], new double[batch]);
        for (int first = 0; first < windows; first += batch)
        {
            int surfaces = Math.Min(batch, windows - first);
            for (int surface = 0; surface < surfaces; surface++)
                shrunk[surface] = Place(
                    scores,
                    first + surface,
                    Fitter.Points.Targets.AsSpan(surface * Fitter.Points.Tied.Count)
                );
            Fitter.Fit(surfaces, options.Fast ? 1 : options.Iterations);
            var gaps = Fitter.Probe(rays, surfaces, options.Fast ? 0 : RaySteps);
            for (int surface = 0; surface < surfaces; surface++)
            for (int electrode = 0; electrode < count; electrode++)
                fitted[(first + surface) * Stride + electrode] = (float)(
                    (-gaps[surface * Stride + electrode].Dot(Patch.Directions[electrode]) - offset) * shrunk[surface]
                );
        }

        return fitted;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Means(float[][] scores, int windows)
    {
        var means = new float[count * windows];
        for (int at = 0, length = options.Window; at < means.Length; at += windows)
        for (int window = 0; window < windows; window++)
        {
            float sum = 0;
            foreach (float score in scores[at / windows].AsSpan(window * length, length))
                sum += score;
            means[at + window] = sum / length;
        }

        return means;
    }

    /// <summary>Returns how much the scores were shrunk to stay within half the default offset, which is the same as raising it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Place(float[][] scores, int window, Span<Quad> points)
    {
        float lowest = 0,
            highest = 0;
        foreach (float[] electrode in scores)
        foreach (float score in electrode.AsSpan(window * options.Window, options.Window))
            (lowest, highest) = (Math.Min(lowest, score), Math.Max(highest, score));
        if (options.Offset + lowest <= 0)
            throw new InputException(
                Invariant(
                    $"`Offset` {offset} makes a radius negative, since a sample lies {-lowest:F1} MADs below its median. Give a larger one, or leave `Offset` out."
                )
            );
        double shrunk = options.Offset is null ? Math.Max(1, 2 * Math.Max(highest, -lowest) / offset) : 1;
        for (int electrode = 0, at = 0; electrode < count; electrode++)
            foreach (float score in scores[electrode].AsSpan(window * options.Window, options.Window))
                points[at++] = ControlNet.ToQuad(Patch.Directions[electrode] * (offset + score / shrunk));
        return shrunk;
    }
}
