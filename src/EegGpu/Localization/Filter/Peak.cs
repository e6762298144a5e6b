using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>A dipole that the posterior holds at one sample.</summary>
/// <param name="Position">The centre of the drawn dipoles that make it up.</param>
/// <param name="Moment">Their mean moment, in nA m.</param>
/// <param name="Mass">The expected number of such dipoles.</param>
/// <param name="Power">The whitened energy that it gives, times the chance that it exists.</param>
/// <param name="Covariance">Of their places.</param>
internal readonly record struct Peak(Point3 Position, Point3 Moment, double Mass, double Power, Matrix3 Covariance);

/// <summary>Reduces the draws of one sample's posterior to a few dipoles.</summary>
internal interface IPeakFinder
{
    /// <returns>At most as many as the likeliest count, strongest first.</returns>
    Peak[] Find(Posterior posterior);
}
