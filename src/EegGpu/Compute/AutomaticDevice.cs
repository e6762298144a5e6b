using EegGpu.Compute.Cpu;
using EegGpu.Compute.Gpu;

namespace EegGpu.Compute;

/// <summary>Gives a piece of work the CPU if it is small or the GPU fails, and else the GPU.</summary>
/// <remarks>
/// A card takes seconds to start, as it compiles its kernels. So the work begins on the CPU, which adds up what its
/// kernels say that they cost. If that passes about a second, the work is started again on the card. No clock takes
/// part, so the same work on the same machine always ends on the same device.
/// </remarks>
public sealed class AutomaticDevice
{
    private const long TrialNanoseconds = 1_000_000_000;

    // A launch of fewer lanes leaves most of a card idle, and is reckoned to be so many times slower there.
    private const int LeastLanes = 1024;
    private const int NarrowSlowdown = 20;

    private readonly List<string> warnings = [];
    private Stage stage;
    private Device? card;
    private long saving;

    private AutomaticDevice() { }

    private enum Stage
    {
        Unasked,
        Trial,

        LeavingForCard,
        OnCard,
        OnCpu,
    }

    /// <summary>Why a GPU was not used.</summary>
    public IReadOnlyList<string> Warnings => [.. warnings.Distinct().Select(Device.PassedOver)];

    /// <summary>Whether the work has been started before.</summary>
    public bool IsRepeat { get; private set; }

    /// <summary>Runs the work to its end, up to three times. It must get its device from <see cref="Open"/>.</summary>
    public static T Run<T>(Func<AutomaticDevice, T> work)
    {
        var choice = new AutomaticDevice();
        while (true)
        {
            try
            {
                return work(choice);
            }
            catch (Exception failure) when (choice.MovesOn(failure))
            {
                choice.IsRepeat = true;
            }
        }
    }

    /// <summary>The device for this try. The work disposes of it.</summary>
    /// <param name="threads">As for <see cref="Device.Open"/>.</param>
    public Device Open(int? threads = null)
    {
        if (stage == Stage.OnCard && card is { } opened)
        {
            card = null;
            return opened.WithThreads(threads);
        }

        var cpu = (CpuDevice)Device.Open("cpu", threads);
        if (Drivers.CudaProblem is { } problem)
            warnings.Add(problem);
        if (stage == Stage.Unasked)
            stage = GpuCatalog.MayHaveGpu ? Stage.Trial : Stage.OnCpu;
        if (stage == Stage.Trial)
            cpu.BeforeLaunch = (lanes, nanoseconds) => Reckon(lanes, nanoseconds / cpu.Threads.Count);
        return cpu;
    }

    private static DeviceException? DeviceFailure(Exception? failure) =>
        failure is null ? null : failure as DeviceException ?? DeviceFailure(failure.InnerException);

    private void Reckon(long lanes, long nanoseconds)
    {
        saving += lanes >= LeastLanes ? nanoseconds : -NarrowSlowdown * nanoseconds;
        if (stage == Stage.Trial && saving > TrialNanoseconds && TryCard())
            throw new OperationCanceledException("The work moves to the GPU.");
    }

    private bool TryCard()
    {
        card = GpuCatalog.OpenBest(warnings);
        stage = card is null ? Stage.OnCpu : Stage.LeavingForCard;
        return card is not null;
    }

    private bool MovesOn(Exception failure)
    {
        // The CPU may be the wrong device too, as for a checkpoint that a card wrote.
        if (stage == Stage.Trial && DeviceFailure(failure) is not null)
            TryCard();

        if (stage == Stage.LeavingForCard)
        {
            stage = Stage.OnCard;
            return true;
        }

        if (stage != Stage.OnCard || DeviceFailure(failure) is not { } ofCard)
            return false;
        warnings.Add(ofCard.Message);
        stage = Stage.OnCpu;
        return true;
    }
}
