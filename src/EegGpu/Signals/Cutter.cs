using EegGpu.Compute;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Signals;

/// <summary>Takes a part of a recording as a recording of its own.</summary>
public static class Cutter
{
    /// <summary>
    /// Keeps channels of every type unless some are named. With an event, the result is epoched. Continuous data keeps
    /// its bad spans and their marks, for later analyses to leave out.
    /// </summary>
    /// <param name="recording">It must stay open while the result is read.</param>
    /// <param name="selection">Which part.</param>
    /// <param name="device">Its threads run any filter.</param>
    /// <exception cref="InputException">The selection does not fit the recording.</exception>
    public static RecordingResult Cut(Recording recording, Selection selection, Device device)
    {
        List<string> warnings = [];
        var trials = RecordingCut.Select(recording, selection, device.Threads, warnings);
        var origin = recording.Origin.Then("convert", Settings.ToJson(selection));
        var part = RecordingCut.Of(trials).Warn(warnings) with { Origin = origin };
        return new RecordingResult(new RunNotes(Provenance.Of(origin), part.Warnings, trials.Coverage), part);
    }
}
