namespace EegGpu.Localization.Window;

/// <summary>
/// The window outside its baseline, as a few temporal components whose noise is independent and has one covariance in
/// space. That is the separable noise of de Munck et al. (2002). Space is in the coordinates of the whitener's basis.
/// </summary>
/// <param name="Values">[direction, component].</param>
/// <param name="Covariance">[direction, direction], of each component's noise.</param>
/// <param name="Spectra">The ways in which a waveform may share its energy among the components.</param>
/// <param name="Origin">Where the noise came from, for people to read.</param>
internal sealed record WindowComponents(Matrix Values, Matrix Covariance, double[][] Spectra, string Origin)
{
    // Without trials, a longer window holds rhythms and not one response, and drifts as no baseline shows.
    private const double LongestResponseSeconds = 2;

    /// <summary>
    /// The same components of the earlier and of the later half of the trials; empty if there are none.
    /// </summary>
    public Matrix[] Halves { get; init; } = [];

    /// <summary>Of the noise of the samples themselves, once that covariance has whitened them.</summary>
    public NoiseSpectrum NoiseSpectrum { get; init; } = NoiseSpectrum.White;

    /// <summary>
    /// Takes the noise from the single trials if it can, else from the baseline, else as the whitener has it.
    /// </summary>
    public static WindowComponents Of(InverseProblem problem)
    {
        var window = new CosineWindow(problem);
        if (window.Samples > CosineWindow.MostSamples)
            return PrincipalComponents.Of(problem);

        bool isResponse = problem.Average.Restarts.Length == 0 && window.Seconds <= LongestResponseSeconds;
        var components = TrialNoise.Estimate(problem, window);
        if (components is null && isResponse)
            components = BaselineNoise.Estimate(problem, window);
        return components ?? PrincipalComponents.Of(problem);
    }
}
