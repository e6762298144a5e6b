using EegGpu.Kernels.Motion;

namespace EegGpu.Flow;

/// <summary>Takes frames in turn, so that each is prepared once for both of its pairs.</summary>
internal interface IMotionEstimator
{
    /// <summary>Whether the vectors of some rows can be had without those of the others.</summary>
    bool CanSkipRows { get; }

    /// <summary>The motion from the frame before to this one, which means nothing for the first.</summary>
    /// <param name="frame">From its origin.</param>
    /// <param name="rows">Those whose vectors are wanted; all of them, unless <see cref="CanSkipRows"/>.</param>
    MotionField Next(Buffer<float> frame, RowSet[] rows);
}
