namespace EegGpu.Cleaning.Ica;

/// <summary>How many components some samples can bear.</summary>
internal static class ComponentCount
{
    // Samples for each entry of the unmixing matrix: the usual rule of thumb, and the fewest that are tried at all.
    private const int AdvisedPerEntry = 20;
    private const int LeastPerEntry = 2;

    private const int LeastSamplesPerChannel = 20;

    public static long AdvisedSamples(int components) => (long)AdvisedPerEntry * components * components;

    /// <summary>Refuses data from which not even the channels' covariance can be had.</summary>
    public static void RequireSamples(int samples, int channels)
    {
        int least = Math.Max(LeastSamplesPerChannel * channels, (int)AdvisedSamples(components: 2));
        if (samples < least)
        {
            throw new InputException(
                Invariant($"ICA of {channels} channels needs at least {least:N0} samples, and there are {samples:N0}. ")
                    + "Use a longer recording, or fewer `Channels`."
            );
        }
    }

    /// <summary>The rank, or fewer where that is asked for or the data is short.</summary>
    public static int Choose(int samples, int rank, int? most, List<string> warnings)
    {
        if (rank < 2)
        {
            throw new InputException(
                $"ICA needs at least two independent channels, and the data has a rank of {rank}."
            );
        }

        int wanted = Math.Min(rank, most ?? rank);
        int borne = (int)Math.Sqrt((double)samples / AdvisedPerEntry);
        if (samples < (long)LeastPerEntry * wanted * wanted)
        {
            warnings.Add(
                Invariant($"{samples:N0} samples are too few for {wanted} components, so ICA reduced the rank to ")
                    + $"the {borne} strongest directions. The rest of the data passes unchanged."
            );
            return borne;
        }

        if (wanted > borne)
        {
            warnings.Add(
                Invariant($"ICA had {samples:N0} samples for {wanted} components, ")
                    + Invariant($"where about {AdvisedSamples(wanted):N0} are advised, so weak ones may stay mixed. ")
                    + $"They are enough for {borne}."
            );
        }

        return wanted;
    }
}
