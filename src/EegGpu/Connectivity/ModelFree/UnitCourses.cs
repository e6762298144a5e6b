using EegGpu.Connectivity.Preparation;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.ModelFree;

/// <summary>Signals whose products sum to their correlation.</summary>
internal static class UnitCourses
{
    // Keeps a signal that is all zeros from dividing by zero.
    private const double TinyEnergy = 1e-300;

    /// <summary>Centred runs as [time, signal], with an energy of 1 in each signal over all of them.</summary>
    public static Matrix[] Of(Runs runs)
    {
        Matrix[] courses = [.. runs.Pieces.Select(Dense.Transposed)];
        for (int signal = 0; signal < runs.Signals; signal++)
        {
            double scale = 1 / Math.Sqrt(courses.Sum(course => course.ColumnEnergy(signal)) + TinyEnergy);
            foreach (var course in courses)
            {
                foreach (ref double value in course.ColumnSpan(signal))
                    value *= scale;
            }
        }

        return courses;
    }
}
