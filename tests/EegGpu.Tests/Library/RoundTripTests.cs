using EegGpu.Results;
using EegGpu.Storage;

namespace EegGpu.Tests.Library;

/// <summary>
/// Each kind of result has one reader and one writer, so what is read and written again loses nothing.
/// </summary>
public sealed class RoundTripTests : Scratch
{
    private const string CompareWithCopy = """
        def compare(name, old):
            new = copy[name]
            for key, value in old.attrs.items():
                if key == 'options':
                    assert json.loads(new.attrs[key]) == json.loads(value), (new.attrs[key], value)
                elif key != 'software_version':
                    np.testing.assert_array_equal(new.attrs[key], value, err_msg=f'{name}@{key}')
            if isinstance(old, h5py.Dataset):
                assert (new.shape, new.dtype) == (old.shape, old.dtype), name
                np.testing.assert_array_equal(new[()], old[()], err_msg=name)

        original, copy = h5py.File(args[0]), h5py.File(args[1])
        compare('/', original)
        original.visititems(compare)
        """;

    private static readonly string Stored = Path.Combine(AppContext.BaseDirectory, "format-1");

    [SkippableTheory]
    [InlineData("simulate")]
    [InlineData("clean")]
    [InlineData("localize")]
    [InlineData("resampling")]
    [InlineData("connectivity")]
    [InlineData("map")]
    [InlineData("flow")]
    [InlineData("surface")]
    [InlineData("classify")]
    public void AReleasedResultOpensWhole(string command) => AssertSurvives(Path.Combine(Stored, $"{command}.h5"));

    [SkippableTheory]
    [InlineData("dipoles", "localize --method sloreta")]
    [InlineData("network --scalp", "localize --method ica-dipoles --channels Fz,Cz,Pz,Oz,C3,C4,F3,F4,P3,P4")]
    [InlineData("dipoles", "localize --particles 500")]
    [InlineData("dipoles", "resampling --schemes systematic,branching --particles 200 --repeats 2")]
    [InlineData("dipoles", "clean --lowpass 60 --bad Cz")]
    [InlineData("dipoles", "surface --fast --at 0.1")]
    [InlineData("network", "connectivity --measure correlation,coherence,granger,zero-lag --surrogates 19")]
    [InlineData("network", "connectivity --adaptive kalman --surrogates 19")]
    [InlineData("wave", "map --method sparse --size 16 --every 40")]
    [InlineData("wave", "flow --size 48 --method block")]
    public void ANewResultOpensWhole(string scene, string command)
    {
        Run(["simulate", .. scene.Split(' '), "-o", In("scene.h5")]).Succeeded();
        Run([.. command.Split(' '), In("scene.h5"), "-o", In("result.h5")]).Succeeded();
        AssertSurvives(In("result.h5"));
    }

    private void AssertSurvives(string path)
    {
        var result = ResultFile.Read(path);
        ResultFile.Write(In("copy.h5"), result, overwrite: false);
        (result as RecordingResult)?.Recording.Dispose();
        Python(CompareWithCopy, path, In("copy.h5"));
    }
}
