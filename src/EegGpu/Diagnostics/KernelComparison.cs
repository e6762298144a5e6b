namespace EegGpu.Diagnostics;

/// <summary>How one kernel on a device compares with the CPU, over all its launches.</summary>
public sealed record KernelComparison
{
    internal KernelComparison(string kernel, int launches, long wrongIntegers, double floatError)
    {
        Kernel = kernel;
        Launches = launches;
        WrongIntegers = wrongIntegers;
        FloatError = floatError;
    }

    /// <summary>The largest float error that passes.</summary>
    public static double Tolerance => 1e-4;

    /// <summary>Its name.</summary>
    public string Kernel { get; }

    /// <summary>Zero means that the check never reached it, which fails.</summary>
    public int Launches { get; internal init; }

    /// <summary>Integers must be identical.</summary>
    public long WrongIntegers { get; internal init; }

    /// <summary>The largest difference, relative to the value's size plus its buffer's typical size.</summary>
    public double FloatError { get; internal init; }

    /// <summary>Whether it agrees.</summary>
    public bool Passed => Launches > 0 && WrongIntegers == 0 && FloatError <= Tolerance;
}
