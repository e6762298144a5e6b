using EegGpu.Compute;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Maps;

/// <summary>Draws the potential over the scalp.</summary>
public static class Mapper
{
    private const double MostBytes = 32e9;

    /// <summary>Reads the electrodes' values. The frames are drawn only when they are asked for or saved.</summary>
    /// <exception cref="InputException">The recording or the options cannot be used.</exception>
    public static MapResult Map(Recording recording, MapOptions options, Device device)
    {
        options.Validate();
        var data = new ScalpData(recording, options, device.Threads);
        double bytes = (double)sizeof(float) * options.Size * options.Size * data.Times.Length;
        if (bytes > MostBytes)
        {
            throw new InputException(
                $"The frames would take {Wording.Bytes(bytes)}, above the limit of 32 GB. "
                    + "Use `Every`, a smaller `Size`, or `From` and `To`."
            );
        }

        var frames = new MapFrames(data, options, device);
        var provenance = Provenance.Of("map", Settings.ToJson(options), recording.Origin, device.Info.Name);
        var notes = new RunNotes(provenance, data.Warnings, data.Contrast.Coverage);
        return new MapResult(notes, frames.Draw(), frames.Errors) { Options = options, Scalp = data.ToSeries() };
    }
}
