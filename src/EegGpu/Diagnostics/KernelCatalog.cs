namespace EegGpu.Diagnostics;

internal static class KernelCatalog
{
    /// <summary>Every kernel, found by reflection so that no check can forget one.</summary>
    public static IReadOnlyList<Type> All { get; } =
    [
        .. typeof(IKernel)
            .Assembly.GetTypes()
            .Where(type => type.IsValueType && type.IsAssignableTo(typeof(IKernel)))
            .OrderBy(type => type.Name, StringComparer.Ordinal),
    ];
}
