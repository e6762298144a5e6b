using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;

namespace EegGpu.Formats.Native;

/// <summary>Streams a recording's samples into a dataset, as float32 unless that would lose something.</summary>
internal sealed class SampleWriter(
    Recording recording,
    IProgress<WorkProgress>? progress,
    CancellationToken cancellation
)
{
    // Long enough for each channel's piece to be one efficient write, and small beside any machine's memory.
    private const int BlockValues = 1 << 22;

    private readonly int channels = recording.Channels.Count;

    private int BlockSamples => (int)Math.Min(Math.Max(1, BlockValues / channels), recording.SampleCount);

    /// <summary><paramref name="row"/> names the axis of the channels.</summary>
    public void AddTo(Hdf5Output output, string path, string unit, string row)
    {
        string dimensions = recording.IsEpoched ? $"epoch, {row}, time" : $"{row}, time";
        long[] shape = Axes(recording.EpochCount, channels, recording.SampleCount);
        if (recording.Source.NeedsDouble)
            output.AddStream<double>(path, shape, unit, dimensions, WriteWide);
        else
            output.AddStream<float>(path, shape, unit, dimensions, WriteNarrow);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Narrow(ReadOnlySpan<double> wide, Span<float> narrow)
    {
        int i = 0;
        for (; i + Vector256<float>.Count <= wide.Length; i += Vector256<float>.Count)
        {
            var lower = Vector256.Create(wide[i..]);
            var upper = Vector256.Create(wide[(i + Vector256<double>.Count)..]);
            Vector256.Narrow(lower, upper).CopyTo(narrow[i..]);
        }

        for (; i < wide.Length; i++)
            narrow[i] = (float)wide[i];
    }

    /// <summary>Only an epoched recording has the first axis.</summary>
    private long[] Axes(long epoch, long channel, long sample) =>
        recording.IsEpoched ? [epoch, channel, sample] : [channel, sample];

    /// <summary>Each block goes to the disk while the next is computed.</summary>
    private void WriteNarrow(Hdf5Output.SlabWriter<float> write)
    {
        var narrow = GC.AllocateUninitializedArray<float>(BlockSamples * channels);
        var writing = Task.CompletedTask;
        try
        {
            WriteWide(WriteBlock);
        }
        finally
        {
            writing.GetAwaiter().GetResult();
        }

        void WriteBlock(Memory<double> block, long[] corner, long[] size)
        {
            writing.GetAwaiter().GetResult();
            Narrow(block.Span, narrow);
            writing = Task.Run(() => write(narrow.AsMemory(0, block.Length), corner, size));
        }
    }

    private void WriteWide(Hdf5Output.SlabWriter<double> write)
    {
        int[] rows = recording.AllRows;
        var buffer = GC.AllocateUninitializedArray<double>(BlockSamples * channels);
        long total = recording.EpochCount * recording.SampleCount;
        for (int epoch = 0; epoch < recording.EpochCount; epoch++)
        {
            for (long first = 0; first < recording.SampleCount; first += BlockSamples)
            {
                cancellation.ThrowIfCancellationRequested();
                int count = (int)Math.Min(BlockSamples, recording.SampleCount - first);
                var block = buffer.AsMemory(0, count * channels);
                recording.Source.Read(epoch, rows, first, count, block.Span);
                write(block, Axes(epoch, 0, first), Axes(1, channels, count));
                progress?.Report(new WorkProgress("Writing", epoch * recording.SampleCount + first + count, total));
            }
        }
    }
}
