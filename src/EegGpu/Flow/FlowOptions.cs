using EegGpu.Maps;
using EegGpu.Recordings;

namespace EegGpu.Flow;

/// <summary>How the motion between two frames is estimated.</summary>
public enum MotionMethod
{
    /// <summary>The optical flow of Horn and Schunck (1981).</summary>
    HornSchunck,

    /// <summary>Block matching by full search.</summary>
    Block,

    /// <summary>Horn and Schunck's flow solved to convergence, whose vectors have their true length.</summary>
    CoarseToFine,
}

/// <summary>The sign of the activity that is followed.</summary>
public enum Polarity
{
    /// <summary>Peaks.</summary>
    Positive,

    /// <summary>Troughs.</summary>
    Negative,

    /// <summary>Each by itself.</summary>
    Both,
}

/// <summary>The settings of <see cref="FlowAnalyzer"/>. The defaults are Lim's (2017, 4.1).</summary>
public sealed record FlowOptions : FrameOptions
{
    private const int WidestSearch = 64;

    /// <summary>How motion is estimated.</summary>
    [Setting("method")]
    public MotionMethod Method { get; init; }

    /// <summary>Of Horn-Schunck, whose vectors are too short until it converges.</summary>
    [Setting("iterations")]
    public int Iterations { get; init; } = 1;

    /// <summary>The weight of its smoothness, in grey levels.</summary>
    [Setting("alpha")]
    public double Alpha { get; init; } = 1;

    /// <summary>The side of a block, and the spacing of the vectors that are kept, in pixels.</summary>
    [Setting("block")]
    public int Block { get; init; } = 8;

    /// <summary>How far block matching searches, in pixels.</summary>
    [Setting("range")]
    public int Range { get; init; } = 4;

    /// <summary>A frame whose peak is under this share of the colour range has no clusters.</summary>
    [Setting("floor")]
    public double Floor { get; init; } = 0.1;

    /// <summary>How many such frames a track outlasts.</summary>
    [Setting("hold")]
    public int Hold { get; init; } = 10;

    /// <summary>Splits the trials by whether this event follows, and aligns those that it does on it.</summary>
    [Setting("response")]
    public string? Response { get; init; }

    /// <summary>The latest that a response counts, in seconds from the stimulus.</summary>
    [Setting("response_within")]
    public double ResponseWithin { get; init; } = 1.5;

    /// <summary>The sign of the activity that is followed.</summary>
    [Setting("polarity")]
    public Polarity Polarity { get; init; }

    /// <summary>How many surrogates the moves and curves are tested against; zero for no test.</summary>
    [Setting("surrogates")]
    public int Surrogates { get; init; }

    /// <summary>The same seed gives the same surrogates.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    /// <inheritdoc cref="Selection.Validate"/>
    public void Validate()
    {
        ValidateFrames();
        if (Map == MapMethod.Sparse)
        {
            throw new InputException(
                "`Map` sparse only imitates the biharmonic map, which flow can use itself. "
                    + "Choose biharmonic or spherical."
            );
        }

        if (Block > Size)
        {
            throw new InputException(
                $"A `Block` of {Block} pixels is larger than the map, which has {Size}. "
                    + "Choose a smaller block or a larger `Size`."
            );
        }

        if (Response is not null && Selection.Event is null)
            throw new InputException("`Response` splits the trials of a stimulus. Name that with `Event`.");
        Require.InRange(Block, 1, Size);
        Require.InRange(Range, 1, Math.Min(Size, WidestSearch));
        Require.InRange(Iterations, 1, 100_000);
        Require.InRange(Alpha, 1e-6, 1e6);
        Require.InRange(Floor, 0, 10);
        Require.InRange(Hold, 0, 1_000_000);
        Require.InRange(ResponseWithin, 0.001, 600);
        Require.InRange(Surrogates, 0, 100_000);
    }
}
