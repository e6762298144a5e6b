using EegGpu.Numerics;

namespace EegGpu.Formats.Positions;

/// <summary>
/// Where a file's x, y and z point, as three letters: R or L (right, left), A or P (anterior, posterior) and S or I
/// (superior, inferior). The head frame is RAS, and EEGLAB's is ALS.
/// </summary>
internal readonly record struct Axes(string Code)
{
    // Along the head frame's x, y and z, and against them.
    private const string Forward = "RAS";
    private const string Backward = "LPI";

    public static Axes Head { get; } = new("RAS");

    public static Axes NoseAlongX { get; } = new("ALS");

    /// <summary>All 48, of which half are mirror images.</summary>
    public static Axes[] All { get; } =
    [
        .. from x in Forward + Backward
        from y in Forward + Backward
        from z in Forward + Backward
        let axes = new Axes($"{x}{y}{z}")
        where axes.ToHead.Determinant != 0
        select axes,
    ];

    public Matrix3 ToHead => new Matrix3(Direction(Code[0]), Direction(Code[1]), Direction(Code[2])).Transposed;

    public bool IsMirrored => ToHead.Determinant < 0;

    /// <summary>Whether it is the head frame, turned about the vertical or not at all.</summary>
    public bool IsUpright => !IsMirrored && Code[2] == 'S';

    /// <summary>From three letters, or the name of a frame as BIDS has it; null if it is neither.</summary>
    public static Axes? Named(string name) =>
        name.Trim().ToUpperInvariant() switch
        {
            "CTF" or "EEGLAB" or "EEGLAB-HJ" or "4DBTI" or "BTI" or "KITYOKOGAWA" or "YOKOGAWA" => NoseAlongX,
            "CAPTRAK" or "NEUROMAG" or "ELEKTANEUROMAG" or "NEUROMAGELEKTAMEGIN" or "CHIETIITAB" => Head,
            "BESA" or "ACPC" or "SCANRAS" => Head,
            var code when All.Contains(new Axes(code)) => new Axes(code),
            _ => null,
        };

    /// <summary>The user's <c>Axes</c>; null if there is none.</summary>
    public static Axes? Given(ReadOptions options) =>
        options.Axes is not { } name
            ? null
            : Named(name)
                ?? throw new InputException(
                    $"`Axes` is '{name}'. Give where x, y and z point, with one each of R or L (right, left), "
                        + "A or P (nose, back) and S or I (up, down), such as RAS or ALS."
                );

    public override string ToString() => Code;

    private static Point3 Direction(char letter) =>
        Forward.Contains(letter) ? Point3.Axis(Forward.IndexOf(letter)) : Point3.Axis(Backward.IndexOf(letter)) * -1;
}
