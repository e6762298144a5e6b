using System.Reflection;
using System.Runtime.InteropServices;
using EegGpu.Compute.Gpu;
using ILGPU.Runtime.OpenCL;

namespace EegGpu.Tests.Support;

/// <summary>
/// ILGPU's real OpenCL accelerator on PoCL. PoCL 3.1 lacks the generic address space that ILGPU asks for, so here,
/// and only here, the device is told that it has one and the compiler that generic means global.
/// </summary>
internal static partial class Pocl
{
    private static readonly Lazy<Card> Shared = new(Find);

    public static Device Open()
    {
        Needs.That(
            OperatingSystem.IsLinux() && File.Exists("/etc/OpenCL/vendors/pocl.icd"),
            "needs PoCL: install pocl-opencl-icd and ocl-icd-opencl-dev"
        );
        return Shared.Value.Open();
    }

    private static Card Find()
    {
        Assert.Equal(0, SetVariable("POCL_EXTRA_BUILD_FLAGS", "-D__generic=__global", 1));
        var context = GpuCatalog
            .Configure()
            .OpenCL(device => device.PlatformName.Contains("Portable", StringComparison.Ordinal))
            .ToContext();
        var device = context.Devices.OfType<CLDevice>().First();
        typeof(CLCapabilityContext)
            .GetProperty(
                nameof(CLCapabilityContext.GenericAddressSpace),
                BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic
            )!
            .SetValue(device.Capabilities, true);
        return new Card(new DeviceInfo("opencl:0", "PoCL", 1L << 30), CardKind.Processor, () =>
            device.CreateAccelerator(context)
        );
    }

    // .NET keeps its own copy of the environment, which native libraries do not see.
    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);
}
