namespace EegGpu.Formats.Mri;

/// <summary>The grey matter in FreeSurfer's segmentations, by the numbers and names of its colour table.</summary>
internal static class FreeSurferLabels
{
    // The first label of each hemisphere's cortex in the Desikan-Killiany atlas.
    private const int LeftParcels = 1000;
    private const int RightParcels = 2000;

    // The Destrieux atlas's 76 labels for each hemisphere start at these.
    private const int LeftFolds = 11100;
    private const int RightFolds = 12100;
    private const int Folds = 76;

    private static readonly (int Left, int Right, string Name)[] Structures =
    [
        (3, 42, "Cerebral-Cortex"),
        (8, 47, "Cerebellum-Cortex"),
        (9, 48, "Thalamus"),
        (10, 49, "Thalamus"),
        (11, 50, "Caudate"),
        (12, 51, "Putamen"),
        (13, 52, "Pallidum"),
        (17, 53, "Hippocampus"),
        (18, 54, "Amygdala"),
        (26, 58, "Accumbens-area"),
    ];

    private static readonly string[] Parcels = string.Join(
            ' ',
            "unknown bankssts caudalanteriorcingulate caudalmiddlefrontal corpuscallosum cuneus entorhinal fusiform",
            "inferiorparietal inferiortemporal isthmuscingulate lateraloccipital lateralorbitofrontal lingual",
            "medialorbitofrontal middletemporal parahippocampal paracentral parsopercularis parsorbitalis",
            "parstriangularis pericalcarine postcentral posteriorcingulate precentral precuneus",
            "rostralanteriorcingulate rostralmiddlefrontal superiorfrontal superiorparietal superiortemporal",
            "supramarginal frontalpole temporalpole transversetemporal insula"
        )
        .Split(' ');

    public static Dictionary<int, string> GreyMatter()
    {
        Dictionary<int, string> names = [];
        foreach (var (left, right, name) in Structures)
            (names[left], names[right]) = ($"Left-{name}", $"Right-{name}");
        foreach (var (index, name) in Parcels.Index())
            (names[LeftParcels + index], names[RightParcels + index]) = ($"ctx-lh-{name}", $"ctx-rh-{name}");

        // Their names come with FreeSurfer's own table.
        for (int fold = 0; fold < Folds; fold++)
            (names[LeftFolds + fold], names[RightFolds + fold]) = (
                $"ctx-lh-{LeftFolds + fold}",
                $"ctx-rh-{RightFolds + fold}"
            );
        return names;
    }
}
