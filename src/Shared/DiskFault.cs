using System.Reflection;

namespace EegGpu;

/// <summary>Makes a failure to write name its cause, however the runtime or a library has wrapped it.</summary>
internal static class DiskFault
{
    private const string Verdict = "could not be written";

    // The system's codes, in the low half of an exception's HResult.
    private const int CodeMask = 0xFFFF;
    private const int NoSpaceOnUnix = 28;
    private const int QuotaOnLinux = 122;
    private const int QuotaOnMacOS = 69;
    private const int NoSpaceOnWindows = 112;
    private const int QuotaOnWindows = 1295;

    /// <param name="what">The file, as the subject of a sentence.</param>
    /// <param name="write">Writes it.</param>
    public static void Naming(string what, Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (Cause(failure) is { } cause)
        {
            throw new IOException(
                $"{what} {Verdict}: {cause}. "
                    + "Free some space or choose another place; any earlier file is unchanged.",
                failure
            );
        }
    }

    private static string? Cause(Exception failure) =>
        failure switch
        {
            EndOfStreamException => null,
            IOException when failure.Message.Contains(Verdict) => null,
            TargetInvocationException or AggregateException when failure.InnerException is { } inner => Cause(inner),
            IOException when (failure.HResult & CodeMask) is NoSpaceOnUnix or NoSpaceOnWindows => "the disk is full",
            IOException when (failure.HResult & CodeMask) is QuotaOnLinux or QuotaOnMacOS or QuotaOnWindows =>
                "your disk quota is used up",
            IOException => failure.Message.Split(" : '")[0].TrimEnd('.'),

            // This is how the runtime reports EFBIG.
            ArgumentOutOfRangeException when failure.Message.Contains("too large for the file system") =>
                "the file is too large for the size limit (ulimit -f), the quota or the file system",
            _ => null,
        };
}
