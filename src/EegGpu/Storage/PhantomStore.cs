using EegGpu.Formats.Hdf5;
using EegGpu.Results;
using EegGpu.Surfaces;

namespace EegGpu.Storage;

/// <summary>The /phantom group.</summary>
internal sealed class PhantomStore() : ResultStore<PhantomResult>("phantom", "a phantom")
{
    public override Result Read(Hdf5Input input, RunNotes notes) =>
        new PhantomResult(notes)
        {
            Psnr = input.Number("phantom", "psnr") ?? double.NaN,
            NearestPsnr = input.Number("phantom", "nearest_psnr") ?? double.NaN,
            Truth = input.Array<double>("phantom/truth", Hdf5Input.Any, Hdf5Input.Any),
            Fitted = input.Array<double>("phantom/fitted", Hdf5Input.Any, Hdf5Input.Any),
        };

    protected override void Write(Hdf5Output output, PhantomResult result, WriteOptions options)
    {
        output.Attribute("phantom", "psnr", result.Psnr);
        output.Attribute("phantom", "nearest_psnr", result.NearestPsnr);
        output.Add("phantom/truth", result.Truth, "1", "row, column");
        output.Add("phantom/fitted", result.Fitted, "1", "row, column");
    }
}
