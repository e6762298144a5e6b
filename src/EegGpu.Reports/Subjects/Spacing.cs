using EegGpu.Maps;

namespace EegGpu.Reports.Subjects;

/// <summary>Moves marks that would cover each other.</summary>
internal static class Spacing
{
    // Forty links name 80 signals at the most, and those settle within this many rounds.
    private const int Rounds = 100;

    // Nearer than this, two places have no direction between them.
    private const double SamePlace = 1e-6;

    /// <summary>The places, with each close pair of the chosen ones pushed apart to the least distance.</summary>
    public static PlanePoint[] Apart(IReadOnlyList<PlanePoint> places, int[] chosen, double least)
    {
        PlanePoint[] moved = [.. places];
        var pairs = from one in chosen from other in chosen where one < other select (one, other);
        for (int round = 0; round < Rounds; round++)
        {
            foreach (var (one, other) in pairs.Where(pair => moved[pair.one].DistanceTo(moved[pair.other]) < least))
            {
                var (first, second) = (moved[one], moved[other]);
                double distance = first.DistanceTo(second);
                double heading = distance < SamePlace ? other : Math.Atan2(second.Y - first.Y, second.X - first.X);
                double across = (least - distance) / 2 * Math.Cos(heading);
                double up = (least - distance) / 2 * Math.Sin(heading);
                moved[one] = new PlanePoint(first.X - across, first.Y - up);
                moved[other] = new PlanePoint(second.X + across, second.Y + up);
            }
        }

        return moved;
    }
}
