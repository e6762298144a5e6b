namespace EegGpu.Numerics;

/// <summary>The threads that act together as one vector, each holding one lane.</summary>
internal interface ITeam
{
    /// <summary>1 or <see cref="Layout.WidestLanes"/>.</summary>
    static abstract int Size { get; }

    /// <summary>This thread's place in its team.</summary>
    static abstract int Lane { get; }

    /// <summary>Gives the value of the thread whose lane differs from this one's in the given bit.</summary>
    static abstract int Exchange(int value, int laneBit);

    /// <summary>Waits for the others, whose earlier writes can then be read.</summary>
    static abstract void Meet();
}

/// <summary>A thread that works alone.</summary>
internal readonly struct Solo : ITeam
{
    public static int Size => 1;

    public static int Lane => 0;

    public static int Exchange(int value, int laneBit) => value;

    public static void Meet() { }
}
