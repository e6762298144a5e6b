using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace EegGpu.Cli.Studies;

/// <summary>A submitted job. The cluster is null for the one that this machine belongs to.</summary>
internal sealed record SlurmJob(string Number, string? Cluster)
{
    /// <summary>The option that turns any of Slurm's programs to its cluster.</summary>
    public string[] OnCluster => Cluster is null ? [] : [$"--clusters={Cluster}"];
}

/// <summary>Talks to the cluster, through Slurm's own programs.</summary>
internal static partial class SlurmQueue
{
    // Slurm's default MaxArraySize.
    private const int UsualArrayLimit = 1001;

    // With these, a controller may be silent for about a minute before the wait is given up.
    private const int PollMilliseconds = 3000;
    private const int MostFailuresInARow = 20;

    // Stands for the exit code of a program that is not there.
    private const int NotInstalled = -1;

    public static bool IsInstalled() => Run("sbatch", "--version").Exit >= 0;

    /// <summary>The most jobs in one array.</summary>
    public static int ArrayLimit()
    {
        // Of several clusters, Slurm chooses only at the submission.
        string? named = Environment.GetEnvironmentVariable("SBATCH_CLUSTERS");
        var target = new SlurmJob("", named is null or "" or "all" || named.Contains(',') ? null : named);
        var limits = ArrayLimits().Matches(Run("scontrol", [.. target.OnCluster, "show", "config"]).Out);
        var counts = limits.Select(limit => int.Parse(limit.Groups["count"].Value, CultureInfo.InvariantCulture));
        return counts.DefaultIfEmpty(UsualArrayLimit).Min();
    }

    /// <summary>The options must include --parsable.</summary>
    public static SlurmJob Submit(string[] options)
    {
        // The last line is "number" or "number;cluster".
        string[] parts = RunOrRefuse("sbatch", options).Trim().Split('\n')[^1].Split(';');
        return new SlurmJob(parts[0], parts.ElementAtOrDefault(1));
    }

    public static void Release(SlurmJob job) => RunOrRefuse("scontrol", [.. job.OnCluster, "release", job.Number]);

    public static void Cancel(SlurmJob job) => Run("scancel", [.. job.OnCluster, job.Number]);

    /// <summary>
    /// Waits until none of the jobs is in the queue. A controller that does not answer is asked again.
    /// </summary>
    public static void Wait(SlurmJob[] submitted, CancellationToken cancellation)
    {
        string[] jobs = [.. submitted.Select(job => job.Number)];
        int failuresInARow = 0;
        while (true)
        {
            // Without --all, jobs in a hidden partition would seem to have ended.
            var reply = Run("squeue", [.. submitted[0].OnCluster, "--me", "--all", "--noheader", "--format=%F"]);
            string[] queued = reply.Out.Split('\n', StringSplitOptions.TrimEntries);
            if (reply.Succeeded && !queued.Any(jobs.Contains))
                return;

            failuresInARow = reply.Succeeded ? 0 : failuresInARow + 1;
            bool isCancelled = cancellation.WaitHandle.WaitOne(PollMilliseconds);
            if (isCancelled || failuresInARow > MostFailuresInARow)
            {
                string stopped = $"Stopped waiting, and jobs {string.Join(" and ", jobs)} carry on.";
                throw new StoppedException($"{stopped} Follow them with --status. {reply.Error}".Trim());
            }
        }
    }

    private static string RunOrRefuse(string program, params string[] arguments)
    {
        var reply = Run(program, arguments);
        if (reply.Succeeded)
            return reply.Out;
        string reason = reply.Error.ReplaceLineEndings(" ").Trim();
        throw new InputException(
            $"Slurm refused the study, and nothing was left submitted: {reason} Correct its [slurm] table."
        );
    }

    private static Reply Run(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A user's standing filters, such as SQUEUE_STATES, would hide jobs too.
        foreach (
            string name in start
                .Environment.Keys.Where(name => name.StartsWith("SQUEUE_", StringComparison.Ordinal))
                .ToArray()
        )
            start.Environment.Remove(name);
        try
        {
            using var process = Process.Start(start)!;
            var error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return new Reply(process.ExitCode, output, error.GetAwaiter().GetResult());
        }
        catch (Win32Exception)
        {
            return new Reply(NotInstalled, Out: "", Error: $"{program} is not on the PATH.");
        }
    }

    [GeneratedRegex(@"(^MaxArraySize\s*=\s*|\bmax_array_tasks=)(?<count>\d{1,9})", RegexOptions.Multiline)]
    private static partial Regex ArrayLimits();

    private sealed record Reply(int Exit, string Out, string Error)
    {
        public bool Succeeded => Exit == 0;
    }
}
