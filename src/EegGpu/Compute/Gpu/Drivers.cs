using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace EegGpu.Compute.Gpu;

/// <summary>
/// The GPU drivers' own libraries. It asks them without ILGPU, which takes a good part of a second to start, and which
/// hides a driver's reason for finding no card.
/// </summary>
internal static unsafe class Drivers
{
    private const int CudaSuccess = 0;
    private const int CudaNoDevice = 100;

    // Only development packages install the names without a version, which are the ones that ILGPU asks for.
    private static readonly Lazy<nint> Cuda = new(() =>
        Load("nvcuda.dll", "libcuda.so.1", "/usr/lib/wsl/lib/libcuda.so.1", "libcuda.so")
    );
    private static readonly Lazy<nint> OpenCL = new(() => Load("OpenCL.dll", "libOpenCL.so.1", "libOpenCL.so"));

    private static readonly Lazy<int> CudaStart = new(StartCuda);

    static Drivers()
    {
        var ilgpu = typeof(Accelerator).Assembly;
        AssemblyLoadContext.GetLoadContext(ilgpu)!.ResolvingUnmanagedDll += (asker, name) =>
            asker == ilgpu ? Find(name) : 0;
    }

    public static bool HasCuda => CudaStart.Value == CudaSuccess;

    public static bool HasOpenCL => (!OperatingSystem.IsLinux() || HasOpenCLGpuVendor()) && OpenCL.Value != 0;

    /// <summary>Null if CUDA works, or if there is no driver or no card.</summary>
    public static string? CudaProblem =>
        CudaStart.Value is CudaSuccess or CudaNoDevice
            ? null
            : $"NVIDIA's driver does not start: {CudaReason(CudaStart.Value)}.";

    /// <summary>A driver's own words for a failure, to follow a colon.</summary>
    public static string Reason(AcceleratorException failure) =>
        failure switch
        {
            CLException openCL => $"OpenCL reports {openCL.Error}",
            _ => failure.Message.Split('\n')[0].Trim().TrimEnd('.'),
        };

    private static nint Find(string name) =>
        name.Contains("opencl", StringComparison.OrdinalIgnoreCase) ? OpenCL.Value
        : name == CudaAPI.LibNameLinux ? Cuda.Value
        : 0;

    private static nint Load(string onWindows, params string[] elsewhere)
    {
        foreach (string name in OperatingSystem.IsWindows() ? [onWindows] : elsewhere)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
                return library;
        }

        return 0;
    }

    private static int StartCuda()
    {
        if (Cuda.Value == 0 || !NativeLibrary.TryGetExport(Cuda.Value, "cuInit", out nint start))
            return CudaNoDevice;
        return ((delegate* unmanaged<int, int>)start)(0);
    }

    private static string CudaReason(int error)
    {
        nint text = 0;
        if (NativeLibrary.TryGetExport(Cuda.Value, "cuGetErrorString", out nint describe))
            _ = ((delegate* unmanaged<int, nint*, int>)describe)(error, &text);
        return $"{Marshal.PtrToStringUTF8(text) ?? "it gives no reason"} (CUDA error {error})";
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
}
