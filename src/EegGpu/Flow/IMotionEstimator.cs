using EegGpu.Kernels.Motion;

namespace EegGpu.Flow;

/// <summary>Takes frames in turn, so that each is prepared once for both of its pairs.</summary>
internal interface IMotionEstimator
{
    /// <summary>The motion from the frame before to this one, which means nothing for the first.</summary>
    MotionField Next(Buffer<float> frame);
}
