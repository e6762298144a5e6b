using EegGpu.Maps;

namespace EegGpu.Cli.Options;

/// <summary>What map and flow share: which samples become frames, and how those are drawn.</summary>
internal sealed class FrameArguments(Command command, string methodFlag, string methodHelp)
{
    private static readonly FrameOptions Defaults = new MapOptions();

    private readonly Option<MapMethod?> method = command.Choice<MapMethod>(methodFlag, methodHelp);
    private readonly Option<int?> size = command.Count("--size", "The side of a frame, in pixels.", Defaults.Size);
    private readonly Option<int?> every = command.Count(
        "--every",
        "Make a frame of every so many samples.",
        Defaults.Every
    );
    private readonly Option<ColourRange?> range = command.Choice<ColourRange>(
        "--colour-range",
        "One scale for all frames, or one for each.",
        Defaults.ColourRange
    );
    private readonly Option<bool> dropOuter = command.Flag("--drop-outer", "Leave out the lowest ring of electrodes.");
    private readonly SelectionArguments selection = new(command, contrasts: true);

    /// <summary>A command's own options, with these added.</summary>
    public T Apply<T>(Invocation call, T options)
        where T : FrameOptions
    {
        FrameOptions shared = options;
        return (T)(
            shared with
            {
                Selection = selection.Read(call),
                Map = call.Get(method) ?? Defaults.Map,
                Size = call.Get(size) ?? Defaults.Size,
                Every = call.Get(every) ?? Defaults.Every,
                ColourRange = call.Get(range) ?? Defaults.ColourRange,
                DropOuter = call.Get(dropOuter),
            }
        );
    }
}
