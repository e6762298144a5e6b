using System.Diagnostics;
using Spectre.Console;

namespace EegGpu.Cli.Output;

/// <summary>
/// Shows how far some work has come: a bar with the time left on a terminal, and an occasional plain line in a log.
/// Both draw on the caller's thread. Progress&lt;T&gt; would post to another, and lines could come after the summary.
/// </summary>
internal static class ProgressDisplay
{
    public static T Show<T>(Terminal terminal, Func<IProgress<WorkProgress>, T> work) =>
        terminal.IsInteractive ? WithBars(terminal.Error, work) : work(new LogLines(terminal.Error));

    private static T WithBars<T>(TextWriter screen, Func<IProgress<WorkProgress>, T> work)
    {
        var settings = new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(screen),
            Interactive = InteractionSupport.Yes,
        };
        ProgressColumn[] columns =
        [
            new TaskDescriptionColumn(),
            new ProgressBarColumn(),
            new PercentageColumn(),
            new RemainingTimeColumn(),
        ];
        var display = AnsiConsole.Create(settings).Progress().AutoClear(true).HideCompleted(true).Columns(columns);
        return display.Start(context => work(new Bars(context)));
    }

    /// <summary>A bar for each stage.</summary>
    private sealed class Bars(ProgressContext context) : IProgress<WorkProgress>
    {
        private readonly Dictionary<string, ProgressTask> barsByStage = [];

        public void Report(WorkProgress progress)
        {
            if (!barsByStage.TryGetValue(progress.Stage, out var bar))
            {
                bar = context.AddTask(Markup.Escape(progress.Stage), maxValue: progress.Total);
                barsByStage[progress.Stage] = bar;
            }

            bar.Value = progress.Done;
        }
    }

    private sealed class LogLines(TextWriter log) : IProgress<WorkProgress>
    {
        // The pause after a line is a share of the time so far: ever longer, so that a day's run leaves a short log.
        private const double PauseShare = 0.25;
        private const double LeastPauseSeconds = 5;
        private const double MostPauseSeconds = 600;

        private readonly Stopwatch clock = Stopwatch.StartNew();

        // The first report of the present stage, from which its pace is measured.
        private WorkProgress stageStart;
        private double stageStartSeconds;

        private double nextLineSeconds = LeastPauseSeconds;

        public void Report(WorkProgress progress)
        {
            double now = clock.Elapsed.TotalSeconds;
            if (progress.Stage != stageStart.Stage)
            {
                stageStart = progress;
                stageStartSeconds = now;
            }

            long doneSinceStart = progress.Done - stageStart.Done;
            if (now < nextLineSeconds || doneSinceStart <= 0)
                return;

            nextLineSeconds = now + Math.Clamp(now * PauseShare, LeastPauseSeconds, MostPauseSeconds);
            double secondsLeft = (now - stageStartSeconds) * (progress.Total - progress.Done) / doneSinceStart;
            long percent = 100 * progress.Done / progress.Total;
            log.WriteLine($"{progress.Stage}: {percent}%, about {secondsLeft:F0} s left");
        }
    }
}
