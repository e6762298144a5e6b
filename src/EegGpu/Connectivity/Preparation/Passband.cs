using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Connectivity.Preparation;

/// <summary>A range of frequencies, in hertz, that a filter has emptied.</summary>
internal readonly record struct Hole(double Low, double High)
{
    public double Width => High - Low;

    public bool Meets(Hole other) => Low <= other.High && other.Low <= High;
}

/// <summary>
/// Where signals have a spectrum: from the filters that their file records, or else from the spectrum itself, since
/// most files were filtered elsewhere.
/// </summary>
internal static class Passband
{
    // A low-pass is a fall of this many decibels from just under a frequency to a little above it. No rhythm of the
    // brain falls so steeply and stays down.
    private const double CliffDecibels = 30;
    private const double BelowCliff = 0.7;
    private const double AboveCliff = 1.35;
    private const int CliffSlackBins = 2;

    // Ordinary filters have lost half their power at about this share of the frequency where they are 20 dB down.
    private const double FlankDecibels = 20;
    private const double EdgeOverFlank = 0.92;

    // Holes are sought in segments of this many seconds. A bin is in one if it has under a share of the usual power,
    // and a hole's flanks reach so many bins further.
    private const double HoleSeconds = 4;
    private const double HoleShare = 0.35;
    private const int FlankBins = 3;
    private const double MuchWider = 2;

    // The ringing of a high-pass can fill so many of the lowest bins again.
    private const int RingingBins = 2;

    // Fewer spectra than this, over all signals, are too noisy to show a hole. More samples than this add nothing.
    private const int LeastSpectra = 24;
    private const int MostSamples = 1 << 15;

    /// <summary>Where a low-pass has halved the power, in hertz; null if there was none.</summary>
    public static double? UpperEdge(LinkSignals signals, HostThreads threads)
    {
        double? recorded = FirDesign.HalfPowerBelow(signals.Trials.Recording);
        double? seen = Cliff(signals, threads);

        // The data may have been filtered lower before it came here.
        return recorded is null || seen < BelowCliff * recorded ? seen : recorded;
    }

    /// <summary>
    /// The holes that are known: those of recorded filters, and that of centring each of many pieces.
    /// </summary>
    public static List<Hole> KnownHoles(LinkSignals signals, double? upperEdge)
    {
        var recording = signals.Trials.Recording;
        double halfRate = signals.Rate / 2;
        double lowerEdge = Math.Max(WidthOfCentring(signals), FirDesign.HalfPowerAbove(recording) ?? 0);

        List<Hole> holes = [new(0, lowerEdge), new(upperEdge ?? halfRate, halfRate)];
        var notches = FirDesign.Notches(recording).Select(notch => new Hole(notch.Low, Math.Min(notch.High, halfRate)));
        holes.AddRange(notches.Where(notch => notch.Low > lowerEdge && notch.Low < holes[1].Low));
        return [.. holes.Where(hole => hole.Width > 0)];
    }

    /// <summary>A known hole is the more exact, unless the data had a much wider filter before it came here.</summary>
    public static List<Hole> Merge(List<Hole> known, List<Hole> seen)
    {
        Hole[] wider = [.. seen.Where(hole => hole.Width > MuchWider * known.Where(hole.Meets).Sum(met => met.Width))];
        return [.. known.Where(hole => !wider.Any(hole.Meets)), .. wider];
    }

    /// <summary>
    /// For how many seconds a high-pass rings from each end of continuous data. It rings in all the signals at once,
    /// which would link them.
    /// </summary>
    public static double Ringing(LinkSignals signals, IEnumerable<Hole> holes)
    {
        double width = holes.FirstOrDefault(hole => hole.Low == 0).Width;
        return !signals.Runs.AreTrials && width > WidthOfCentring(signals) ? 1 / width : 0;
    }

    /// <summary>The first samples of some pieces: as many as a look at their spectrum needs.</summary>
    public static Matrix[] Sample(IEnumerable<Matrix> pieces)
    {
        List<Matrix> sample = [];
        int left = MostSamples;
        foreach (var piece in pieces.TakeWhile(_ => left > 0))
        {
            sample.Add(piece.ColumnRange(0, Math.Min(left, piece.ColumnCount)));
            left -= piece.ColumnCount;
        }

        return [.. sample];
    }

    /// <summary>
    /// The holes in the spectrum of a model's residuals, which is level everywhere else. Each is given the width of an
    /// empty range that lacks as much power.
    /// </summary>
    public static List<Hole> HolesIn(IReadOnlyList<Matrix> residuals, double rate, HostThreads threads)
    {
        var welch = Welch.For(residuals, rate, HoleSeconds);
        if (welch.Segments(residuals) * residuals[0].RowCount < LeastSpectra)
            return [];
        double[] shares = SharesOfUsualPower(welch.Density(residuals, threads));
        double binWidth = welch.Frequencies[1];

        // Bin 0 says nothing, since each segment has its mean taken out, and the last bin is only half as wide.
        shares[0] = shares[1];
        shares[^1] = shares[^2];
        List<Hole> holes = [];
        for (int bin = 0; bin < shares.Length; bin++)
        {
            if (shares[bin] >= HoleShare)
                continue;
            int first = bin;
            while (bin + 1 < shares.Length && shares[bin + 1] < HoleShare)
                bin++;
            double low = first <= RingingBins ? 0 : first - 0.5 - Lack(shares, first - FlankBins, first - 1);
            double high = bin + 0.5 + Lack(shares, bin + 1, bin + FlankBins);
            var hole = new Hole(Math.Max(0, low * binWidth), Math.Min(rate / 2, high * binWidth));
            if (!holes.Any(hole.Meets))
                holes.Add(hole);
        }

        return holes;
    }

    private static double WidthOfCentring(LinkSignals signals) =>
        signals.Pieces.Count > 1 ? signals.Rate / 2 * signals.Pieces.Count / signals.Runs.SampleCount : 0;

    /// <summary>How many bins' worth of power these bins lack.</summary>
    private static double Lack(double[] shares, int first, int last) =>
        shares.Where((_, bin) => bin >= first && bin <= last).Sum(share => Math.Max(0, 1 - share));

    /// <summary>At each frequency, the mean over signals of the power over that signal's median.</summary>
    private static double[] SharesOfUsualPower(Matrix density)
    {
        double[] medians = [.. density.EnumerateRows().Select(row => row.Median())];
        return
        [
            .. density.EnumerateColumns().Select(bin => bin.Zip(medians, (power, usual) => power / usual).Average()),
        ];
    }

    private static double? Cliff(LinkSignals signals, HostThreads threads)
    {
        var sample = Sample(signals.Pieces);
        var welch = Welch.For(sample, signals.Rate, seconds: 1);
        if (welch.Segments(sample) == 0)
            return null;
        var density = welch.Density(sample, threads);
        double[] levels = [.. density.EnumerateColumns().Select(bin => bin.Average(power => 10 * Math.Log10(power)))];
        for (int bin = 2 * CliffSlackBins; bin * AboveCliff + 2 * CliffSlackBins < levels.Length; bin++)
        {
            // A quantile, so that a line of mains that came through does not hide the fall.
            double below = levels[(int)(BelowCliff * bin)..(bin + 1)].Median();
            double above = levels[((int)(AboveCliff * bin) + CliffSlackBins)..].Quantile(0.95);
            if (below - above < CliffDecibels)
                continue;
            int flank = Array.FindIndex(levels, bin, level => level < below - FlankDecibels);
            return EdgeOverFlank * welch.Frequencies[flank];
        }

        return null;
    }
}
