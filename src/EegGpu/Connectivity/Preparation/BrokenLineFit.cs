using System.Numerics;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Preparation;

/// <summary>The least-squares fit of a broken line to each of some complex signals.</summary>
internal sealed class BrokenLineFit(int knots, int signals)
{
    // The normal equations are tridiagonal.
    private readonly double[] diagonal = new double[knots];
    private readonly double[] beside = new double[knots];

    // [signal, knot].
    private readonly Matrix real = Dense.Zeros(signals, knots);
    private readonly Matrix imaginary = Dense.Zeros(signals, knots);

    /// <summary>Takes in one sample of each signal: its value times the factor.</summary>
    public void Add((int Knot, double Share) place, double[] values, Complex factor)
    {
        beside[place.Knot] += place.Share * (1 - place.Share);
        AddAt(place.Knot, 1 - place.Share);
        AddAt(place.Knot + 1, place.Share);

        void AddAt(int knot, double weight)
        {
            diagonal[knot] += weight * weight;
            Dense.AddScaled(real.ColumnSpan(knot), values, weight * factor.Real);
            Dense.AddScaled(imaginary.ColumnSpan(knot), values, weight * factor.Imaginary);
        }
    }

    public void Solve()
    {
        for (int knot = 1; knot < knots; knot++)
        {
            diagonal[knot] -= beside[knot - 1] * beside[knot - 1] / diagonal[knot - 1];
            AddKnot(knot, knot - 1, -beside[knot - 1] / diagonal[knot - 1]);
        }

        for (int knot = knots - 1; knot >= 0; knot--)
        {
            if (knot < knots - 1)
                AddKnot(knot, knot + 1, -beside[knot]);
            AddKnot(knot, knot, 1 / diagonal[knot] - 1);
        }
    }

    /// <summary>Of the solved lines at one place, times the factor.</summary>
    public void AddRealPart((int Knot, double Share) place, Complex factor, Span<double> target)
    {
        for (int side = 0; side < 2; side++)
        {
            double weight = side == 0 ? 1 - place.Share : place.Share;
            Dense.AddScaled(target, real.ColumnSpan(place.Knot + side), weight * factor.Real);
            Dense.AddScaled(target, imaginary.ColumnSpan(place.Knot + side), -weight * factor.Imaginary);
        }
    }

    private void AddKnot(int target, int source, double factor)
    {
        Dense.AddScaled(real.ColumnSpan(target), real.ColumnSpan(source), factor);
        Dense.AddScaled(imaginary.ColumnSpan(target), imaginary.ColumnSpan(source), factor);
    }
}
