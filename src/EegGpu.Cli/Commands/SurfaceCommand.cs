using EegGpu.Cli.Options;
using EegGpu.Signals;
using EegGpu.Storage;
using EegGpu.Surfaces;

namespace EegGpu.Cli.Commands;

internal sealed class SurfaceCommand : CliCommand
{
    // The half-power point of a window's mean and the cubic between windows, in cycles a window.
    private const double Bandwidth = 0.32,
        UsualHighest = 30;

    private readonly FitOptions fit;
    private readonly Option<double?> at;
    private readonly Option<string?> mesh;
    private readonly Option<bool> phantom;
    private readonly SelectionOptions selection;
    private readonly InputOptions input;
    private readonly DeviceOptions devices;

    public SurfaceCommand()
        : base("surface", "Denoise a recording by fitting a NURBS surface to each short window.", OutputUse.Required)
    {
        fit = new FitOptions(this);
        at = this.Number("--at", "S", "The window whose surface is kept. [default: the middle one]");
        mesh = this.Text("--mesh", "FILE", "Save that surface as .ply or .obj.");
        phantom = this.Flag("--phantom", "Reconstruct a sparse, noisy Shepp-Logan phantom in place of an input.");
        (selection, input, devices) = (
            new SelectionOptions(this),
            new InputOptions(this, optional: true),
            new DeviceOptions(this)
        );
    }

    protected override void Check(Invocation call) => fit.Read(call).Validate();

    protected override void Run(Invocation call)
    {
        var (options, meshPath) = (fit.Read(call), call.SideOutput(call.Get(mesh)));
        _ = meshPath is not null && SurfaceStore.IsPly(meshPath);
        if (call.Get(phantom) == (input.Path(call) is not null))
            throw new InputException("surface takes a recording or --phantom. Give one of the two.");
        using var device = devices.Open(call);
        call.NoteDevice();
        if (call.Get(phantom))
        {
            var result = Phantom.Reconstruct(options, devices.Seed(call), device);
            call.Summary.Fact(
                    "PSNR",
                    $"{result.Psnr:F1} dB; {result.NearestPsnr:F1} dB from each pixel's nearest sample"
                )
                .Values(new { psnr = result.Psnr, nearest_psnr = result.NearestPsnr });
            call.Save(() => SurfaceStore.Build(result), options);
            return;
        }

        using var recording = input.Open(call);
        var cut = RecordingCut.Apply(recording, selection.Read(call));
        call.NoteOptions(selection.Read(call));
        call.Summary.Warnings.AddRange(cut.Warnings);
        double hertz = options.Window == 1 ? cut.SampleRate / 2 : Bandwidth * cut.SampleRate / options.Window;
        if (hertz < UsualHighest && options.Window > 1)
            call.Summary.Warnings.Add(
                $"At {cut.SampleRate:0.#} Hz a window of {options.Window} samples averages away what lies above about {hertz:0.#} Hz. Use a smaller --window to keep more."
            );
        using var fitted = new FittedSamples(cut, options, device, call.Summary.Warnings)
        {
            Cancellation = call.Cancellation,
        };
        var view = fitted.View(call.Get(at));
        call.Summary.Fact(
            "Surfaces",
            $"{fitted.Windows:N0} of {options.Window} samples ({fitted.ShortWindows} short) through {fitted.Electrodes} electrodes, keeping up to about {hertz:0.#} Hz"
        );
        call.SaveRecording(fitted.Recording, options, file => SurfaceStore.Add(file, view, fitted));
        call.SaveBeside(meshPath, path => SurfaceStore.WriteMesh(path, call.Overwrite, view));
        call.Summary.Fact(
                "Outliers",
                $"{fitted.Scores.Replaced:N0} replaced; {fitted.Scores.Stranded:N0} kept, since all their neighbours are outliers too"
            )
            .Values(
                new
                {
                    windows = fitted.Windows,
                    short_windows = fitted.ShortWindows,
                    replaced = fitted.Scores.Replaced,
                    kept = fitted.Scores.Stranded,
                    zero_mad = fitted.Scores.Unspread,
                }
            );
    }
}
