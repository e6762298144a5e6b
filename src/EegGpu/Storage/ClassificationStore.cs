using EegGpu.Classification;
using EegGpu.Formats.Hdf5;
using EegGpu.Numerics;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>The /classification group.</summary>
internal sealed class ClassificationStore()
    : ResultStore<ClassificationResult>("classification", "a result of 'classify'")
{
    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        string[] classes = input.Texts("classification/classes");
        int[] counts = input.Integers("classification/trials", classes.Length);
        string[] bands = input.Texts("classification/band");
        int[] noisy = input.Integers("classification/noisy", bands.Length);
        int[] fitted = input.Integers("classification/fitted", bands.Length);
        var shares = input.List("classification/accuracy", bands.Length);
        int total = counts.Sum();
        var options = Settings.FromJson<ClassificationOptions>(notes.Provenance.Json);
        return new ClassificationResult(notes)
        {
            Options = options with { Surface = options.Surface.AsStoredIn(notes.Provenance.Json["surface"]) },
            Classes = [.. classes],
            Counts = [.. counts],
            Accuracies = [.. bands.Select(AccuracyOf)],
        };

        Accuracy AccuracyOf(string band, int run) =>
            new()
            {
                Band = band,
                IsNoisy = noisy[run] != 0,
                IsFitted = fitted[run] != 0,
                Right = (int)Math.Round(shares[run] * total),
                Total = total,
            };
    }

    protected override void Write(Hdf5Output output, ClassificationResult result, WriteOptions options)
    {
        var runs = result.Accuracies;
        double[][] intervals = [.. runs.Select(run => new[] { run.Low, run.High })];
        output.Attribute("classification", "chance", result.Chance);
        output.AddText("classification/classes", result.Classes, "class");
        output.Add("classification/trials", result.Counts, "1", "class");
        output.AddText("classification/band", runs.Select(run => run.Band), "run");
        output.Add("classification/noisy", runs.Select(run => run.IsNoisy ? 1 : 0), "1", "run");
        output.Add("classification/fitted", runs.Select(run => run.IsFitted ? 1 : 0), "1", "run");
        output.Add("classification/accuracy", runs.Select(run => run.Share), "1", "run");
        output.Add("classification/interval", intervals.StackRows(2), "1", "run, low and high");
    }
}
