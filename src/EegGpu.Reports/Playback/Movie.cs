using System.ComponentModel;
using System.Diagnostics;

namespace EegGpu.Reports.Playback;

/// <summary>A player over time, as MP4 through ffmpeg.</summary>
internal static class Movie
{
    // A minute, at 25 frames a second.
    private const int MostFrames = 1500;

    // PNG pictures in, and out an MP4 in fragments, which unlike a plain one can go to a pipe.
    private const string Encode =
        "-loglevel error -f image2pipe -framerate 25 -i - -pix_fmt yuv420p -movflags frag_keyframe+empty_moov -f mp4 -";

    public static void RequireEncoder() => RunEncoder("-version", feed: _ => { }, Stream.Null);

    public static void Write(string path, bool overwrite, Player player, CancellationToken cancellation) =>
        AtomicFile.Write(path, overwrite, file =>
            RunEncoder(Encode, pipe => WriteFrames(pipe, player, cancellation), file)
        );

    private static void WriteFrames(Stream pipe, Player player, CancellationToken cancellation)
    {
        var frames = new MovieFrames(player);
        int count = player.Reel.Times.Length;
        int step = (count - 1) / MostFrames + 1;
        for (int frame = 0; frame < count; frame += step)
        {
            cancellation.ThrowIfCancellationRequested();
            pipe.Write(frames.At(frame).Png(scale: 1));
        }
    }

    private static void RunEncoder(string arguments, Action<Stream> feed, Stream output)
    {
        using var encoder = Start(arguments);
        var copying = encoder.StandardOutput.BaseStream.CopyToAsync(output);
        var complaint = encoder.StandardError.ReadToEndAsync();
        using (encoder.StandardInput)
            feed(encoder.StandardInput.BaseStream);
        copying.GetAwaiter().GetResult();
        encoder.WaitForExit();
        if (encoder.ExitCode != 0)
            throw new IOException($"ffmpeg failed: {complaint.GetAwaiter().GetResult().Trim()}");
    }

    private static Process Start(string arguments)
    {
        var start = new ProcessStartInfo("ffmpeg", arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw new InputException(
                "`Movie` needs ffmpeg on the PATH. "
                    + "Install it, as with 'apt install ffmpeg' or 'brew install ffmpeg', or leave `Movie` out."
            );
        }
    }
}
