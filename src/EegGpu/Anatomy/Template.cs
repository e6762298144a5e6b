using EegGpu.Recordings;

namespace EegGpu.Anatomy;

/// <summary>An MRI in MNI space, on which sources are drawn when their own head has none.</summary>
public sealed class Template
{
    internal Template(string name, Volume image, Origin origin)
    {
        Name = name;
        Image = image;
        Origin = origin;
    }

    /// <summary>Its file's name.</summary>
    public string Name { get; }

    /// <summary>Grey levels from 0 to 255.</summary>
    internal Volume Image { get; }

    internal Origin Origin { get; }
}
