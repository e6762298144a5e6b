using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Runs that have been checked to belong together, on the channels that all of them have.</summary>
internal sealed class JoinedRuns
{
    // Rates that differ by less than this share are the same one, rounded.
    private const double RateSlack = 1e-6;

    // Metres. A cap that is put on again lies some millimetres off. Beyond the second it is another cap or frame.
    private const double NotableShift = 0.005;
    private const double MostShift = 0.02;

    private readonly List<string> warnings = [];

    public JoinedRuns(IReadOnlyList<Recording> runs)
    {
        Runs = runs;
        var first = runs[0];
        int[][] found = [.. runs.Select(run => run.RowsOf(first.Labels))];
        int[] shared = [.. first.AllRows.Where(row => found.All(rows => rows[row] >= 0))];
        Rows = [.. found.Select(rows => shared.Select(row => rows[row]).ToArray())];
        for (int run = 1; run < runs.Count; run++)
        {
            RequireNew(run);
            WarnIfCopy(run);
            RequireSameKind(run);
            RequireSameCap(run, found[run]);
        }

        WarnOfDifferences();
        var ownWarnings = runs.SelectMany(
            (run, index) => run.Warnings.Select(warning => $"{NameOf(index)}: {warning}")
        );
        Shell = first with
        {
            Channels = [.. shared.Select((_, channel) => Joined(channel))],
            Projectors = [.. runs.SelectMany(run => run.Projectors).DistinctBy(one => string.Join(' ', one.Values))],
            Warnings = [.. ownWarnings, .. warnings],
            Format = Wording.List(runs.Select(run => run.Format).Distinct()),
            Ica = null,
            Truth = first.Truth?.WithoutTimeCourses(),
        };
        Shell = Shell with { Noise = Noise([.. runs.Select(_ => 1.0 / runs.Count)]) };
    }

    public IReadOnlyList<Recording> Runs { get; }

    /// <summary>[run][shared channel]: its row in that run.</summary>
    public int[][] Rows { get; }

    /// <summary>What describes them all, still with the first one's samples.</summary>
    public Recording Shell { get; }

    /// <summary>The weighted sum of their stored covariances; null unless each has one.</summary>
    public NoiseCovariance? Noise(double[] weights)
    {
        if (Runs.Any(run => run.Noise is null))
            return null;
        string[] labels = Shell.Labels;
        var sum = new double[labels.Length, labels.Length];
        foreach (var (run, weight) in Runs.Zip(weights))
            Dense.AddScaled(sum.AsSpan<double>(), run.Noise!.On(labels).AsColumnMajorArray(), weight);
        return new NoiseCovariance(labels, sum);
    }

    private static string KindOf(Recording run)
    {
        string span = Invariant($"of {run.SampleCount} samples from {run.StartTime:0.####} s");
        return run.IsEpoched ? $"epochs {span}"
            : run.IsResponse ? $"an average {span}"
            : "continuous";
    }

    private string NameOf(int run) => Runs[run].Origin.Reading["input"]?.ToString() ?? $"run {run + 1}";

    private string HashOf(int run) =>
        string.Concat(Runs[run].UsedFiles.Where(file => file.Role == FileRole.Recording).Select(file => file.Sha256));

    private Channel Joined(int channel)
    {
        Channel[] versions = [.. Runs.Select((run, index) => run.Channels[Rows[index][channel]])];
        return versions[0] with { IsBad = versions.Any(version => version.IsBad) };
    }

    private void RequireNew(int run)
    {
        if (Runs[run].UsedFiles.Count > 0 && Enumerable.Range(0, run).Any(earlier => NameOf(earlier) == NameOf(run)))
            throw new InputException($"{NameOf(run)} is named twice, and its trials would count twice. Name it once.");
    }

    private void WarnIfCopy(int run)
    {
        // Only files that may be the same are hashed for this.
        bool IsCopied(int earlier) =>
            (Runs[earlier].SampleCount, Runs[earlier].Format) == (Runs[run].SampleCount, Runs[run].Format)
            && HashOf(earlier) is not ""
            && HashOf(earlier) == HashOf(run);
        foreach (int earlier in Enumerable.Range(0, run).Where(IsCopied).Take(1))
            warnings.Add($"{NameOf(run)} is a copy of {NameOf(earlier)}, so its trials count twice.");
    }

    private void RequireSameKind(int run)
    {
        var (first, other) = (Runs[0], Runs[run]);
        if (Math.Abs(other.SampleRate / first.SampleRate - 1) > RateSlack)
            throw new InputException(
                Invariant(
                    $"{NameOf(run)} is at {other.SampleRate:0.###} Hz, and {NameOf(0)} at {first.SampleRate:0.###} Hz. "
                ) + "Bring each alone to one rate with 'clean --resample'."
            );
        if (KindOf(other) != KindOf(first))
            throw new InputException(
                $"{NameOf(run)} is {KindOf(other)}, and {NameOf(0)} is {KindOf(first)}. Cut them alike with 'convert'."
            );
    }

    private void RequireSameCap(int run, int[] rows)
    {
        var (first, other) = (Runs[0], Runs[run]);
        var pairs = first
            .AllRows.Where(row => rows[row] >= 0)
            .Select(row => (Own: first.Channels[row], Other: other.Channels[rows[row]]))
            .ToArray();
        int electrodes = Math.Max(first.Channels.Count(one => one.IsEeg), other.Channels.Count(one => one.IsEeg));
        int common = pairs.Count(pair => pair.Own.IsEeg);
        if (pairs.Length == 0 || 2 * common < electrodes)
            throw new InputException(
                $"{NameOf(run)} and {NameOf(0)} share only {common} of {electrodes} electrodes by label, so "
                    + "they are not runs with one cap. Analyse each alone, and join the results with 'group'."
            );

        double shift = pairs.Select(pair => (pair.Own.Position - pair.Other.Position)?.Length).Average() ?? 0;
        string finding = Invariant(
            $"The electrodes of {NameOf(run)} lie {1000 * shift:0} mm from those of {NameOf(0)}"
        );
        if (shift > MostShift)
            throw new InputException(
                $"{finding}, so they are not on one head. If they are, give `Electrodes` for all."
            );
        if (shift > NotableShift)
            warnings.Add($"{finding}, whose positions were used.");
    }

    private void WarnOfDifferences()
    {
        var dropped = Runs.SelectMany(
            (run, index) => run.AllRows.Except(Rows[index]).Select(row => run.Channels[row].Label)
        );
        if (dropped.Any())
            warnings.Add($"Left out, as not in every run: {Wording.List(dropped.Distinct())}.");
        var subjects = Runs.Select((_, run) => SubjectNames.In(Path.GetFileName(NameOf(run)))).OfType<string>();
        if (subjects.Distinct().ToArray() is { Length: > 1 } several)
            warnings.Add(
                $"These files name the subjects {Wording.List(several, 3)}, and were pooled as one person's runs. "
                    + "For a group, analyse each alone and join the results with 'group'."
            );
        if (Runs.DistinctBy(run => run.Filters).Count() > 1)
            warnings.Add("The runs were not all filtered alike. Clean them with the same options, or together.");
    }
}
