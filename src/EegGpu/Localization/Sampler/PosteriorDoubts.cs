using EegGpu.Localization.Sources;
using EegGpu.Localization.Window;
using EegGpu.Numerics;

namespace EegGpu.Localization.Sampler;

/// <summary>Signs, in the posterior and the trials, that the sources are not to be trusted.</summary>
internal static class PosteriorDoubts
{
    // Dipoles in a wrong head leave a few percent of the signal. Beyond this, they are the wrong model.
    public const double MostModelError = 0.06;

    // A half of the trials lacks a source if it has under this share of the other's, by so many deviations of noise.
    private const double LeastHalfShare = 1.0 / 3;
    private const double ClearDeviations = 3;

    /// <summary>For dipoles that are in their final order.</summary>
    public static IEnumerable<string> Of(WhitenedWindow window, PlacedDipole[] dipoles, double modelError)
    {
        if (modelError > MostModelError)
        {
            yield return Invariant(
                $"Dipoles leave {modelError * 100:F0}% of the signal unexplained, beyond its noise. "
            )
                + "The activity may be too spread out for them, or the head too far from the real one, "
                + "so a source may stand for a wide region.";
        }

        Matrix[] fields = [.. dipoles.Select(dipole => dipole.FieldsIn(window.Problem))];
        foreach (var (source, half) in LackingInHalf(window, fields))
        {
            string which = half == 0 ? "earlier" : "later";
            yield return $"Source {source + 1} is nearly absent from the {which} half of the trials. "
                + "It may be an artefact, or a response that changed during the recording.";
        }
    }

    public static string OfCap(int slots, int asked)
    {
        string remedy =
            slots < asked
                ? "These channels allow no more: use a shorter window."
                : "Raise `MaxDipoles`, or use a shorter window.";
        return $"The count of dipoles is at its cap of {slots}, so there may be more sources, "
            + "and these may be misplaced. "
            + remedy;
    }

    public static string OfPopulations(int particles) =>
        Invariant($"Two independent populations, of {particles:N0} particles together, disagree on the sources. ")
        + "The data may allow several explanations. Raise `SamplerParticles`, or use a shorter window.";

    /// <summary>Each source's waveform is taken from either half, and measured along the waveform of both.</summary>
    private static IEnumerable<(int Source, int Half)> LackingInHalf(WhitenedWindow window, Matrix[] fields)
    {
        if (window.Halves.Length == 0 || fields.Length == 0)
            yield break;

        var all = Dense.JoinColumns(fields[0].RowCount, fields);
        var filters = all.TransposeTimes(all).SolveRidge(all.Transposed()).Transposed();
        int first = 0;
        for (int source = 0; source < fields.Length; source++)
        {
            var filter = filters.ColumnRange(first, 1);
            first += fields[source].ColumnCount;
            Matrix[] waveforms = [.. window.Halves.Select(half => half.TransposeTimes(filter))];
            var both = waveforms[0] + waveforms[1];
            double[] sizes =
            [
                .. waveforms.Select(waveform => waveform.TransposeTimes(both)[0, 0] / Math.Sqrt(both.Energy())),
            ];

            // A half has twice the average's noise variance, and their difference four times.
            double deviation = 2 * Math.Sqrt(filter.Energy());
            bool isLopsided = sizes.Min() < LeastHalfShare * sizes.Max();
            if (isLopsided && sizes.Max() - sizes.Min() > ClearDeviations * deviation)
                yield return (source, sizes[0] < sizes[1] ? 0 : 1);
        }
    }
}
