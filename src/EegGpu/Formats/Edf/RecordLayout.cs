namespace EegGpu.Formats.Edf;

/// <summary>What EDF, BDF and GDF share: data records of one size, each with some samples of every signal.</summary>
internal abstract class RecordLayout
{
    /// <summary>The format, for people to read.</summary>
    public string Name { get; protected init; } = "";

    public bool IsBdf { get; protected init; }

    /// <summary>Whether we wrote it.</summary>
    public bool IsOwn { get; protected init; }

    public long DataOffset { get; protected init; }

    public List<EdfSignal> Signals { get; } = [];

    /// <summary>NaN if it is unreadable.</summary>
    public double RecordSeconds { get; protected init; }

    public long RecordBytes { get; private set; }

    /// <summary>The whole records that the file holds.</summary>
    public long Records { get; protected init; }

    /// <summary>Where in the file a signal's samples of one record begin.</summary>
    public long Position(long record, EdfSignal signal) => DataOffset + record * RecordBytes + signal.Offset;

    /// <summary>Puts a signal at the end of the record.</summary>
    protected void Add(EdfSignal signal)
    {
        Signals.Add(signal with { Offset = RecordBytes });
        RecordBytes += signal.Bytes;
    }
}
