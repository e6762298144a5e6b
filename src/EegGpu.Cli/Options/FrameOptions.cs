using EegGpu.Maps;

namespace EegGpu.Cli.Options;

/// <summary>What map and flow share: which samples become frames, and how those are drawn.</summary>
internal sealed class FrameOptions(Command command, string methodName, string methodHelp)
{
    private static readonly MapOptions Defaults = new();

    private readonly Option<MapMethod?> method = command.Choice<MapMethod>(methodName, methodHelp);
    private readonly Option<int?> size = command.Count("--size", "The side of a frame, in pixels.", Defaults.Size),
        every = command.Count("--every", "Make a frame of every so many samples.", Defaults.Every);
    private readonly Option<ColourRange?> range = command.Choice<ColourRange>(
        "--colour-range",
        "One scale for all frames, or one for each. [default: global]"
    );
    private readonly Option<bool> dropOuter = command.Flag("--drop-outer", "Leave out the lowest ring of electrodes.");
    private readonly SelectionOptions selection = new(command);

    public MapOptions Read(Invocation call) =>
        new()
        {
            Selection = selection.Read(call),
            Map = call.Get(method) ?? Defaults.Map,
            Size = call.Get(size) ?? Defaults.Size,
            Every = call.Get(every) ?? Defaults.Every,
            ColourRange = call.Get(range) ?? Defaults.ColourRange,
            DropOuter = call.Get(dropOuter),
        };
}
