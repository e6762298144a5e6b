using System.Diagnostics;
using System.Text.Json.Nodes;
using EegGpu.Compute;
using EegGpu.Flow.Chance;
using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Flow;

/// <summary>Follows activity as it moves across the scalp (Lim 2017, chapter 3).</summary>
public static class FlowAnalyzer
{
    private const int FewestSurrogates = 20;

    private const double MostVectorBytes = 8e9;

    // Of the energy. Ongoing EEG has half.
    private const double MostNegativeShare = 0.75;

    /// <summary>Draws a map of each sample, estimates the motion between maps, and tracks their peaks.</summary>
    /// <exception cref="InputException">The recording or the options cannot be used.</exception>
    public static FlowResult Follow(
        Recording recording,
        FlowOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        var data = new ScalpData(recording, options, device.Threads);
        var cells = new CellGrid(new FrameLayout(options.Size), options.Block);
        RequireFrames(data, cells);
        var trials = new OddballTrials(data.Trials, options, options.Selection.Event).Find(data.Warnings);
        var subtracted = data.Contrast.Second;
        var others = subtracted is null
            ? []
            : new OddballTrials(subtracted, options, options.Selection.Minus).Find(data.Warnings);
        long total = data.Times.Length + trials.Concat(others).Sum(trial => trial.Span.Count / options.Every);
        bool isTested = options.Surrogates > 0;
        bool needsControls = isTested && trials.Length > 0 && !recording.IsEpoched && subtracted is null;
        var controls =
            needsControls ? ControlTrials.AtRandomTimes(data.Trials, options, device.Threads)
            : isTested ? subtracted
            : null;
        int furtherRuns = controls?.Windows.Count ?? (isTested ? Math.Max(1, trials.Length) : 0);
        total += (long)data.Times.Length * furtherRuns;

        using var workspace = new Workspace(device);
        var analysis = new FlowAnalysis(workspace, data, cells, options, Report);
        var clock = Stopwatch.StartNew();
        var whole = analysis.FollowWhole();
        var totals = trials.Length == 0 ? whole.Totals : analysis.FollowTrials(data.Trials, trials, whole.Times.Count);
        if (subtracted is not null)
            totals = totals.Less(analysis.FollowTrials(subtracted, others, whole.Times.Count));
        var chance = isTested ? TestAgainstChance() : null;
        double seconds = clock.Elapsed.TotalSeconds;
        WarnOfPolarity(data, options);
        if (isTested && options.Surrogates < FewestSurrogates)
            data.Warnings.Add($"With {options.Surrogates} `Surrogates` no p-value can be under 0.05. Use 999.");

        var provenance = Provenance.Of("flow", Settings.ToJson(options), recording.Origin, device.Info.Name);
        var notes = new RunNotes(provenance, data.Warnings, data.Contrast.Coverage);
        var vectors = whole.Vectors;
        return new FlowResult(notes, cells, pairs => pairs.Select(pair => vectors[pair]))
        {
            Options = options,
            Scalp = data.ToSeries(),
            FrameRate = data.Rate,
            Times = [.. whole.Times],
            Psnr = [.. whole.Psnr],
            Tracks = [.. whole.Tracks],
            Borders = analysis.Borders,
            MeanPsnr = totals.MeanPsnr,
            Curves = totals.Curves,
            Moves = totals.Moves,
            Chance = chance,
            Conditions = totals.Conditions,
            FramesPerSecond = analysis.Frames / seconds,
            MotionSeconds = analysis.SecondsPerPair,
        };

        FlowChance TestAgainstChance()
        {
            var test = new ChanceTest(analysis, data, options, device.Threads, cancellation);
            if (trials.Length == 0)
                return test.OfContinuous(totals.Trails);
            int pairs = whole.Times.Count;
            return controls is null
                ? test.OfEpochs(pairs)
                : test.OfTrials(analysis.WithinWindows(trials, totals.Trails), controls, pairs);
        }

        void Report(long frames)
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report(new WorkProgress("Following", Math.Min(frames, total), total));
        }
    }

    /// <summary>
    /// Averages the curves of each kind of trial. A subject counts once, whatever their number of trials.
    /// </summary>
    /// <param name="subjects">Results with trials, at one frame rate, size and block. They are taken in turn.</param>
    /// <exception cref="InputException">There is none, or one has no trials or differs from the first.</exception>
    public static FlowAverage Average(IEnumerable<FlowResult> subjects)
    {
        Dictionary<string, CurveAverage> conditions = [];
        List<UsedFile> files = [];
        (string Name, double Rate, CellGrid Cells, Polarity Polarity)? first = null;
        foreach (var (index, subject) in subjects.Index())
        {
            string name = subject.Notes.File?.Path ?? $"Result {index + 1}";
            if (subject.Conditions.Count == 0)
                throw new InputException(
                    $"{name} is not one subject's result of 'flow --event', so it has no curves to average."
                );
            first ??= (name, subject.FrameRate, subject.Cells, subject.Options.Polarity);
            if (subject.FrameRate != first.Value.Rate || subject.Cells != first.Value.Cells)
            {
                throw new InputException(
                    $"{name} differs from {first.Value.Name} in its frame rate, `Size` or `Block`. "
                        + "Run both alike, after 'clean --resample' if need be."
                );
            }

            if (subject.Options.Polarity != first.Value.Polarity)
                throw new InputException($"{name} differs from {first.Value.Name} in its `Polarity`. Run both alike.");

            files.AddRange(subject.Notes.File is { } file ? [file] : subject.Provenance.Files);
            foreach (var condition in subject.Conditions)
            {
                conditions.TryAdd(condition.Name, new CurveAverage(condition.Name, condition.Zero, subject.FrameRate));
                conditions[condition.Name].Add(condition);
            }
        }

        if (first is null)
            throw new InputException("There is no result to average. Give at least one.");
        return new FlowAverage(NotesOfAverage(files))
        {
            Conditions = [.. conditions.Values.Select(mean => mean.ToCurves())],
            FrameRate = first.Value.Rate,
        };
    }

    private static RunNotes NotesOfAverage(List<UsedFile> files)
    {
        string[] paths = [.. files.Where(file => file.Role == FileRole.Result).Select(file => file.Path)];
        var inputs = new JsonObject { ["inputs"] = new JsonArray([.. paths.Select(path => JsonValue.Create(path))]) };
        var provenance = Provenance.Of("flow", new JsonObject { ["average"] = true }, new Origin(files, inputs));
        bool hasRepeats = paths.Distinct().Count() < paths.Length;
        return new RunNotes(provenance, hasRepeats ? ["A file is named more than once, and counts each time."] : []);
    }

    private static void WarnOfPolarity(ScalpData data, FlowOptions options)
    {
        var values = data.Pieces.SelectMany(piece => piece.AsColumnMajorArray());
        double negative = values.Sum(volts => volts < 0 ? volts * volts : 0);
        double all = data.Pieces.Sum(piece => piece.Energy());
        if (options.Polarity == Polarity.Positive && negative > MostNegativeShare * all)
            data.Warnings.Add("Most of the activity is negative, and only peaks were followed. See `Polarity`.");
    }

    private static void RequireFrames(ScalpData data, CellGrid cells)
    {
        if (data.Pieces.All(piece => piece.ColumnCount < 2))
            throw new InputException(
                "Motion needs two frames, and there is only one. Widen the window with `From` and `To`."
            );
        double bytes = 2.0 * sizeof(float) * cells.Count * data.Times.Length;
        if (bytes > MostVectorBytes)
        {
            throw new InputException(
                $"The vectors would take {Wording.Bytes(bytes)}, above the limit of 8 GB. "
                    + "Use `Every`, a larger `Block`, a smaller `Size`, or `From` and `To`."
            );
        }
    }
}
