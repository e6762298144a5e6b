namespace EegGpu;

internal static class Disposal
{
    /// <summary>For a resource whose ownership passes to the result: it is closed only if there is no result.</summary>
    public static T DisposeOnFailure<T>(this IDisposable resource, Func<T> build)
    {
        try
        {
            return build();
        }
        catch
        {
            resource.Dispose();
            throw;
        }
    }
}
