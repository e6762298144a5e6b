using System.Runtime.InteropServices;
using System.Text;
using EegGpu.Cli;
using EegGpu.Cli.Output;

// MathNet would otherwise probe for native libraries, and start threads that --threads does not govern.
MathNet.Numerics.Control.UseManaged();
MathNet.Numerics.Control.UseSingleThread();
if (OperatingSystem.IsWindows())
    Console.OutputEncoding = Encoding.UTF8;

using var stop = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return CommandLine.Run(
    args,
    new Terminal(Console.Out, Console.Error, IsInteractive: !Console.IsErrorRedirected),
    stop.Token
);

// The first signal lets the run save its state; a second one ends it at once.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    stop.Cancel();
}
