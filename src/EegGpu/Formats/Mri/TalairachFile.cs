using EegGpu.Formats.Text;
using EegGpu.Numerics;

namespace EegGpu.Formats.Mri;

/// <summary>Reads talairach.xfm, FreeSurfer's linear map from the scanner's coordinates to MNI space.</summary>
internal static class TalairachFile
{
    private const string Key = "Linear_Transform";
    private const int Entries = 12;

    // From a newborn's brain to the largest adult's.
    private const double LeastScale = 0.5;
    private const double MostScale = 2.5;

    /// <summary>In a folder of volumes, where FreeSurfer keeps it.</summary>
    public static string PathIn(string folder) => Path.Combine(folder, "transforms", "talairach.xfm");

    /// <summary>In metres.</summary>
    public static Affine Read(string path)
    {
        var lines = TextFile.Lines(path).Where(line => !line.TrimStart().StartsWith('%'));
        string[] words = TextRows.Split(string.Join(' ', lines).Replace('=', ' ').Replace(";", " ; "), ' ');
        var listed = words.SkipWhile(word => !word.Equals(Key, StringComparison.OrdinalIgnoreCase)).Skip(1);
        double[] numbers =
        [
            .. listed.Select(word => TextFile.Number(word)).TakeWhile(number => number is not null).OfType<double>(),
        ];

        // Without its semicolon, the last number may have been cut short.
        bool isWhole = numbers.Length == Entries && listed.ElementAtOrDefault(Entries) == ";";
        if (!isWhole || Affine.FromRows(numbers) is not { IsInvertible: true, Scale: > LeastScale and < MostScale } map)
        {
            throw new InputException(
                $"{path} does not hold a head's {Key}: twelve numbers and a semicolon. "
                    + "Copy it again, or make it with 'recon-all -talairach'."
            );
        }

        return map with
        {
            Shift = map.Shift * 1e-3,
        };
    }
}
