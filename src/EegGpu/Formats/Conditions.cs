namespace EegGpu.Formats;

/// <summary>Picks one of the averages that a file holds.</summary>
internal static class Conditions
{
    // The user chooses from this list, so it is allowed to be longer than most.
    private const int MostListed = 30;

    /// <summary>
    /// The place of the one that the condition names in any case, or numbers from 1, or else the only one.
    /// </summary>
    public static int Choose(string[] names, string? condition, string path)
    {
        int named = Array.FindIndex(names, name => name.Equals(condition, StringComparison.OrdinalIgnoreCase));
        if (named >= 0)
            return named;
        if (condition is null && names.Length == 1)
            return 0;
        if (int.TryParse(condition, out int number) && number >= 1 && number <= names.Length)
            return number - 1;

        string mismatch = condition is null ? "" : $", and none is '{condition}'";
        throw new InputException(
            $"{path} holds {Wording.Count(names.Length, "average")}{mismatch}. "
                + $"Choose with `Condition`, from: {Wording.List(names.Select(name => $"'{name}'"), MostListed)}."
        );
    }
}
