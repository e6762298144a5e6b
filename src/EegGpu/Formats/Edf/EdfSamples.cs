using EegGpu.Recordings;

namespace EegGpu.Formats.Edf;

/// <summary>A signal's values are stored * gain + offset. A mask other than zero then keeps only its bits.</summary>
internal sealed record CalibratedSignal(EdfSignal Signal, double Gain, double Offset, long Mask = 0);

/// <summary>The samples of signals that share one rate. The file is [record, signal, time].</summary>
internal sealed class EdfSamples(BinaryFile file, RecordLayout header, CalibratedSignal[] signals) : SampleSource
{
    // Reading past unwanted signals is cheaper than a call for each wanted one, up to about this many bytes.
    private const int LongestRead = 1 << 20;

    private byte[] bytes = [];

    public override bool NeedsDouble { get; } = signals.Any(one => !one.Signal.Format.FitsFloat);

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        int samplesPerRecord = signals[0].Signal.Samples;
        int done = 0;
        while (done < count)
        {
            var (record, within) = Math.DivRem(first + done, samplesPerRecord);
            int length = (int)Math.Min(count - done, samplesPerRecord - within);
            int row = 0;
            while (row < channels.Length)
            {
                var run = LeadingRun(channels[row..]);
                long start = StartOf(run[0], within);
                Fetch(record, start, end: StartOf(run[^1], within + length));
                for (int i = 0; i < run.Length; i++)
                {
                    var values = target.Slice((row + i) * count + done, length);
                    Decode(signals[run[i]], (int)(StartOf(run[i], within) - start), values);
                }

                row += run.Length;
            }

            done += length;
        }
    }

    public override void Dispose() => file.Dispose();

    /// <summary>The first channels, as far as they are in the file's order and near enough for one read.</summary>
    private ReadOnlySpan<int> LeadingRun(ReadOnlySpan<int> channels)
    {
        for (int i = 1; i < channels.Length; i++)
        {
            if (channels[i] <= channels[i - 1] || BytesBetween(channels[0], channels[i]) >= LongestRead)
                return channels[..i];
        }

        return channels;
    }

    private long BytesBetween(int from, int to) => signals[to].Signal.Offset - signals[from].Signal.Offset;

    /// <summary>The first byte, within a record, of one of a channel's samples.</summary>
    private long StartOf(int channel, long sample) =>
        signals[channel].Signal.Offset + sample * signals[channel].Signal.Format.Size;

    /// <summary>Fills the buffer with these bytes of a record.</summary>
    private void Fetch(long record, long start, long end)
    {
        int byteCount = (int)(end - start);
        if (bytes.Length < byteCount)
            bytes = new byte[byteCount];
        file.Read(header.DataOffset + record * header.RecordBytes + start, bytes.AsSpan(0, byteCount));
    }

    private void Decode(CalibratedSignal signal, int start, Span<double> values)
    {
        var format = signal.Signal.Format;
        format.Decode(bytes.AsSpan(start), stride: format.Size, values, signal.Gain, signal.Offset);
        if (signal.Mask == 0)
            return;
        foreach (ref double value in values)
            value = (long)value & signal.Mask;
    }
}
