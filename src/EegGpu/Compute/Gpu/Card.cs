using ILGPU.Runtime;

namespace EegGpu.Compute.Gpu;

/// <summary>Something that ILGPU can drive. It is opened once for the process, unless it fails.</summary>
/// <param name="info">What users see of it.</param>
/// <param name="kind">How much it is preferred.</param>
/// <param name="createAccelerator">Opens it.</param>
internal sealed class Card(DeviceInfo info, CardKind kind, Func<Accelerator> createAccelerator)
{
    private readonly Lock opening = new();
    private GpuRuntime? runtime;

    public DeviceInfo Info => info;

    public CardKind Kind => kind;

    /// <exception cref="DeviceException">The driver refuses.</exception>
    public GpuDevice Open()
    {
        lock (opening)
        {
            try
            {
                if (runtime is { HasFailed: true })
                    Forget();
                runtime ??= new GpuRuntime(createAccelerator());
                return new GpuDevice(info, runtime);
            }
            catch (AcceleratorException failure)
            {
                throw new DeviceException(
                    $"{info.Name} ({info.Description}) cannot be opened: {Drivers.Reason(failure)}.",
                    failure
                );
            }
        }
    }

    private void Forget()
    {
        var failed = runtime!;
        runtime = null;
        try
        {
            failed.Accelerator.Dispose();
        }
        catch (AcceleratorException)
        {
            // A context that has failed also fails to free what it holds.
        }
    }
}

/// <summary>In the order in which <c>auto</c> prefers them. It takes no processor through ILGPU.</summary>
internal enum CardKind
{
    Cuda,
    Discrete,
    Integrated,
    Processor,
}
