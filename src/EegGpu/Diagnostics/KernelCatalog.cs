using EegGpu.Kernels.Random;

namespace EegGpu.Diagnostics;

internal static class KernelCatalog
{
    /// <summary>
    /// Every kernel, found by reflection so that no check can forget one. The one that wraps another is listed around
    /// one that draws random numbers.
    /// </summary>
    public static IReadOnlyList<Type> All { get; } =
    [
        .. typeof(IKernel)
            .Assembly.GetTypes()
            .Where(type => type.IsValueType && type.IsAssignableTo(typeof(IKernel)))
            .Select(type => type.IsGenericTypeDefinition ? type.MakeGenericType(typeof(FillRandomWords)) : type)
            .OrderBy(type => type.Name, StringComparer.Ordinal),
    ];
}
