using EegGpu.Signals;

namespace EegGpu.Tests.Support;

internal static class Cutting
{
    public static Trials Cut(this Recording recording, Selection selection, List<string>? warnings = null) =>
        Trials.Cut(recording, selection, HostThreads.One, warnings ?? []);
}
