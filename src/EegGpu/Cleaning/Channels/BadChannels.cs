using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Cleaning.Channels;

/// <summary>What is wrong with each channel.</summary>
/// <param name="Faults">Each channel's, or null.</param>
/// <param name="Reference">The channel of zeros that is the reference, and so no fault.</param>
internal sealed record BadChannels(string?[] Faults, int? Reference)
{
    /// <param name="pieces">[channel, time], free of drift.</param>
    /// <param name="channels">One for each row.</param>
    /// <param name="rate">Hertz.</param>
    /// <param name="threads">Share the channels.</param>
    public static BadChannels Find(IReadOnlyList<Matrix> pieces, Channel[] channels, double rate, HostThreads threads)
    {
        Point3?[] places = [.. channels.Select(channel => channel.Position)];
        var signals = new SignalFaults(pieces, places, rate);
        string?[] faults = signals.Find();
        var good = Enumerable.Range(0, faults.Length).Where(channel => faults[channel] is null);
        var directions = Sphere.DirectionsOf(places);
        if (!directions.OfType<Point3>().Any() || EvenCovariance.Of(pieces, rate, threads) is not { } covariance)
            return new BadChannels(faults, Reference: null);

        foreach (var (channel, fault) in new WiringFaults(directions, covariance).Find(good))
            faults[channel] = fault;

        string[] labels = [.. channels.Select(channel => channel.Label)];
        int? reference = ReferenceElectrode.Among(signals.Constant, good, labels, places, covariance);
        if (reference is { } found)
            faults[found] = null;
        return new BadChannels(faults, reference);
    }
}
