using System.Globalization;
using EegGpu.Compute.Cpu;
using ILGPU;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace EegGpu.Compute.Gpu;

/// <summary>
/// Finds the devices that ILGPU drives, once for the process: under WSL, ILGPU cannot make a second context for CUDA.
/// </summary>
internal static class GpuCatalog
{
    private const int DeviceMostAllocatable = 0x1010; // CL_DEVICE_MAX_MEM_ALLOC_SIZE
    private const int DeviceSharesHostMemory = 0x1035; // CL_DEVICE_HOST_UNIFIED_MEMORY

    private static readonly Lazy<(Card[] Cards, string[] Problems)> Found = new(Discover);
    private static readonly Lazy<Card> SimulatedCard = new(Simulate);

    public static DeviceInfo Simulator =>
        new("simulator", "ILGPU's CPU accelerator: slow, for small tests", HostHeap.Capacity);

    /// <summary>False only if there is surely none. It does not start ILGPU.</summary>
    public static bool MayHaveGpu => Drivers.HasCuda || Drivers.HasOpenCL;

    /// <summary>The compiler settings of every ILGPU device.</summary>
    public static Context.Builder Configure() =>
        Context.Create().Inlining(InliningMode.Aggressive).Optimize(OptimizationLevel.O1);

    public static IReadOnlyList<DeviceInfo> ListGpus() => [.. Found.Value.Cards.Select(card => card.Info)];

    /// <summary>Null if no GPU opens.</summary>
    /// <param name="problems">Receives why each better one was passed over.</param>
    public static Device? OpenBest(List<string> problems)
    {
        problems.AddRange(Found.Value.Problems);
        foreach (
            var card in Found.Value.Cards.Where(card => card.Kind != CardKind.Processor).OrderBy(card => card.Kind)
        )
        {
            try
            {
                return card.Open();
            }
            catch (DeviceException failure)
            {
                problems.Add(failure.Message);
            }
        }

        return null;
    }

    public static Device Open(string name)
    {
        if (name == "simulator")
            return SimulatedCard.Value.Open();

        string fullName = FullName(name);
        if (Found.Value.Cards.FirstOrDefault(card => card.Info.Name == fullName) is { } found)
            return found.Open();
        string present = string.Join(", ", Device.List().Select(info => info.Name));
        string[] problems = Found.Value.Problems;
        string cause = problems.Length > 0 ? string.Join(' ', problems) + " " : "";
        throw new InputException(
            $"The device '{name}' is not present. {cause}Check its driver (OpenCL must be 2.0 or later), "
                + $"or use one of: {present}."
        );
    }

    private static Card Simulate()
    {
        var processor = new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 2);
        var context = Configure().CPU(processor).ToContext();
        return new Card(Simulator, CardKind.Processor, () =>
            context.CreateCPUAccelerator(0, CPUAcceleratorMode.Parallel)
        );
    }

    /// <summary>A GPU's name with its number, which is 0 if it was left out.</summary>
    private static string FullName(string name) =>
        name.Split(':') switch
        {
            ["cuda" or "opencl"] => $"{name}:0",
            [var kind and ("cuda" or "opencl"), var digits]
                when int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int number) =>
                $"{kind}:{number}",
            _ => throw new InputException(
                $"There is no kind of device called '{name}'. Use auto, cpu, cuda[:N], opencl[:N] or simulator."
            ),
        };

    private static (Card[] Cards, string[] Problems) Discover()
    {
        List<string> problems = Drivers.CudaProblem is { } problem ? [problem] : [];
        if (!MayHaveGpu)
            return ([], [.. problems]);

        var builder = Configure();
        if (Drivers.HasCuda)
            builder.Cuda(device => CanCompileFor(device, problems));
        if (Drivers.HasOpenCL)
            builder.OpenCL();

        var context = builder.ToContext();
        Card CardOf(ILGPU.Runtime.Device device, string name, long bytes, CardKind kind) =>
            new(new DeviceInfo(name, device.Name, bytes), kind, () => device.CreateAccelerator(context));
        var cuda = context
            .Devices.OfType<CudaDevice>()
            .Select((device, number) => CardOf(device, $"cuda:{number}", device.MemorySize, CardKind.Cuda));

        // All buffers lie in one allocation, and OpenCL allows that only a part of the memory.
        var openCL = context
            .Devices.OfType<CLDevice>()
            .Select(
                (device, number) =>
                    CardOf(device, $"opencl:{number}", Ask<long>(device, DeviceMostAllocatable), KindOf(device))
            );
        return ([.. cuda, .. openCL], [.. problems]);
    }

    private static bool CanCompileFor(CudaDevice device, List<string> problems)
    {
        if (
            device is { Architecture: not null, InstructionSet: { } set }
            && PTXCodeGenerator.SupportedInstructionSets.Contains(set)
        )
            return true;
        problems.Add($"ILGPU cannot compile for the {device.Name} with CUDA driver {device.DriverVersion}.");
        return false;
    }

    private static CardKind KindOf(CLDevice device)
    {
        if (!device.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_GPU))
            return CardKind.Processor;
        return Ask<int>(device, DeviceSharesHostMemory) == 0 ? CardKind.Discrete : CardKind.Integrated;
    }

    private static T Ask<T>(CLDevice device, int question)
        where T : unmanaged => CLAPI.CurrentAPI.GetDeviceInfo<T>(device.DeviceId, (CLDeviceInfoType)question);
}
