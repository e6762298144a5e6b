using System.IO.Compression;
using System.Text;
using EegGpu.Formats;
using EegGpu.Simulation;

namespace EegGpu.Tests.Formats;

/// <summary>
/// Damages sound files at random. Each must give a result or an <see cref="InputException"/>, promptly and without a
/// large allocation.
/// </summary>
public class MutationTests : Scratch
{
    private const int UsualRounds = 400;
    private const int MostAllocatedBytes = 100 << 20;

    private static readonly string? WantedRounds = Environment.GetEnvironmentVariable("EEGGPU_MUTATIONS");
    private static readonly int Rounds = int.TryParse(WantedRounds, out int rounds) ? rounds : UsualRounds;

    private static readonly byte[][] Hostile =
    [
        [0xFF, 0xFF, 0xFF, 0xFF],
        [0x7F, 0xFF, 0xFF, 0xFF],
        [0xFF, 0xFF, 0xFF, 0x7F],
        [0, 0, 0, 0],
        [0, 0, 0, 1],
        [0x10, 0, 0, 0x10],
        .. new[] { "99999999", "-1", "0 ", "nan", "1e308", "\"", "\n", ",", "=" }.Select(Encoding.ASCII.GetBytes),
    ];

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Edf(int sampleBytes)
    {
        var builder = new EdfBuilder(
            new("Cz"),
            new("Resp", Samples: 2),
            new("Status"),
            Signal.Annotations(record => $"+{3 * record}\u0014\u0014\0+1\u00152\u0014go\u0014\0")
        )
        {
            SampleBytes = sampleBytes,
        };
        await File.WriteAllBytesAsync(In("a.edf"), builder.Bytes());
        await Mutate(In("a.edf"), () => ReadAll(In("a.edf")));
    }

