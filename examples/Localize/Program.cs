using EegGpu.Compute;
using EegGpu.Formats;
using EegGpu.Localization;

using var recording = RecordingFile.Open(args[0]);
using var device = Device.Open("auto");
var result = Localizer.Localize(recording, new LocalizationOptions { Particles = 20_000 }, device);
foreach (var source in result.Sources)
    Console.WriteLine(
        $"Source at {source.Position.X * 1e3:F0}, {source.Position.Y * 1e3:F0}, {source.Position.Z * 1e3:F0} mm"
    );
