namespace EegGpu.Kernels.Surfaces;

/// <summary>
/// The upper band of a net's normal equations, a row after another. Zeros after each row, and empty rows around the
/// equations, let a vector run past the end of the band, so no loop has a tail.
/// </summary>
internal readonly record struct BandShape(int Side)
{
    /// <summary>The rows that are factored together.</summary>
    public const int PanelRows = 4;

    public int Unknowns => Side * Side;

    /// <summary>
    /// How far the band reaches from the diagonal: a point ties control points two rows and two columns apart.
    /// </summary>
    public int Width => 2 * Side + 2;

    public int Stride => Layout.PadToLanes(Width + 4 + Layout.WidestLanes);

    public int Margin => Width + 4;

    public int BandLength => (Margin + Unknowns + PanelRows) * Stride;

    /// <summary>The right-hand sides x, y and z of an equation lead a row of their own.</summary>
    public int SidesLength => (2 * Margin + Unknowns) * Layout.WidestLanes;
}

/// <summary>The normal equations of a batch of nets.</summary>
/// <param name="Shape">Of each.</param>
/// <param name="Start">The net that displacements and roughness are measured from.</param>
/// <param name="Bands">The matrices, zeroed once.</param>
/// <param name="Sides">The right-hand sides, likewise.</param>
/// <param name="Nets">The present control points.</param>
internal readonly record struct NetEquations(
    BandShape Shape,
    Buffer<Quad> Start,
    Buffer<float> Bands,
    Buffer<float> Sides,
    Buffer<Quad> Nets
)
{
    /// <summary>The stride of the right-hand sides, of which a row holds one for each axis.</summary>
    public const int Row = Layout.WidestLanes;

    [MethodImpl(AggressiveInlining)]
    public Buffer<float> BandOf(int net) => Bands.Skip(net * Shape.BandLength + Shape.Margin * Shape.Stride);

    [MethodImpl(AggressiveInlining)]
    public Buffer<float> SidesOf(int net) => Sides.Skip(net * Shape.SidesLength + Shape.Margin * Row);

    [MethodImpl(AggressiveInlining)]
    public Buffer<Quad> NetOf(int net) => Nets.Skip(net * Shape.Unknowns);
}
