using EegGpu.Resampling;

namespace EegGpu.Formats.Text;

/// <summary>Particle weights, one number a line, on any scale.</summary>
internal static class WeightsFile
{
    private const int LettersQuoted = 40;

    /// <summary>
    /// Returns their logarithms. Blank lines, # comments and words above the first number are skipped.
    /// </summary>
    public static double[] ReadLogs(string path, ICollection<string> warnings)
    {
        using var reader = TextFile.Open(path);
        List<double> logs = [];
        bool hasCommas = false;
        foreach (var (index, line) in TextFile.Lines(reader).Index())
        {
            string text = line.Split('#')[0].Trim().TrimEnd(',', ';', '\t', ' ');
            if (text.Trim('"') == "")
                continue;
            double? weight = text.ToUpperInvariant() is "INF" or "-INF" or "NA" ? double.NaN : TextFile.Number(text);
            bool isHeading = weight is null && logs.Count == 0 && char.IsLetter(text.TrimStart('"')[0]);
            if (isHeading)
                continue;

            if (weight is not (>= 0 and < double.PositiveInfinity))
                throw NoWeight($"Line {index + 1} of {path}", text, isNegative: weight < 0);
            if (logs.Count == ResamplingScheme.MostParticles)
                throw new InputException(
                    Invariant($"{path} has more than {logs.Count:N0} weights, which is the limit.")
                );
            hasCommas |= text.Contains(',');
            logs.Add(Math.Log(weight.Value));
        }

        if (logs.Count == 0)
            throw new InputException($"{path} holds no weights. Give one number a line.");
        if (hasCommas)
            warnings.Add($"The commas in {path} were read as decimal commas.");
        return [.. logs];
    }

    private static InputException NoWeight(string place, string text, bool isNegative)
    {
        string fault = isNegative ? "negative" : "not one finite number";
        return new InputException(
            $"{place} is '{text[..Math.Min(text.Length, LettersQuoted)]}', which is {fault}. "
                + "Give one weight a line, zero or more; exponentiate log-weights first."
        );
    }
}
