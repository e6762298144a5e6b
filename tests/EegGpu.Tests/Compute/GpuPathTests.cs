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
            var description = EntryPointDescription.FromImplicitlyGroupedKernel(
                EntryPoints.Named(kernel, typeof(Solo))
            );
            var compiled = (PTXCompiledKernel)backend.Compile(description, KernelSpecialization.Empty);
            string ptx = compiled.PTXAssembly;
            Assert.Contains($".entry Kernel_{kernel.Name.Split('`')[0]}", ptx, StringComparison.Ordinal);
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
        using var reference = Device.Open("cpu");
        using var lazy = new LazyDevice();
        using var comparing = new ComparingDevice(reference, lazy);
        ResamplingScheme.Systematic.Resample([0, 1, 2], comparing);
        var launched = comparing.Results.Where(kernel => kernel.Launches > 0).ToArray();
        Assert.Contains(launched, kernel => kernel.WrongIntegers > 0);
        Assert.Contains(comparing.Results, kernel => kernel.Launches == 0 && !kernel.Passed);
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
        using var device = new GuardedDevice(span: 1);
        using var workspace = new Workspace(device);
        var values = workspace.Allocate<float>(Layout.Tile);
        var overlapping = new CopyFloats(values, values.Skip(1));
        var race = Assert.Throws<InvalidOperationException>(() => device.Launch(2, overlapping));
        Assert.Contains("race", race.Message, StringComparison.Ordinal);

        var inPlace = new CopyFloats(values, values);
        var overrun = Assert.Throws<InvalidOperationException>(() => device.Launch(Layout.Tile + 1, inPlace));
        Assert.Contains("outside", overrun.Message, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void AWholeLocalizationOnOpenCLAgreesWithTheCpu()
    {
        Needs.Time();
        using var device = Pocl.Open();
        var options = new LocalizationOptions
        {
            Particles = 100_000,
            Selection = new Selection { From = 0, To = 0.22 },
        };
        AssertSameSources(device, new DipoleSimulation(), options);
    }

    [Fact]
    public void ATinyLocalizationOnTheSimulatorAgreesWithTheCpu()
    {
        using var device = Device.Open("simulator");
        var simulation = new DipoleSimulation
        {
            Dipoles = 1,
            ChannelCount = 32,
            SampleRate = 200,
        };
        var options = new LocalizationOptions
        {
            Particles = 1000,
            MaxDipoles = 2,
            GridSpacing = 0.01,
            Selection = new Selection { From = 0, To = 0.12 },
        };
        AssertSameSources(device, simulation, options);
    }

    [SkippableTheory]
    [InlineData("simulator")]
    [InlineData("pocl")]
    public void EverySchemeGivesIdenticalAncestorsOnEveryDevice(string name)
    {
        using Device device = name == "pocl" ? Pocl.Open() : Device.Open(name);
        using var cpu = Device.Open("cpu");
        var random = new HostRandom(3);
        double[] logs =
        [
            .. Enumerable.Range(0, 5003).Select(i => i % 7 == 0 ? double.NegativeInfinity : random.Normal()),
        ];
        Assert.All(ResamplingScheme.Names.Select(ResamplingScheme.Parse), scheme =>
            Assert.Equal(
                scheme.Resample(logs, cpu, seed: 9).Ancestors,
                scheme.Resample(logs, device, seed: 9).Ancestors
            )
        );
    }

    private static void AssertSameSources(Device device, DipoleSimulation simulation, LocalizationOptions options)
    {
        using var cpu = Device.Open("cpu");
        var expected = Localizer.Localize(simulation.Run(), options, cpu);
        var actual = Localizer.Localize(simulation.Run(), options, device);
        Point3[] expectedPositions = [.. expected.Sources.Select(source => source.Position)];
        Point3[] actualPositions = [.. actual.Sources.Select(source => source.Position)];
        Assert.NotEmpty(expectedPositions);
        Assert.InRange(new PositionScore(actualPositions, expectedPositions).Ospa, 0, 2e-4);

        // Rounding sends the two filters down different random paths, so their own estimates agree only as two seeds
        // would.
        var strongest = actual.Filter!.Positions[0];
        Assert.InRange(expectedPositions.Min(strongest.DistanceTo), 0, 0.015);
        Assert.InRange(actual.Filter!.LogEvidence / expected.Filter!.LogEvidence, 0.95, 1.05);
    }

    [GeneratedRegex(@"^\s*(?!\.reg)[a-z.0-9]*\.f64", RegexOptions.Multiline)]
    private static partial Regex DoubleInstruction();

    /// <summary>A faulty device, which runs nothing.</summary>
    private sealed class LazyDevice() : Device(new DeviceInfo("lazy", "", 1L << 30))
    {
        private readonly Device host = Open("cpu", threads: 1);

        internal override int Span => 1;

        internal override long Allocate(long bytes) => host.Allocate(bytes);

        internal override void Free(long offset) => host.Free(offset);

        internal override void Upload<T>(ReadOnlySpan<T> source, Buffer<T> target) => host.Upload(source, target);

        internal override void Download<T>(Buffer<T> source, Span<T> target) => host.Download(source, target);

        internal override void Launch<TKernel>(int items, in TKernel kernel) { }

        private protected override void Close() => host.Dispose();
    }
}
