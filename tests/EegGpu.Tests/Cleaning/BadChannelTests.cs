using static EegGpu.Tests.Cleaning.SimulatedEeg;

namespace EegGpu.Tests.Cleaning;

public sealed class BadChannelTests : Scratch
{
    private const int C3 = 14;
    private const int Cz = 15;

    [Theory]
    [InlineData("dead", "C3 flat for 20% of the time")]
    [InlineData("noise", "C3 noisy for 20% of the time")]
    [InlineData("sign", "C3 reversed")]
    [InlineData("gain", @"C3 at (2\.9|3\.0)\d? times the gain")]
    [InlineData("zeros", "C3 flat")]
    public void AFaultIsNamedAndRepaired(string fault, string verdict)
    {
        var random = new HostRandom(1);
        var brain = Brain(1);
        double Spoilt(double value, bool isDuringFault) =>
            fault switch
            {
                "dead" => isDuringFault ? 0 : value,
                "noise" => isDuringFault ? value + 2e-4 * random.Normal() : value,
                "sign" => -value,
                "gain" => 3 * value,
                _ => 0,
            };
        var faulty = brain.Change((channel, time, value) => channel == C3 ? Spoilt(value, time / 6000 == 2) : value);

        Assert.Matches($"^{verdict}$", Assert.Single(BadChannelsOf(faulty)));
        Assert.InRange(Close.RelativeError(Row(brain.All(), C3), Row(Cleaned(), C3)), 0, 0.3);
    }

    [Fact]
    public void StrongAlphaIsNotInterpolated()
    {
        double[] map = MapOf(new Point3(0, -0.065, 0.055));
        double Alpha(int time) => 1e-4 * double.SinPi(20.0 * time / Rate) * (1 + 0.5 * Math.Sin(0.003 * time));
        var withAlpha = Brain(1).Change((channel, time, value) => value + map[channel] * Alpha(time));
        Assert.Empty(BadChannelsOf(withAlpha));
    }

    [Fact]
    public void AReferenceOfZerosIsRestoredByANewReference()
    {
        var brain = Brain(1);
        BadChannelsOf(brain, "--reference", "average");
        double[] expected = Cleaned();

        Assert.Empty(BadChannelsOf(AgainstCz(brain), "--reference", "average"));
        Assert.InRange(Close.RelativeError(Row(expected, Cz), Row(Cleaned(), Cz)), 0, 1e-5);
    }

    [Fact]
    public void AReferenceThatIsStuckFarFromZeroIsFlat()
    {
        var stuck = AgainstCz(Brain(1)).Change((channel, _, value) => channel == Cz ? 0.2 : value);
        Assert.Equal(["Cz flat"], BadChannelsOf(stuck, "--reference", "average"));
    }

    [Fact]
    public void ConnectivityLeavesTheReferenceOut()
    {
        BadChannelsOf(AgainstCz(Brain(1)));
        var outcome = Run("connectivity", In("out.h5"), "--measure", "correlation", "--to", 10).Succeeded();
        Assert.Contains("Left out, as constant: Cz.", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void LocalizeUsesTheReferenceButNoDeadElectrode()
    {
        var brain = Brain(1);
        var dead = brain.Change((channel, _, value) => channel == Cz ? 0 : value);
        Assert.Equal((32, 31), (ChannelsUsed(AgainstCz(brain)), ChannelsUsed(dead)));

        int ChannelsUsed(Recording recording)
        {
            object[] settings = ["--method", "sloreta", "--to", 1, "--json"];
            return (int)Run(["localize", Save(recording), .. settings]).Succeeded().Json["channels"]!;
        }
    }

    private static Recording AgainstCz(Recording brain)
    {
        double[] atCz = Row(brain.All(), Cz);
        return brain.Change((_, time, value) => value - atCz[time]);
    }

    private static double[] Row(IEnumerable<double> values, int channel) => values.Chunk(Samples).ElementAt(channel);

    private double[] Cleaned() => Numbers(In("out.h5"), "recording/data");

    private string[] BadChannelsOf(Recording recording, params object[] options)
    {
        var outcome = Run(["clean", Save(recording), .. options, "-o", In("out.h5"), "--overwrite", "--json"]);
        return
        [
            .. outcome.Succeeded().Json["bad_channels"]!.AsArray().Select(bad => $"{bad!["label"]} {bad["reason"]}"),
        ];
    }
}
