using EegGpu.Cli.Options;
using EegGpu.Storage;
using EegGpu.Surfaces;

namespace EegGpu.Cli.Commands;

internal sealed class SurfaceCommand : CliCommand
{
    private readonly FitArguments fit;
    private readonly Option<double?> at;
    private readonly Option<string?> mesh;
    private readonly Option<bool> phantom;
    private readonly SelectionArguments selection;
    private readonly InputArguments input;
    private readonly DeviceArguments devices;

    public SurfaceCommand()
        : base("surface", "Denoise a recording by fitting a NURBS surface to each short window.", OutputUse.Required)
    {
        fit = new FitArguments(this);
        at = this.Number("--at", "S", "The window whose surface is kept. [default: the middle one]");
        mesh = this.Text("--mesh", "FILE", "Save that surface as .ply or .obj.");
        phantom = this.Flag("--phantom", "Reconstruct a sparse, noisy Shepp-Logan phantom in place of an input.");
        selection = new SelectionArguments(this);
        input = new InputArguments(this, optional: true);
        devices = new DeviceArguments(this);
    }

    protected override void Check(Invocation call) => ReadOptions(call).Validate();

    protected override void Run(Invocation call)
    {
        bool hasInput = input.Path(call) is not null;
        if (call.Get(phantom) == hasInput)
            throw new InputException("surface takes a recording or --phantom. Give one of the two.");
        if (hasInput)
            FitRecording(call);
        else
            FitPhantom(call);
    }

    private static MeshFormat FormatOf(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".ply" => MeshFormat.Ply,
            ".obj" => MeshFormat.Obj,
            _ => throw new InputException($"--mesh is '{path}'. Give a name that ends in .ply or .obj."),
        };

    private void FitPhantom(Invocation call)
    {
        using var device = devices.Open(call);
        var result = SurfaceFitter.FitPhantom(fit.Read(call), device, devices.Seed(call));
        call.NoteDevice(device);
        call.Summary.Fact("PSNR", $"{result.Psnr:F1} dB; {result.NearestPsnr:F1} dB from each pixel's nearest sample")
            .Value("psnr", result.Psnr)
            .Value("nearest_psnr", result.NearestPsnr);
        call.Save(result);
    }

    private void FitRecording(Invocation call)
    {
        string? meshPath = call.SideOutput(call.Get(mesh));
        var meshFormat = meshPath is null ? default : FormatOf(meshPath);
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var result = SurfaceFitter.Fit(recording, ReadOptions(call), device, call.Cancellation);
        using var fitted = result.Recording;

        string length = Wording.Count(result.Options.Fit.Window, "sample");
        string windows = $"{result.Windows:N0} of {length} ({result.ShortWindows} short)";
        string kept = $"keeping up to about {result.Bandwidth:0.#} Hz";
        call.NoteDevice(device);
        call.Summary.Warn(result.Warnings);
        call.Summary.Fact("Surfaces", $"{windows} through {result.Electrodes} electrodes, {kept}");
        call.Save(result);
        call.SaveBeside(meshPath, path => Export.Mesh(path, result.View, meshFormat, call.Overwrite));

        var outliers = result.Outliers();
        string stranded = $"{outliers.Kept:N0} kept, since their neighbours bear them out";
        call.Summary.Fact("Outliers", $"{outliers.Replaced:N0} replaced; {stranded}")
            .Value("windows", result.Windows)
            .Value("short_windows", result.ShortWindows)
            .Value("replaced", outliers.Replaced)
            .Value("kept", outliers.Kept)
            .Value("zero_mad", result.ZeroMad);
    }

    private SurfaceOptions ReadOptions(Invocation call) =>
        new()
        {
            Selection = selection.Read(call),
            Fit = fit.Read(call),
            At = call.Get(at),
        };
}
