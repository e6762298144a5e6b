using EegGpu.Formats.Hdf5;
using EegGpu.Localization;
using EegGpu.Recordings;

namespace EegGpu.Storage;

/// <summary>Saves recordings and results as HDF5. A file appears only when it is whole.</summary>
public static class ResultFile
{
    /// <summary>Saves a recording, a block at a time.</summary>
    /// <exception cref="InputException">The file exists and <paramref name="overwrite"/> is false, or its folder cannot be written to.</exception>
    public static void Write(string path, Recording recording, bool overwrite)
    {
        var output = new Hdf5Output();
        RecordingStore.Add(output, recording);
        output.Save(
            path,
            overwrite,
            new Provenance("convert", "{}", "cpu", Provenance.Hash(recording.Files)),
            recording.Warnings
        );
    }

    /// <summary>Saves sources.</summary>
    /// <exception cref="InputException">The file exists and <paramref name="overwrite"/> is false, or its folder cannot be written to.</exception>
    public static void Write(string path, LocalizationResult result, bool overwrite) =>
        LocalizationStore
            .Build(result)
            .Save(
                path,
                overwrite,
                new Provenance(
                    "localize",
                    OptionsJson.Of(result.Options).Text(),
                    result.Device.Name,
                    Provenance.Hash(result.Problem.Excerpt.Recording.Files)
                ),
                result.Warnings
            );
}
