using EegGpu.Compute;
using EegGpu.Kernels.Linear;

namespace EegGpu.Maps;

/// <summary>
/// Turns electrode values into frames on the device. A spline is linear in its values, so a batch of frames is one
/// matrix product with the <see cref="ElectrodePictures"/>. The spline runs on past the scalp, which so has no edge to
/// track.
/// </summary>
internal sealed class MapRenderer
{
    /// <summary>The frames in one product.</summary>
    public const int Batch = 16;

    /// <summary>Frames are in grey levels from minus this to this: the scale that alpha and the PSNR assume.</summary>
    public const double HalfScale = 127.5;

    // The limit on any device, however large. It is a choice.
    private const double MostBytes = 8e9;

    private readonly Device device;
    private readonly FrameLayout layout;
    private readonly int electrodes;
    private readonly Buffer<float> pictures;

    // [frame, electrode] of one batch.
    private readonly Buffer<float> values;

    // [frame, pixel]. The two take turns, so that a batch's last frame outlasts the drawing of the next.
    private Buffer<float> current;
    private Buffer<float> spare;

    public MapRenderer(Workspace workspace, ScalpPlane plane, FrameLayout layout, MapMethod method)
        : this(workspace, layout, plane.Electrodes.Length, UploadPictures(workspace, plane, layout, method)) { }

    private MapRenderer(Workspace workspace, FrameLayout layout, int electrodes, Buffer<float> pictures)
    {
        device = workspace.Device;
        this.layout = layout;
        this.electrodes = electrodes;
        this.pictures = pictures;
        values = workspace.Allocate<float>(Batch * electrodes);
        current = workspace.Allocate<float>(Batch * layout.Length);
        spare = workspace.Allocate<float>(Batch * layout.Length);
    }

    /// <summary>Another renderer of the same pictures, for a branch of the device.</summary>
    public MapRenderer CopyTo(Workspace workspace) => new(workspace, layout, electrodes, pictures);

    /// <summary>Each frame from its origin. It stays whole until the frame after the next is asked for.</summary>
    /// <param name="volts">[electrode, frame].</param>
    /// <param name="ranges">[frame]: the volts at the end of the colour scale.</param>
    public IEnumerable<Buffer<float>> Frames(Matrix volts, double[] ranges)
    {
        var levels = new float[Batch * electrodes];
        for (int first = 0; first < volts.ColumnCount; first += Batch)
        {
            int frames = Math.Min(Batch, volts.ColumnCount - first);
            FillLevels(levels, volts, ranges, first, frames);
            var batch = Draw(levels, frames);
            for (int frame = 0; frame < frames; frame++)
                yield return batch.Skip(frame * layout.Length + layout.Origin);
        }
    }

    private static Buffer<float> UploadPictures(
        Workspace workspace,
        ScalpPlane plane,
        FrameLayout layout,
        MapMethod method
    )
    {
        RequireMemory(workspace.Device, layout, plane.Electrodes.Length);
        var pictures = workspace.Allocate<float>((long)plane.Electrodes.Length * layout.Length);
        new ElectrodePictures(plane, layout, method).Upload(workspace.Device, pictures);
        return pictures;
    }

    private static void RequireMemory(Device device, FrameLayout layout, int electrodes)
    {
        long bytes = (long)sizeof(float) * layout.Length * (electrodes + 2 * Batch);
        if (bytes > Math.Min(device.Info.MemoryBytes / 2, MostBytes))
        {
            throw device.TooSmall(
                $"Maps of {layout.Size} pixels from {electrodes} electrodes need {Wording.Bytes(bytes)} "
                    + "of working memory. Choose a smaller `Size`.",
                bytes
            );
        }
    }

    /// <summary>Some frames' volts as grey levels, [frame, electrode].</summary>
    private void FillLevels(float[] levels, Matrix volts, double[] ranges, int first, int frames)
    {
        for (int frame = 0; frame < frames; frame++)
        {
            int time = first + frame;
            for (int electrode = 0; electrode < electrodes; electrode++)
                levels[frame * electrodes + electrode] = (float)(volts.At(electrode, time) * HalfScale / ranges[time]);
        }
    }

    private Buffer<float> Draw(float[] levels, int frames)
    {
        (current, spare) = (spare, current);
        device.Upload<float>(levels, values);
        var product = new MultiplyMatrices(
            Left: values,
            LeftStride: electrodes,
            Right: pictures,
            Product: current,
            Rows: frames,
            Inner: electrodes,
            Columns: layout.Length
        )
        {
            IsInStrips = 1,
        };
        device.Launch(product.Items, product);
        return current;
    }
}
