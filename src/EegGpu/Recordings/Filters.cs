namespace EegGpu.Recordings;

/// <summary>The filters that a recording has been cleaned with, in hertz. Null is none that is known.</summary>
/// <param name="Highpass">The lower edge of the pass band.</param>
/// <param name="Lowpass">Its upper edge.</param>
/// <param name="Notch">The frequency that was stopped, with its harmonics.</param>
internal readonly record struct Filters(double? Highpass, double? Lowpass, double? Notch)
{
    /// <summary>What is left after some more.</summary>
    public Filters Then(Filters later) =>
        new(
            Highpass > later.Highpass ? Highpass : later.Highpass ?? Highpass,
            Lowpass < later.Lowpass ? Lowpass : later.Lowpass ?? Lowpass,
            later.Notch ?? Notch
        );
}
