using CsCheck;
using EegGpu.Compute.Gpu;
using EegGpu.Kernels.Lanes;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Draws = EegGpu.Kernels.Random.Distributions<EegGpu.Kernels.Lanes.VectorFloats, EegGpu.Kernels.Lanes.VectorInts>;
using Maths = EegGpu.Kernels.Lanes.LaneMath<EegGpu.Kernels.Lanes.VectorFloats, EegGpu.Kernels.Lanes.VectorInts>;

namespace EegGpu.Tests.Compute;

public class LaneTests
{
    // The known answers published with Random123.
    [Theory]
    [InlineData(0u, 0u, 0u, 0u, 0u, 0u, 0x6627e8d5u, 0xe169c58du, 0xbc57ac4cu, 0x9b00dbd8u)]
    [InlineData(~0u, ~0u, ~0u, ~0u, ~0u, ~0u, 0x408f276du, 0x41c83b0eu, 0xa20bc7c6u, 0x6d5451fdu)]
    [InlineData(
        0x243f6a88u,
        0x85a308d3u,
        0x13198a2eu,
        0x03707344u,
        0xa4093822u,
        0x299f31d0u,
        0xd16cfe09u,
        0x94fdccebu,
        0x5001e420u,
        0x24126ea1u
    )]
    public void PhiloxGivesTheKnownAnswers(
        uint item,
        uint draw,
        uint step,
        uint use,
        uint low,
        uint high,
        uint a,
        uint b,
        uint c,
        uint d
    )
    {
        var key = new RandomKey((long)high << 32 | low, (int)step, (int)use);
        Philox.Draw<VectorInts>(key, (int)item, (int)draw, out var wide);
        Philox.Draw<ThreadInt<Solo>>(key, (int)item, (int)draw, out var one);
        int[] expected = [(int)a, (int)b, (int)c, (int)d];
        Assert.Equal(expected, new[] { wide.A.Value[1], wide.B.Value[1], wide.C.Value[2], wide.D.Value[3] });
        Assert.Equal(expected, new[] { one.A.Value, one.B.Value, one.C.Value, one.D.Value });
    }

    [Fact]
    public void ExpHoldsItsStatedError()
    {
        Assert.InRange(Sweep(-87, 88).Max(x => Math.Abs(Maths.Exp(x).Value[0] / Math.Exp(x) - 1)), 0, 2e-7);
        Assert.Equal(0, Maths.Exp(-1e30f).Value[0]);
    }

    [Fact]
    public void Atan2HoldsItsStatedError() =>
        Gen.Select(Gen.Double[-Math.PI, Math.PI], Gen.Double[-20, 5])
            .Sample(
                (angle, logLength) =>
                {
                    float y = (float)(Math.Exp(logLength) * Math.Sin(angle));
                    float x = (float)(Math.Exp(logLength) * Math.Cos(angle));
                    return Math.Abs(angle) < 1e-20
                        || Math.Abs(Maths.Atan2(y, x).Value[0] / Math.Atan2(y, x) - 1) < 4e-7;
                },
                seed: "0N0XIzNsQ0O2",
                iter: 2000
            );

    [Fact]
    public void LogHoldsItsStatedError()
    {
        var wholeRange = Sweep(-87, 88).Select(MathF.Exp);
        var arguments = wholeRange.Concat(Sweep(0.5f, 2)).Where(x => x != 1);
        Assert.InRange(arguments.Max(x => Math.Abs(Maths.Log(x).Value[0] / Math.Log(x) - 1)), 0, 3e-7);
    }

    [Fact]
    public void SineAndCosineHoldTheirStatedError()
    {
        Assert.InRange(Sweep(-0.5f, 0.5f).Max(LargerError), 0, 6e-7);

        static double LargerError(float turns)
        {
            double sineError = Math.Abs(Maths.Sin(turns).Value[0] - double.SinPi(2.0 * turns));
            double cosineError = Math.Abs(Maths.Cos(turns).Value[0] - double.CosPi(2.0 * turns));
            return Math.Max(sineError, cosineError);
        }
    }

    [Fact]
    public void IntegerExponentialHoldsItsStatedError()
    {
        Assert.All(Sweep(0, 30), x =>
        {
            double error = FixedPoint<VectorFloats, VectorInts>.Decay(x).Value[0] - Math.Exp(-x) * FixedPoint.One;
            double tolerance = 0.5 + 2e-6 * Math.Exp(-x) * FixedPoint.One;
            Assert.InRange(error, -tolerance, tolerance);
        });
        Assert.Equal(FixedPoint.One, FixedPoint<VectorFloats, VectorInts>.Decay(0f).Value[0]);
        Assert.Equal(0, FixedPoint<VectorFloats, VectorInts>.Decay(float.NaN).Value[0]);
    }

    [Fact]
    public void IntegerLogarithmMatchesTheRealOne()
    {
        Gen.Int.Sample(Matches, seed: "0000000000a1", iter: 10_000, threads: 1);

        static bool Matches(int word)
        {
            double uniform = ((word >>> 1) | 1) / Math.Pow(2, 31);
            double exponential = FixedPoint<VectorFloats, VectorInts>.Exponential(word).Value[0] / (double)(1 << 24);
            return Math.Abs(exponential + Math.Log2(uniform)) < 1e-6;
        }
    }

    [Fact]
    public void AThreadsWideProductMatchesTheProcessors() =>
        Gen.Select(Gen.ULong, Gen.ULong)
            .Sample(
                (a, b) => ThreadMemory<Solo>.MultiplyHigh(a, b) == Math.BigMul(a, b, out _),
                seed: "0000000000a1",
                iter: 10_000,
                threads: 1
            );

    [Fact]
    public void NormalsAreNormalAndUncorrelated()
    {
        const int Count = 100_000;
        double[][] columns = [.. Enumerable.Range(0, 4).Select(_ => new double[Count])];
        for (int i = 0; i < Count; i++)
        {
            Draws.Normals(new RandomKey(1, 0, RandomUse.Motion), i, 0, out var normals);
            columns[0][i] = normals.X.Value[0];
            columns[1][i] = normals.Y.Value[0];
            columns[2][i] = normals.Z.Value[0];
            columns[3][i] = normals.W.Value[0];
        }

        // Kolmogorov's statistic, at a level of one in a thousand.
        Assert.All(columns, column =>
        {
            var gaps = column.Order().Select((x, rank) => Math.Abs(Normal.CDF(0, 1, x) - (rank + 0.5) / Count));
            Assert.InRange(gaps.Max() * Math.Sqrt(Count), 0, 1.95);
        });
        var offDiagonal = Correlation.PearsonMatrix(columns) - Dense.Identity(4);
        Assert.InRange(offDiagonal.Enumerate().Max(Math.Abs), 0, 4 / Math.Sqrt(Count));
    }

    private static IEnumerable<float> Sweep(float from, float to) =>
        Enumerable.Range(0, 50_001).Select(i => from + (to - from) * i / 50_000);
}
