// From a raw recording to a report. Usage: RawToReport RECORDING FOLDER [EVENT]
using EegGpu;
using EegGpu.Cleaning;
using EegGpu.Compute;
using EegGpu.Connectivity;
using EegGpu.Flow;
using EegGpu.Formats;
using EegGpu.Localization;
using EegGpu.Recordings;
using EegGpu.Reports;
using EegGpu.Results;
using EegGpu.Storage;

if (args.Length is not (2 or 3))
{
    Console.Error.WriteLine("Usage: RawToReport RECORDING FOLDER [EVENT]");
    return 2;
}

string folder = Directory.CreateDirectory(args[1]).FullName;
var selection = new Selection { Event = args.ElementAtOrDefault(2) };
List<string> saved = [];

try
{
    using var device = Device.Open();
    using var raw = RecordingFile.Open(args[0]);
    Save("clean.h5", Cleaner.Clean(raw, new CleaningOptions { Highpass = 1, Ica = true }, device));

    // Later results then name this file as their input, so the command line can carry on from any of them.
    using var clean = RecordingFile.Open(saved[0]);
    var sources = Localizer.Localize(
        clean,
        new LocalizationOptions { Selection = selection, Particles = 20_000 },
        device
    );
    Save("sources.h5", sources);
    Console.WriteLine($"Sources: {sources.Sources.Count}");

    if (sources.Sources.Count >= 2)
    {
        var granger = new ConnectivityOptions { Measures = [Measure.Granger] };
        var links = LinkAnalyzer.BetweenSources(sources, clean, granger, device);
        Save("links.h5", links);
        foreach (var link in links.Measures[0].Links.Where(link => link.IsSignificant == true))
            Console.WriteLine($"Link: {links.Names[link.Source]} -> {links.Names[link.Target]}");
    }

    Save("flow.h5", FlowAnalyzer.Follow(clean, new FlowOptions { Selection = selection, Size = 128 }, device));

    string page = Path.Join(folder, "report.html");
    Report.Write(page, saved, new ReportOptions { Overwrite = true });
    Console.WriteLine($"Report: {page}");
    return 0;
}
catch (InputException error)
{
    Console.Error.WriteLine($"error: {error.Message}");
    return 2;
}

void Save(string name, Result result)
{
    string path = Path.Join(folder, name);
    ResultFile.Write(path, result, overwrite: true);
    saved.Add(path);
    foreach (string warning in result.Warnings)
        Console.Error.WriteLine($"warning: {warning}");
}
