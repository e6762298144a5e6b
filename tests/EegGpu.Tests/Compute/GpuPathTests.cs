using System.Reflection;
using System.Text.RegularExpressions;
using EegGpu.Compute.Gpu;
using EegGpu.Diagnostics;
using EegGpu.Kernels;
using EegGpu.Kernels.Collectives;
using EegGpu.Localization;
using EegGpu.Resampling;
using EegGpu.Simulation;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using Device = EegGpu.Compute.Device;

namespace EegGpu.Tests.Compute;

/// <summary>The GPU path, proved without a GPU: compiled for CUDA, run through OpenCL and on the simulator.</summary>
[Trait("Category", "Gpu")]
public partial class GpuPathTests
{
    [Fact]
    public void EveryKernelCompilesToPtxWithoutDoubles()
    {
        using var context = GpuCatalog.Configure().ToContext();
        using var backend = new PTXBackend(context, CudaArchitecture.SM_86, CudaInstructionSet.ISA_80, null!);
        Assert.NotEmpty(KernelCatalog.All);
        Assert.All(KernelCatalog.All, kernel =>
        {
            var entry = typeof(GpuDevice)
                .GetMethod(nameof(GpuDevice.Entry), BindingFlags.Static | BindingFlags.NonPublic)!
                .MakeGenericMethod(kernel);
            string ptx = (
                (PTXCompiledKernel)
                    backend.Compile(
                        EntryPointDescription.FromImplicitlyGroupedKernel(entry),
                        KernelSpecialization.Empty
                    )
            ).PTXAssembly;
            Assert.Contains("st.", ptx, StringComparison.Ordinal);
            Assert.DoesNotMatch(DoubleInstruction(), ptx);
        });
    }

    [SkippableFact]
    public void EveryKernelOnOpenCLAgreesWithTheCpu()
    {
        using var device = Pocl.Open();
        Assert.All(DeviceCheck.Run(device), kernel => Assert.True(kernel.Passed, $"{kernel}"));
    }

    [Fact]
    public void EveryKernelOnTheSimulatorAgreesWithTheCpu()
    {
        using var device = Device.Open("simulator");
        Assert.All(DeviceCheck.Run(device), kernel => Assert.True(kernel.Passed, $"{kernel}"));
    }

    [Fact]
    public void TheComparisonCatchesADeviceThatIsWrong()
    {
        using Device reference = Device.Open("cpu"),
            lazy = new LazyDevice(),
            comparing = new ComparingDevice(reference, lazy);
        ResamplingScheme.Systematic.Resample([0, 1, 2], comparing);
        var launched = ((ComparingDevice)comparing).Results.Where(kernel => kernel.Launches > 0).ToArray();
        Assert.Contains(launched, kernel => kernel.WrongIntegers > 0);
        Assert.Contains(((ComparingDevice)comparing).Results, kernel => kernel.Launches == 0 && !kernel.Passed);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(512)]
    public void NoKernelRacesOrLeavesItsBuffers(int span)
    {
        using var device = new GuardedDevice(span);
        DeviceCheck.Exercise(device);
        Assert.Empty(KernelCatalog.All.Except(device.Launched));
    }

    [Fact]
    public void TheGuardCatchesRacesAndOverruns()
    {
        using var device = new GuardedDevice(1);
        using var workspace = new Workspace(device);
        var values = workspace.Allocate<float>(Layout.Tile);
        Assert.Contains(
            "race",
            Assert
                .Throws<InvalidOperationException>(() => device.Launch(2, new CopyFloats(values, values.Skip(1))))
                .Message,
            StringComparison.Ordinal
        );
        Assert.Contains(
            "outside",
            Assert
                .Throws<InvalidOperationException>(() => device.Launch(Layout.Tile + 1, new CopyFloats(values, values)))
                .Message,
            StringComparison.Ordinal
        );
    }

    [SkippableFact]
    public void AWholeLocalizationOnOpenCLAgreesWithTheCpu()
    {
        using var device = Pocl.Open();
        AssertSameSources(
            device,
            new DipoleSimulation(),
            new LocalizationOptions
            {
                Particles = 100_000,
                Selection = new Selection { From = 0, To = 0.22 },
            }
        );
    }

    [Fact]
    public void ATinyLocalizationOnTheSimulatorAgreesWithTheCpu()
    {
        using var device = Device.Open("simulator");
        AssertSameSources(
            device,
            new DipoleSimulation
            {
                Dipoles = 1,
                ChannelCount = 32,
                SampleRate = 200,
            },
            new LocalizationOptions
            {
                Particles = 1000,
                MaxDipoles = 2,
                GridSpacing = 0.01,
                Selection = new Selection { From = 0, To = 0.12 },
            }
        );
    }

    [SkippableTheory]
    [InlineData("simulator")]
    [InlineData("pocl")]
    public void EverySchemeGivesIdenticalAncestorsOnEveryDevice(string name)
    {
        using Device device = name == "pocl" ? Pocl.Open() : Device.Open(name),
            cpu = Device.Open("cpu");
        var random = new HostRandom(3);
        double[] logs =
        [
            .. Enumerable.Range(0, 5003).Select(i => i % 7 == 0 ? double.NegativeInfinity : random.Normal()),
        ];
        Assert.All(ResamplingScheme.Names.Select(ResamplingScheme.Parse), scheme =>
            Assert.Equal(scheme.Resample(logs, cpu, 9).Ancestors, scheme.Resample(logs, device, 9).Ancestors)
        );
    }

    private static void AssertSameSources(Device device, DipoleSimulation simulation, LocalizationOptions options)
    {
        using var cpu = Device.Open("cpu");
        LocalizationResult expected = Localizer.Localize(simulation.Run(), options, cpu),
            actual = Localizer.Localize(simulation.Run(), options, device);
        Assert.NotEmpty(expected.Sources);
        Assert.InRange(
            new PositionScore(
                [.. actual.Sources.Select(source => source.Position)],
                [.. expected.Sources.Select(source => source.Position)]
            ).Ospa,
            0,
            2e-4
        );

        // Rounding sends the two filters down different random paths, so their own estimates agree only as two seeds would.
        Assert.InRange(
            expected.Sources.Min(source => source.Position.DistanceTo(actual.Filter!.Positions[0])),
            0,
            0.015
        );
        Assert.InRange(actual.Filter!.LogEvidence / expected.Filter!.LogEvidence, 0.95, 1.05);
    }

    [GeneratedRegex(@"^\s*(?!\.reg)[a-z.0-9]*\.f64", RegexOptions.Multiline)]
    private static partial Regex DoubleInstruction();

    /// <summary>A faulty device, which runs nothing.</summary>
    private sealed class LazyDevice() : Device(new DeviceInfo("lazy", "", 1L << 30))
    {
        private readonly Device host = Open("cpu", 1);

        internal override int Span => 1;

        internal override long Allocate(long bytes) => host.Allocate(bytes);

        internal override void Free(long offset) => host.Free(offset);

        internal override void Upload<T>(ReadOnlySpan<T> source, Buffer<T> target) => host.Upload(source, target);

        internal override void Download<T>(Buffer<T> source, Span<T> target) => host.Download(source, target);

        internal override void Launch<TKernel>(int items, in TKernel kernel) { }

        private protected override void Close() => host.Dispose();
    }
}
