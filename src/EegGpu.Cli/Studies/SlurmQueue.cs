using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace EegGpu.Cli.Studies;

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
        var stated = MaxArraySize().Match(Run("scontrol", "show", "config").Out);
        return stated.Success ? int.Parse(stated.Groups[1].Value, CultureInfo.InvariantCulture) : UsualArrayLimit;
    }

    /// <summary>Returns the job's number. The options must include --parsable.</summary>
    public static string Submit(string[] options)
    {
        // The last line is "number" or "number;cluster".
        string lastLine = RunOrRefuse("sbatch", options).Trim().Split('\n')[^1];
        return lastLine.Split(';')[0];
    }

    public static void Release(string job) => RunOrRefuse("scontrol", "release", job);

    public static void Cancel(string job) => Run("scancel", job);

    /// <summary>
    /// Waits until none of the jobs is in the queue. A controller that does not answer is asked again.
    /// </summary>
    public static void Wait(string[] jobs, CancellationToken cancellation)
    {
        int failuresInARow = 0;
        while (true)
        {
            var reply = Run("squeue", "--me", "--noheader", "--format=%F");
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

    [GeneratedRegex(@"^MaxArraySize\s*=\s*(\d+)", RegexOptions.Multiline)]
    private static partial Regex MaxArraySize();

    private sealed record Reply(int Exit, string Out, string Error)
    {
        public bool Succeeded => Exit == 0;
    }
}
