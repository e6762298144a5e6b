namespace EegGpu;

/// <summary>
/// A file, option or device that cannot be used. The message gives the cause, the value and the remedy. Like a
/// warning, it names an option as C# spells it, in backticks: <c>`MaxDipoles`</c>. See <see cref="OptionNames"/>.
/// </summary>
/// <param name="message">What is wrong and what to do about it.</param>
/// <param name="cause">The failure underneath, if any.</param>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
