using EegGpu.Electrodes;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.BrainVision;

/// <summary>The lines Ch1, Ch2 and so on of a BrainVision header.</summary>
internal static class BrainVisionChannels
{
    public static (Channel[] Channels, double[] Gains) Read(IniFile header, ReadOptions options, List<string> warnings)
    {
        var lines = Lines(header);
        var (channels, gains) = Units.Resolve([.. lines.Select(line => (line.Name, line.Unit))], options, warnings);
        for (int i = 0; i < lines.Length; i++)
        {
            // Skin conductance is the one other unit with a prefix.
            if (lines[i].Unit is "µS" or "uS")
                gains[i] *= 1e-6;
            gains[i] *= Resolution(lines[i], header);
        }

        return (channels, gains);
    }

    /// <summary>
    /// Each line is radius, theta and phi. A radius of 0 means unknown, and 1 an idealized head; any other is in
    /// millimetres.
    /// </summary>
    public static Point3?[] Positions(IniFile header, int channelCount)
    {
        var positions = new Point3?[channelCount];
        foreach (var (number, fields) in header.Numbered(Section.Coordinates, "Ch"))
        {
            if (number < 1 || number > channelCount)
                continue;
            if (TextFile.Numbers(fields) is [{ } radius, { } theta, { } phi] && radius > 0)
                positions[number - 1] = Angles.FromBesa(theta, phi) * radius;
        }

        return positions;
    }

    private static ChannelLine[] Lines(IniFile header)
    {
        var lines = header
            .Numbered(Section.Channels, "Ch")
            .DistinctBy(line => line.Number)
            .OrderBy(line => line.Number)
            .ToArray();
        double count = header.Number(Section.Common, "NumberOfChannels") ?? lines.Length;
        var used = lines.Take((int)count).ToArray();
        bool skipsNumbers = used.Where((line, i) => line.Number != i + 1).Any();
        if (count < 1 || count > lines.Length || skipsNumbers)
            throw new InputException(
                Invariant($"{header.Path} gives NumberOfChannels={count}, but describes {lines.Length} ")
                    + "under [Channel Infos]. It needs one line for each, from Ch1."
            );
        return [.. used.Select(line => Parse(line.Number, line.Fields))];
    }

    /// <summary>The fields are name, reference, resolution and unit. Any may be empty or left off the end.</summary>
    private static ChannelLine Parse(int number, string[] fields)
    {
        string name = Field(0);
        string resolution = Field(2);
        string unit = Field(3);

        // A resolution with a decimal comma falls into two fields.
        if (unit is [>= '0' and <= '9', ..])
        {
            resolution = $"{Field(2)}.{Field(3)}";
            unit = Field(4);
        }

        unit = unit.Trim();
        return new ChannelLine(
            number,
            name == "" ? $"{number}" : name,
            resolution,
            unit == "" ? Units.Microvolts : unit
        );

        string Field(int index) => fields.ElementAtOrDefault(index) ?? "";
    }

    /// <summary>The channel's units in one stored step.</summary>
    private static double Resolution(ChannelLine line, IniFile header)
    {
        if (line.Resolution.Trim() == "")
            return 1;
        return TextFile.Number(line.Resolution)
            ?? throw new InputException(
                $"The resolution of Ch{line.Number} in {header.Path} is '{line.Resolution}'. It must be a number."
            );
    }

    private sealed record ChannelLine(int Number, string Name, string Resolution, string Unit);
}
