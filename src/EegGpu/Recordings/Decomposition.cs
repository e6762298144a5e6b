using EegGpu.Numerics;

namespace EegGpu.Recordings;

/// <summary>
/// Independent components of some channels, strongest first. Activations have a variance of 1, so the maps are in
/// volts.
/// </summary>
/// <param name="Labels">The channels.</param>
/// <param name="Mixing">[channel, component].</param>
/// <param name="Unmixing">[component, channel].</param>
internal sealed record Decomposition(string[] Labels, Matrix Mixing, Matrix Unmixing)
{
    /// <summary>A score from here up is a clear case: a rule has reached the middle of all its ramps.</summary>
    public const double ClearScore = 0.5;

    /// <summary>The kinds of artefact, in the order of the scores.</summary>
    public static readonly string[] Kinds = ["eye", "muscle", "heart", "line noise", "channel noise"];

    public int Count => Mixing.ColumnCount;

    public int Iterations { get; init; }

    /// <summary>How long the fit took; zero for one that was read from a file.</summary>
    public double Seconds { get; init; }

    public bool Converged { get; init; } = true;

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>[component, kind], from 0 to 1.</summary>
    public Matrix Scores { get; init; } = Dense.Zeros(Mixing.ColumnCount, Kinds.Length);

    public double[] Frequencies { get; init; } = [];

    /// <summary>[component, frequency].</summary>
    public Matrix Spectra { get; init; } = Dense.Zeros(Mixing.ColumnCount, 0);

    /// <summary>Counted from 0.</summary>
    public int[] Removed { get; init; } = [];

    /// <summary>Their time courses, with which a cleaned file can be given them back.</summary>
    public Recording? RemovedActivations { get; init; }

    public static string Label(int component) => $"IC{component + 1}";

    public bool IsArtefact(int component) => Scores.Row(component).Maximum() >= ClearScore;
}
