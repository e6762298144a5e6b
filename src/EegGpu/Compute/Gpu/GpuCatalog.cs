using System.Globalization;
using System.Runtime.InteropServices;
using EegGpu.Compute.Cpu;
using ILGPU;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace EegGpu.Compute.Gpu;

/// <summary>Finds and opens the devices that ILGPU drives.</summary>
internal static class GpuCatalog
{
    private const int DeviceMostAllocatable = 0x1010; // CL_DEVICE_MAX_MEM_ALLOC_SIZE

    public static DeviceInfo Simulator =>
        new("simulator", "ILGPU's CPU accelerator: slow, for small tests", HostHeap.Capacity);

    /// <summary>The compiler settings of every ILGPU device.</summary>
    public static Context.Builder Configure() =>
        Context.Create().Inlining(InliningMode.Aggressive).Optimize(OptimizationLevel.O1);

    public static IReadOnlyList<DeviceInfo> ListGpus() => HasDriver() ? Describe() : [];

    public static Device? OpenBest() => HasDriver() ? OpenFirst(IsGpu) : null;

    public static Device Open(string name)
    {
        if (name == "simulator")
            return OpenSimulator();

        string fullName = FullName(name);
        if (OpenFirst(found => found.Info.Name == fullName) is { } device)
            return device;
        string present = string.Join(", ", Device.List().Select(info => info.Name));
        throw new InputException(
            $"The device '{name}' is not present. Check its driver (OpenCL must be 2.0 or later), "
                + $"or use one of: {present}."
        );
    }

    private static GpuDevice OpenSimulator()
    {
        var processor = new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 2);
        var context = Configure().CPU(processor).ToContext();
        return new GpuDevice(Simulator, context, context.CreateCPUAccelerator(0, CPUAcceleratorMode.Parallel));
    }

    /// <summary>A GPU's name with its number, which is 0 if it was left out.</summary>
    private static string FullName(string name)
    {
        string[] parts = name.Split(':');
        if (parts[0] is "cuda" or "opencl")
        {
            if (parts.Length == 1)
                return $"{parts[0]}:0";
            if (
                parts.Length == 2
                && int.TryParse(parts[1], NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            )
                return $"{parts[0]}:{number}";
        }

        throw new InputException(
            $"There is no kind of device called '{name}'. Use auto, cpu, cuda[:N], opencl[:N] or simulator."
        );
    }

    // OpenCL also lists processors.
    private static bool IsGpu(Found found) =>
        found.Device is not CLDevice openCL || openCL.DeviceType == CLDeviceType.CL_DEVICE_TYPE_GPU;

    // Starting ILGPU takes a good part of a second, which a machine with no driver should not pay.
    private static bool HasDriver()
    {
        string[] libraries = OperatingSystem.IsWindows()
            ? ["nvcuda.dll", "OpenCL.dll"]
            : ["libcuda.so.1", "libcuda.so"];
        return libraries.Any(library => NativeLibrary.TryLoad(library, out _))
            || (OperatingSystem.IsLinux() && HasOpenCLGpuVendor());
    }

    private static bool HasOpenCLGpuVendor()
    {
        const string Vendors = "/etc/OpenCL/vendors";

        // With the loader pointed elsewhere, any driver may be there.
        if (Environment.GetEnvironmentVariable("OCL_ICD_VENDORS") is not null)
            return true;
        if (Environment.GetEnvironmentVariable("OCL_ICD_FILENAMES") is not null)
            return true;
        if (!Directory.Exists(Vendors))
            return false;

        // PoCL and Oclgrind run on the processor.
        return Directory
            .EnumerateFiles(Vendors)
            .Any(file => Path.GetFileName(file) is not ("pocl.icd" or "oclgrind.icd"));
    }

    private static DeviceInfo[] Describe()
    {
        using var context = CreateContext();
        return [.. Find(context).Select(found => found.Info)];
    }

    private static GpuDevice? OpenFirst(Func<Found, bool> wanted)
    {
        var context = CreateContext();
        if (Find(context).FirstOrDefault(wanted) is { } found)
            return new GpuDevice(found.Info, context, found.Device.CreateAccelerator(context));
        context.Dispose();
        return null;
    }

    private static Context CreateContext() => Configure().Cuda().OpenCL().ToContext();

    private static List<Found> Find(Context context)
    {
        var found = new List<Found>();
        foreach (var (number, device) in context.Devices.OfType<CudaDevice>().Index())
            found.Add(new(new DeviceInfo($"cuda:{number}", device.Name, device.MemorySize), device));
        foreach (var (number, device) in context.Devices.OfType<CLDevice>().Index())
            found.Add(new(new DeviceInfo($"opencl:{number}", device.Name, MostAllocatable(device)), device));
        return found;
    }

    private static long MostAllocatable(CLDevice device) =>
        CLAPI.CurrentAPI.GetDeviceInfo<long>(device.DeviceId, (CLDeviceInfoType)DeviceMostAllocatable);

    private sealed record Found(DeviceInfo Info, ILGPU.Runtime.Device Device);
}
