namespace EegGpu.Kernels.Resampling;

internal static class LogWeight
{
    /// <summary>
    /// The log of a zero weight. It is finite because ILGPU's OpenCL has no safe literal for infinity.
    /// </summary>
    public const float Dead = -1e30f;
}
