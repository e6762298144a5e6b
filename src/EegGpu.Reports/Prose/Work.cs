using System.Reflection;

namespace EegGpu.Reports.Prose;

/// <summary>A publication of docs/references.md. To cite it, put it into a sentence: <c>$"({Work.Lim})"</c>.</summary>
/// <param name="Citation">Its authors and year, as a sentence names it.</param>
/// <param name="Reference">Its entry in the list of references.</param>
internal sealed record Work(string Citation, string Reference)
{
    public static readonly Work Veeramalla = new(
        "Veeramalla, 2021",
        "S. K. Veeramalla, Investigations on Neural Activity Source Identification and Connectivity of EEG "
            + "data using Particle Filter, PhD thesis, National Institute of Technology Warangal, 2021."
    );
    public static readonly Work Lim = new(
        "Lim, 2017",
        "Lim Seng Hooi, Tracking and Analysis of EEG Activation across Brain Lobes in an Oddball Task, "
            + "master's dissertation, Universiti Tunku Abdul Rahman, 2017."
    );
    public static readonly Work Pothayath = new(
        "Pothayath, 2018",
        "N. Pothayath, A Look Into Human Brain Activity with EEG Data Surface Reconstruction, master's "
            + "thesis, Worcester Polytechnic Institute, 2018."
    );
    public static readonly Work Archana = new(
        "Archana et al., 2012",
        "S. Archana, K. A. Narayanankutty and A. Kumar, Brain Mapping using Compressed Sensing with Graphical"
            + " Connectivity Maps, 2012."
    );
    public static readonly Work Shaikh = new(
        "Shaikh et al., 2015",
        "N. T. Shaikh, M. Pawar and P. Bhoite, Comparative Analysis for Connectivity Measures of EEG with "
            + "Improvement in SNR, International Research Journal of Engineering and Technology 2(7), 2015."
    );
    public static readonly Work Infomax = new(
        "Lee et al., 1999",
        "Lee, Girolami and Sejnowski, Independent component analysis using an extended infomax algorithm for "
            + "mixed subgaussian and supergaussian sources, 1999."
    );
    public static readonly Work Picard = new(
        "Ablin et al., 2018",
        "Ablin, Cardoso and Gramfort, Faster independent component analysis by preconditioning with Hessian "
            + "approximations, 2018."
    );
    public static readonly Work SphericalSpline = new(
        "Perrin et al., 1989",
        "Perrin, Pernier, Bertrand and Echallier, Spherical splines for scalp potential and current density "
            + "mapping, 1989."
    );
    public static readonly Work BiharmonicSpline = new(
        "Sandwell, 1987",
        "Sandwell, Biharmonic spline interpolation of GEOS-3 and SEASAT altimeter data, 1987."
    );
    public static readonly Work LinearCollocation = new(
        "de Munck, 1992",
        "de Munck, A linear discretization of the volume conductor boundary integral equation using "
            + "analytically integrated elements, 1992."
    );
    public static readonly Work IsolatedSkull = new(
        "Hämäläinen and Sarvas, 1989",
        "Hämäläinen and Sarvas, Realistic conductivity geometry model of the human head for interpretation of"
            + " neuromagnetic data, 1989."
    );
    public static readonly Work PopulationSampler = new(
        "Sommariva and Sorrentino, 2014",
        "Sommariva and Sorrentino, Sequential Monte Carlo samplers for semi-linear inverse problems and "
            + "application to magnetoencephalography, 2014."
    );
    public static readonly Work PosteriorMoments = new(
        "Doucet et al., 2000",
        "Doucet, Godsill and Andrieu, On sequential Monte Carlo sampling methods for Bayesian filtering, " + "2000."
    );
    public static readonly Work MinimumNorm = new(
        "Hämäläinen and Ilmoniemi, 1994",
        "Hämäläinen and Ilmoniemi, Interpreting magnetic fields of the brain: minimum norm estimates, 1994."
    );
    public static readonly Work Sloreta = new(
        "Pascual-Marqui, 2002",
        "Pascual-Marqui, Standardized low-resolution brain electromagnetic tomography (sLORETA): technical "
            + "details, 2002."
    );
    public static readonly Work Granger = new(
        "Granger, 1969",
        "Granger, Investigating causal relations by econometric models and cross-spectral methods, 1969."
    );
    public static readonly Work StateSpaceGranger = new(
        "Barnett and Seth, 2015",
        "Barnett and Seth, Granger causality for state-space models, 2015."
    );
    public static readonly Work TimeReversal = new(
        "Winkler et al., 2016",
        "Winkler and others, Validity of time reversal for testing Granger causality, 2016."
    );
    public static readonly Work SignFlips = new(
        "Gonçalves and Kilian, 2004",
        "Gonçalves and Kilian, Bootstrapping autoregressions with conditional heteroskedasticity of unknown "
            + "form, 2004."
    );
    public static readonly Work Plv = new(
        "Lachaux et al., 1999",
        "Lachaux and others, Measuring phase synchrony in brain signals, 1999."
    );
    public static readonly Work Wpli = new(
        "Vinck et al., 2011",
        "Vinck and others, An improved index of phase-synchronization for electrophysiological data in the "
            + "presence of volume-conduction, noise and sample-size bias, 2011."
    );
    public static readonly Work Psi = new(
        "Nolte et al., 2008",
        "Nolte and others, Robustly estimating the flow direction of information in complex physical systems,"
            + " 2008."
    );
    public static readonly Work Envelopes = new(
        "Hipp et al., 2012",
        "Hipp and others, Large-scale cortical correlation structure of spontaneous oscillatory activity, " + "2012."
    );
    public static readonly Work Dtf = new(
        "Kamiński and Blinowska, 1991",
        "Kamiński and Blinowska, A new method of the description of the information flow in the brain "
            + "structures, 1991."
    );
    public static readonly Work Pdc = new(
        "Baccalá and Sameshima, 2001",
        "Baccalá and Sameshima, Partial directed coherence: a new concept in neural structure determination, " + "2001."
    );
    public static readonly Work Gopdc = new(
        "Omidvarnia et al., 2014",
        "Omidvarnia and others, Measuring time-varying information flow in scalp EEG signals: orthogonalized "
            + "partial directed coherence, 2014."
    );
    public static readonly Work OpticalFlow = new(
        "Horn and Schunck, 1981",
        "Horn and Schunck, Determining optical flow, 1981."
    );
    public static readonly Work Warping = new(
        "Brox et al., 2004",
        "Brox and others, High accuracy optical flow estimation based on a theory for warping, 2004."
    );
    public static readonly Work Beamformer = new(
        "Van Veen et al., 1997",
        "Van Veen, van Drongelen, Yuchtman and Suzuki, Localization of brain electrical activity via linearly "
            + "constrained minimum variance spatial filtering, 1997."
    );
    public static readonly Work SineTapers = new(
        "Riedel and Sidorenko, 1995",
        "Riedel and Sidorenko, Minimum bias multiple taper spectral estimation, 1995."
    );
    public static readonly Work ScalarBeamformer = new(
        "Sekihara and Nagarajan, 2008",
        "Sekihara and Nagarajan, Adaptive Spatial Filters for Electromagnetic Brain Imaging, 2008."
    );
    public static readonly Work Wavelets = new(
        "Tallon-Baudry et al., 1997",
        "Tallon-Baudry, Bertrand, Delpuech and Pernier, Oscillatory gamma-band (30-70 Hz) activity induced by a "
            + "visual search task in humans, 1997."
    );
    public static readonly Work LargestStatistic = new(
        "Nichols and Holmes, 2002",
        "Nichols and Holmes, Nonparametric permutation tests for functional neuroimaging: a primer with "
            + "examples, 2002."
    );

    /// <summary>Every work above.</summary>
    public static IEnumerable<Work> All =>
        typeof(Work).GetFields(BindingFlags.Public | BindingFlags.Static).Select(one => (Work)one.GetValue(null)!);

    /// <summary>Those that some paragraphs cite, in the order of their first authors.</summary>
    public static IEnumerable<Work> CitedIn(IReadOnlyList<string> paragraphs) =>
        All.Where(work => paragraphs.Any(text => text.Contains(work.Citation, StringComparison.Ordinal)))
            .OrderBy(work => work.Citation, StringComparer.OrdinalIgnoreCase);

    public override string ToString() => Citation;
}
