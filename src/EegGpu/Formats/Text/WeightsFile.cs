using EegGpu.Resampling;

namespace EegGpu.Formats.Text;

/// <summary>Particle weights, one number a line, on any scale.</summary>
internal static class WeightsFile
{
    /// <summary>Returns their logarithms. Blank lines, # comments and words above the first number are passed over.</summary>
    public static double[] ReadLogs(string path, ICollection<string> warnings)
    {
        using var reader = TextFile.Open(path);
        var logs = new List<double>();
        int number = 0;
        bool hasCommas = false;
        foreach (string line in TextFile.Lines(reader))
        {
            number++;
            string text = line.Split('#')[0].Trim().TrimEnd(',', ';', '\t', ' ');
            double? weight = text.ToUpperInvariant() is "INF" or "-INF" or "NA" ? double.NaN : TextFile.Number(text);
            if (text.Trim('"') == "" || (weight is null && logs.Count == 0 && char.IsLetter(text.TrimStart('"')[0])))
                continue;
            if (weight is not (>= 0 and < double.PositiveInfinity))
                throw new InputException(
                    $"Line {number} of {path} is '{text[..Math.Min(text.Length, 40)]}', which is {(weight < 0 ? "negative" : "not one finite number")}. Give one weight a line, zero or more; exponentiate log-weights first."
                );
            if (logs.Count == ResamplingScheme.MostParticles)
                throw new InputException(
                    Invariant($"{path} has more than {ResamplingScheme.MostParticles:N0} weights, which is the limit.")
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
}
