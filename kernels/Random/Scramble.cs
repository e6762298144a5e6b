namespace EegGpu.Kernels.Random;

internal static class Scramble
{
    /// <summary>
    /// One word an item from a Philox word that all items share, through MurmurHash3's finalizer. It is a bijection of
    /// the key, so each item's word is exactly uniform. At a tenth of a Philox draw, it serves choices among a few
    /// things.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static TInt Word<TInt>(TInt item, int key)
        where TInt : struct, IInts<TInt>
    {
        TInt word = item * unchecked((int)0x9E3779B9) + key;
        word = (word ^ (word >>> 16)) * unchecked((int)0x85EBCA6B);
        word = (word ^ (word >>> 13)) * unchecked((int)0xC2B2AE35);
        return word ^ (word >>> 16);
    }
}
