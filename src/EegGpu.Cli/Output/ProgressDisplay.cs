using System.Diagnostics;
using Spectre.Console;

namespace EegGpu.Cli.Output;

/// <summary>Shows how far some work has come: a bar with the time left on a terminal, and an occasional plain line in a log.</summary>
internal static class ProgressDisplay
{
    public static T Show<T>(Terminal terminal, Func<IProgress<WorkProgress>, T> work) =>
        terminal.IsInteractive ? WithBar(terminal, work) : WithLines(terminal, work);

    private static T WithBar<T>(Terminal terminal, Func<IProgress<WorkProgress>, T> work)
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(terminal.Error),
                Interactive = InteractionSupport.Yes,
            }
        );
        return console
            .Progress()
            .AutoClear(true)
            .HideCompleted(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new RemainingTimeColumn()
            )
            .Start(context =>
            {
                var tasks = new Dictionary<string, ProgressTask>();
                return work(
                    new Immediate(progress =>
                    {
                        if (!tasks.TryGetValue(progress.Stage, out var task))
                            tasks[progress.Stage] = task = context.AddTask(
                                Markup.Escape(progress.Stage),
                                maxValue: progress.Total
                            );
                        task.Value = progress.Done;
                    })
                );
            });
    }

    private static T WithLines<T>(Terminal terminal, Func<IProgress<WorkProgress>, T> work)
    {
        var clock = Stopwatch.StartNew();
        var (first, started, nextLine) = (default(WorkProgress), 0.0, 5.0);
        return work(
            new Immediate(progress =>
            {
                double now = clock.Elapsed.TotalSeconds;
                if (progress.Stage != first.Stage)
                    (first, started) = (progress, now);
                if (now < nextLine || progress.Done <= first.Done)
                    return;

                // Ever rarer, so that a day's run leaves a short log.
                nextLine = now + Math.Clamp(now / 4, 5, 600);
                double left = (now - started) * (progress.Total - progress.Done) / (progress.Done - first.Done);
                terminal.Error.WriteLine(
                    $"{progress.Stage}: {100 * progress.Done / progress.Total}%, about {left:F0} s left"
                );
            })
        );
    }

    // Progress<T> would post to another thread, and lines could come after the summary.
    private sealed class Immediate(Action<WorkProgress> show) : IProgress<WorkProgress>
    {
        public void Report(WorkProgress value) => show(value);
    }
}
