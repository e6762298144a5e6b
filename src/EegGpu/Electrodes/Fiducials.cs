using EegGpu.Numerics;

namespace EegGpu.Electrodes;

/// <summary>The three landmarks that define the head frame.</summary>
internal readonly record struct Fiducials(Point3 Left, Point3 Nasion, Point3 Right)
{
    /// <summary>Those of FreeSurfer's average head in MNI space, as MNE places them.</summary>
    public static Fiducials InMni =>
        new(new(-0.0806, -0.0291, -0.0413), new(0.0015, 0.0851, -0.0348), new(0.0844, -0.0285, -0.0413));

    public bool SpanPlane => Normal.Length > 0;

    /// <summary>To the frame with x from the left ear to the right, and y through the nasion.</summary>
    public Affine ToHead
    {
        get
        {
            var x = (Right - Left).Unit;
            var z = Normal.Unit;
            var origin = Left + x * x.Dot(Nasion - Left);
            return Affine.Shifting(origin * -1).Then(new(new(x, z.Cross(x), z), default));
        }
    }

    private Point3 Normal => (Right - Left).Cross(Nasion - Left);

    public Fiducials Moved(Affine move) => new(move.Move(Left), move.Move(Nasion), move.Move(Right));
}
