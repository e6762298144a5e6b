using System.ComponentModel;
using System.Diagnostics;
using EegGpu.Reports.Subjects;
using EegGpu.Storage;

namespace EegGpu.Reports.Playback;

/// <summary>The scalp map over time, as MP4 through ffmpeg.</summary>
internal static class Movie
{
    private const int MostFrames = 1500;

    public static void RequireEncoder() => Finish(Start("-version"), _ => { });

    public static void Write(string path, bool overwrite, Reel reel, CancellationToken cancellation) =>
        AtomicFile.Write(path, overwrite, file =>
        {
            int[] rows = reel.Placed;
            var picture = new ScalpPicture([.. rows.Select(row => reel.Electrodes[row])]);
            var encoder = Start(
                "-loglevel error -f image2pipe -framerate 25 -i - -pix_fmt yuv420p -movflags frag_keyframe+empty_moov -f mp4 -"
            );
            Finish(
                encoder,
                frames =>
                {
                    for (int frame = 0; frame < reel.Times.Length; frame += (reel.Times.Length - 1) / MostFrames + 1)
                    {
                        cancellation.ThrowIfCancellationRequested();
                        frames.Write(
                            new Figure(
                                "",
                                "",
                                plot =>
                                {
                                    picture.Draw(
                                        plot,
                                        [.. rows.Select(row => reel.Frames[frame][row] * 1e6)],
                                        reel.Range * 1e6,
                                        "Potential (µV)"
                                    );
                                    plot.Title(Invariant($"{reel.Times[frame]:F3} s"));
                                },
                                560,
                                480
                            ).Png(1)
                        );
                    }
                },
                file
            );
        });

    private static Process Start(string arguments)
    {
        try
        {
            return Process.Start(
                new ProcessStartInfo("ffmpeg", arguments)
                {
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            )!;
        }
        catch (Win32Exception)
        {
            throw new InputException(
                "--movie needs ffmpeg on the PATH. Install it, as with 'apt install ffmpeg' or 'brew install ffmpeg', or leave --movie out."
            );
        }
    }

    private static void Finish(Process encoder, Action<Stream> feed, Stream? output = null)
    {
        using (encoder)
        {
            var (copying, complaint) = (
                encoder.StandardOutput.BaseStream.CopyToAsync(output ?? Stream.Null),
                encoder.StandardError.ReadToEndAsync()
            );
            using (encoder.StandardInput)
                feed(encoder.StandardInput.BaseStream);
            copying.GetAwaiter().GetResult();
            encoder.WaitForExit();
            if (encoder.ExitCode != 0)
                throw new IOException($"ffmpeg failed: {complaint.GetAwaiter().GetResult().Trim()}");
        }
    }
}
