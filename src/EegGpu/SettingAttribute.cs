namespace EegGpu;

/// <summary>
/// Gives an option its key in a result's stored options, so that no renaming in C# changes the format.
/// </summary>
/// <param name="key">Null for a record of options whose own keys stand beside their owner's.</param>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class SettingAttribute(string? key = null) : Attribute
{
    public string? Key => key;
}
