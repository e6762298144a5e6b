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

    public static Device? OpenBest() =>
        HasDriver()
            ? OpenFirst(found =>
                found.Device is not CLDevice other || other.DeviceType == CLDeviceType.CL_DEVICE_TYPE_GPU
            )
            : null;

    public static Device Open(string name)
    {
        if (name == "simulator")
        {
            var context = Configure().CPU(new CPUDevice(2, 1, 2)).ToContext();
            return new GpuDevice(Simulator, context, context.CreateCPUAccelerator(0, CPUAcceleratorMode.Parallel));
        }

        string[] parts = name.Split(':');
        int number = 0;
        if (
            parts[0] is not ("cuda" or "opencl")
            || parts.Length > 2
            || (
                parts.Length == 2
                && !int.TryParse(parts[1], NumberStyles.None, CultureInfo.InvariantCulture, out number)
            )
        )
            throw new InputException(
                $"There is no kind of device called '{name}'. Use auto, cpu, cuda[:N], opencl[:N] or simulator."
            );
        return OpenFirst(found => found.Info.Name == $"{parts[0]}:{number}")
            ?? throw new InputException(
                $"The device '{name}' is not present. Check its driver (OpenCL must be 2.0 or later), or use one of: {string.Join(", ", Device.List().Select(info => info.Name))}."
            );
    }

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
        return Environment.GetEnvironmentVariable("OCL_ICD_VENDORS") is not null
            || Environment.GetEnvironmentVariable("OCL_ICD_FILENAMES") is not null
            || (
                Directory.Exists(Vendors)
                && Directory
                    .EnumerateFiles(Vendors)
                    .Any(file => Path.GetFileName(file) is not ("pocl.icd" or "oclgrind.icd"))
            );
    }

    private static DeviceInfo[] Describe()
    {
        using var context = CreateContext();
        return [.. Find(context).Select(found => found.Info)];
    }

    private static GpuDevice? OpenFirst(Func<(DeviceInfo Info, ILGPU.Runtime.Device Device), bool> wanted)
    {
        var context = CreateContext();
        if (Find(context).FirstOrDefault(wanted) is ({ } info, { } device))
            return new GpuDevice(info, context, device.CreateAccelerator(context));
        context.Dispose();
        return null;
    }

    private static Context CreateContext() => Configure().Cuda().OpenCL().ToContext();

    private static IEnumerable<(DeviceInfo Info, ILGPU.Runtime.Device Device)> Find(Context context) =>
        [
            .. context
                .Devices.OfType<CudaDevice>()
                .Select((device, number) => (new DeviceInfo($"cuda:{number}", device.Name, device.MemorySize), device)),
            .. context
                .Devices.OfType<CLDevice>()
                .Select(
                    (device, number) =>
                        (new DeviceInfo($"opencl:{number}", device.Name, MostAllocatable(device)), device)
                ),
        ];

    private static long MostAllocatable(CLDevice device) =>
        CLAPI.CurrentAPI.GetDeviceInfo<long>(device.DeviceId, (CLDeviceInfoType)DeviceMostAllocatable);
}
