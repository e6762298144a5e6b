using EegGpu.Formats;
using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>A recording with nothing beside it: converted, simulated, or written by a user's script.</summary>
internal sealed class RecordingStore() : ResultStore<RecordingResult>("recording", "a recording")
{
    public override Result Read(Hdf5Input input, RunNotes notes) =>
        new RecordingResult(notes, RecordingFile.Open(input.Path));

    protected override void Write(Hdf5Output output, RecordingResult result, WriteOptions options) =>
        Hdf5RecordingWriter.Write(output, result.Recording, options.Progress, options.Cancellation);
}
