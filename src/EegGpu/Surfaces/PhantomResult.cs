using EegGpu.Results;

namespace EegGpu.Surfaces;

/// <summary>The Shepp-Logan phantom, and the surface fitted to a noisy fifth of its pixels.</summary>
public sealed class PhantomResult : Result
{
    internal PhantomResult(RunNotes notes)
        : base(notes) { }

    /// <summary>[row, column], from 0 to 1.</summary>
    public NdArray<double> Truth { get; internal init; } = NdArray<double>.Empty;

    /// <summary>The surface's height at the same pixels.</summary>
    public NdArray<double> Fitted { get; internal init; } = NdArray<double>.Empty;

    /// <summary>The fit's peak signal-to-noise ratio, in dB.</summary>
    public double Psnr { get; internal init; }

    /// <summary>That of taking each pixel from its nearest sample; NaN if the result's file does not say.</summary>
    public double NearestPsnr { get; internal init; }
}
