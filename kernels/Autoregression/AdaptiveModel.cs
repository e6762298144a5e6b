namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// The memory of a time-varying MVAR model for each of many sets of signals. The signals are scaled so that their
/// innovations have a variance near 1.
/// </summary>
/// <param name="Signals">How many there are in a set.</param>
/// <param name="Size">The regressors of each: signals times order, newest first.</param>
/// <param name="Matrices">
/// For each model, a row for each regressor. It holds that regressor's part of the coefficients' covariance, which
/// every target shares, and from column <see cref="Rows"/> on its coefficient for each target.
/// </param>
/// <param name="Scratch">For each model, <see cref="ScratchLength"/>.</param>
internal readonly record struct AdaptiveModel(int Signals, int Size, Buffer<float> Matrices, Buffer<float> Scratch)
{
    public int Rows => (Size + 3) & ~3;

    public int Stride => Layout.PadToLanes(Rows + Signals);

    /// <summary>A vector of coefficients may run on into a spare last row.</summary>
    public int MatrixLength => (Rows + 1) * Stride;

    public int ScratchLength => (Signals + 2) * Stride;

    [MethodImpl(AggressiveInlining)]
    public PaddedMatrix MatrixOf(int model) => new(Matrices.Skip(model * MatrixLength), Rows, Stride);

    [MethodImpl(AggressiveInlining)]
    public Buffer<float> ScratchOf(int model) => Scratch.Skip(model * ScratchLength);
}

/// <summary>
/// Copies the coefficients out as [target, regressor], with a model in each lane. An item is one coefficient of one
/// model.
/// </summary>
internal readonly record struct InterleaveModels(AdaptiveModel Model, int Models, LaneTable Coefficients) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 2;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int coefficient = item / Models;
        int model = item - coefficient * Models;
        int target = coefficient / Model.Size;
        int regressor = coefficient - target * Model.Size;
        Buffer<float> ofFirst = Model.MatrixOf(model).Row(regressor).Skip(Model.Rows + target);
        TInt bits = memory.Gather(new Buffer<int>(ofFirst.Start), TInt.LaneIndex * Model.MatrixLength);
        memory.Store(Coefficients.Of(model), coefficient * LaneTable.Step, TFloat.FromBits(bits));
    }
}
