namespace EegGpu;

/// <summary>A file, option or device that cannot be used. The message gives the cause, the value and the remedy.</summary>
/// <param name="message">What is wrong and what to do about it.</param>
/// <param name="cause">The failure underneath, if any.</param>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