    [Theory]
    [InlineData(
        "DataPoints=4\nSegmentationType=FIXTIME\nSegmentDataPoints=2\n"
            + "[Binary Infos]\nDataOffset=0\n[Coordinates]\nCh1=1,45,90",
        "old.vhdr"
    )]
    [InlineData("", "old.vmrk")]
    [InlineData("DataFormat=ASCII\n[ASCII Infos]\nSkipLines=0\nSkipColumns=0", "old.vhdr")]
    [InlineData("DataFormat=ASCII", "old.eeg")]
    public async Task BrainVision(string settings, string victim)
    {
        Write("old.eeg", "1 2\n3 4\n5 6\n7 8\n");
        string header = BrainVisionAndEgiTests.Header(Folder, "old", settings);
        await Mutate(In(victim), () => ReadAll(header));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Egi(bool segmented)
    {
        await File.WriteAllBytesAsync(In("a.raw"), BrainVisionAndEgiTests.Egi(segmented));
        await Mutate(In("a.raw"), () => ReadAll(In("a.raw")));
    }

    [Fact]
    public async Task Table()
    {
        string path = Write(
            "a.csv",
            "# fs: 100\ntime,\"Cz (uV)\",Pz (uV),Marker\n0,1,2,\n0.01,3,4,go\n0.02,5,6,\n0.03,5,6,\n9,5,6,\n"
        );
        await Mutate(path, () => ReadAll(path));
    }

    [Fact]
    public async Task Weights()
    {
        string path = Write("w.txt", "w\n1\n0.5 # light\n2e3\n");
        await Mutate(path, () => EegGpu.Formats.Text.WeightsFile.ReadLogs(path, []));
    }

    [Theory]
    [InlineData("fiducials.sfp")]
    [InlineData("unit.locs")]
    [InlineData("unit.ced")]
    [InlineData("mm.elc")]
    [InlineData("angles.txt")]
    [InlineData("besa.elp")]
    [InlineData("captrak.bvct")]
    [InlineData("a_electrodes.tsv")]
    [InlineData("a_events.tsv")]
    [InlineData("a_channels.tsv")]
    public async Task ElectrodesAndSidecars(string name)
    {
        await File.WriteAllBytesAsync(In("a.edf"), new EdfBuilder(new("Cz"), new("Pz")).Bytes());
        string text = name switch
        {
            "a_events.tsv" => "onset\tduration\ttrial_type\n1\t0\tgo\n",
            "a_channels.tsv" => "name\ttype\tstatus\nCz\tEEG\tbad\n",
            "a_electrodes.tsv" => ElectrodeTexts.Of("nose-along-x.tsv"),
            _ => ElectrodeTexts.Of(name),
        };
        string path = Write(name, text);
        bool isSidecar = name.StartsWith("a_", StringComparison.Ordinal);
        var options = new ReadOptions { Electrodes = isSidecar ? null : path };
        await Mutate(path, () => ReadAll(In("a.edf"), options));
    }

    [Fact]
    public async Task Hdf5()
    {
        var recording = new DipoleSimulation
        {
            Dipoles = 1,
            ChannelCount = 8,
            SampleRate = 20,
        }.Run();
        string path = Save(recording with { Events = [new(0, "go")] });
        await Mutate(path, () => ReadAll(path));
    }

    [SkippableFact]
    public async Task Eeglab()
    {
        Python(PeerFiles.Eeglab);
        foreach (string name in new[] { "old.set", "flat.set", "renamed.set", "epoched.set", "epoched73.set" })
            await Mutate(In(name), () => ReadAll(In(name)));
    }

    [SkippableFact]
    public async Task Fif()
    {
        Python("spacing, samples = 0.05, 100\n" + PeerFiles.Fif);
        foreach (string name in new[] { "a_raw.fif", "a_raw.fif.gz", "a-epo.fif", "a-ave.fif" })
        {
            var options = new ReadOptions { Condition = name == "a-ave.fif" ? "1" : null };
            await Mutate(In(name), () => ReadAll(In(name), options));
        }

        await Mutate(In("a-cov.fif"), () => RecordingFile.ReadNoise(In("a-cov.fif")));
        await Mutate(In("a-fwd.fif"), () => RecordingFile.ReadHead(In("a-fwd.fif")));
    }

    [SkippableFact]
    public async Task GdfCntAndMff()
    {
        Python(VendorFileTests.Files);
        foreach (
            string name in new[]
            {
                "first.gdf",
                "mixed.gdf",
                "wide.cnt",
                "paused.mff/signal1.bin",
                "cut.mff/epochs.xml",
            }
        )
            await Mutate(In(name), () => ReadAll(In(name)));
    }

    [Fact]
    public async Task Xdf()
    {
        await File.WriteAllBytesAsync(In("a.xdf"), XdfTests.TwoSignals());
        await Mutate(In("a.xdf"), () => ReadAll(In("a.xdf"), new ReadOptions { Stream = "right" }));
    }

    [Fact]
    public void DecompressionAndNestingHaveLimits()
    {
        // Two FIF tags: a file's first, and the start of a block.
        byte[] start = [0, 0, 0, 100, 0, 0, 0, 31, .. new byte[8]];
        byte[] block = [0, 0, 0, 104, 0, 0, 0, 3, 0, 0, 0, 4, .. new byte[8]];
        File.WriteAllBytes(In("deep.fif"), [.. start, .. Enumerable.Repeat(block, 100_000).SelectMany(bytes => bytes)]);
        AssertRefused(["info", In("deep.fif")], "nested more than 64");
        using (var bomb = new GZipStream(File.Create(In("bomb.fif.gz")), CompressionLevel.Optimal))
        {
            bomb.Write(start);
            var zeros = new byte[1 << 20];
            for (int i = 0; i < 500; i++)
                bomb.Write(zeros);
        }

        AssertRefused(["info", In("bomb.fif.gz")], "unpacks to more than");
    }

    private static void ReadAll(string path, ReadOptions? options = null)
    {
        using var recording = RecordingFile.Open(path, options);
        int count = (int)Math.Min(recording.SampleCount, 200);
        recording.Read(0, count);
        recording.Read(recording.SampleCount - count, count, recording.EpochCount - 1);
    }

    private static async Task Mutate(string path, Action read)
    {
        byte[] sound = await File.ReadAllBytesAsync(path);
        read();
        int refused = 0;
        for (int round = 0; round < Rounds; round++)
        {
            await File.WriteAllBytesAsync(path, Damage(sound, round));
            var (failure, allocated) = await Task.Run(() => Attempt(read)).WaitAsync(TimeSpan.FromMinutes(1));

            string where = $"{Path.GetFileName(path)}, round {round}";
            Assert.True(failure is null or InputException, $"{where}: {failure}");
            Assert.True(allocated < MostAllocatedBytes, $"{where} allocated {allocated} bytes: {failure}");
            if (failure is not null)
                refused++;
        }

        Assert.InRange(refused, 1, Rounds - 1);
    }

    /// <summary>Every eighth round cuts the file short. The others write over it in one to three places.</summary>
    private static byte[] Damage(byte[] sound, int round)
    {
        var random = new HostRandom(round);
        if (round % 8 == 0)
            return sound[..random.Next(sound.Length)];

        byte[] bytes = [.. sound];
        int edits = 1 + round % 3;
        for (int edit = 0; edit < edits; edit++)
        {
            // Headers come first, and their fields are mostly aligned.
            int at = (int)(bytes.Length * Math.Pow(random.NextDouble(), 2));
            if (round % 2 == 0)
                at -= at % 4;
            byte[] patch = round % 5 == 0 ? [(byte)random.Next(256)] : Hostile[random.Next(Hostile.Length)];
            int length = Math.Min(patch.Length, bytes.Length - at);
            patch.AsSpan(0, length).CopyTo(bytes.AsSpan(at));
        }

        return bytes;
    }

    private static (Exception? Failure, long AllocatedBytes) Attempt(Action read)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        var failure = Record.Exception(read);
        return (failure, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}
