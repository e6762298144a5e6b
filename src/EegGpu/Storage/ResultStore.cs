using EegGpu.Formats.Hdf5;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>The one writer and the one reader of a kind of result. No other code knows its paths.</summary>
/// <param name="kind">The result's type.</param>
/// <param name="mark">A path that every file of this kind has.</param>
/// <param name="description">What messages call such a file.</param>
internal abstract class ResultStore(Type kind, string mark, string description)
{
    public Type Kind => kind;

    public string Mark => mark;

    public string Description => description;

    public abstract void Write(Hdf5Output output, Result result, WriteOptions options);

    public abstract Result Read(Hdf5Input input, RunNotes notes);
}

/// <inheritdoc/>
internal abstract class ResultStore<T>(string mark, string description) : ResultStore(typeof(T), mark, description)
    where T : Result
{
    public sealed override void Write(Hdf5Output output, Result result, WriteOptions options) =>
        Write(output, (T)result, options);

    protected abstract void Write(Hdf5Output output, T result, WriteOptions options);
}
