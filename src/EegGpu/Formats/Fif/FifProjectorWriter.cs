using EegGpu.Formats.Writing;
using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>
/// Writes the removed patterns. MNE applies its projectors again when it reads epochs, so it is shown only those that
/// the data is orthogonal to. ICA's maps are not such, since ICA removes them obliquely.
/// </summary>
/// <param name="job">What is being written.</param>
/// <param name="names">What each channel is called in the file's lists.</param>
internal sealed class FifProjectorWriter(WriteJob job, string[] names)
{
    // As the FIFF dictionary numbers it.
    private const int FieldProjector = 1;

    // The share of a channel's mean energy that may lie along a pattern: far above float32's rounding. A choice.
    private const double MostLeft = 1e-8;

    private readonly Recording recording = job.Recording;

    public void Write(FifOutput output)
    {
        Pattern[] patterns = [.. recording.Projectors.Select(ToPattern).Where(pattern => pattern.Rows.Length > 0)];
        var orthogonal = OrthogonalAmong(patterns);
        if (orthogonal.Count > 0)
            output.Block(FifBlockKind.Projectors, () => orthogonal.ForEach(pattern => WriteItem(output, pattern)));

        // MNE looks only within that block, and our reader looks outside it too.
        Pattern[] oblique = [.. patterns.Except(orthogonal)];
        foreach (var pattern in oblique)
            WriteItem(output, pattern);
        if (oblique.Length > 0)
            job.Warnings.Add(
                $"MNE will not see {Wording.Count(oblique.Length, "removed pattern")}, since as projectors they would "
                    + "change the data. Let it estimate the lower rank. EegGpu still reads them."
            );
    }

    private Pattern ToPattern(Projector projector, int index)
    {
        double[] values = projector.On(recording.Labels);
        int[] rows = [.. recording.AllRows.Where(row => values[row] != 0)];
        double length = Math.Sqrt(values.Sum(value => value * value));
        return new Pattern(index + 1, rows, [.. rows.Select(row => values[row] / length)]);
    }

    /// <summary>The samples are read only for as long as some pattern is in doubt.</summary>
    private List<Pattern> OrthogonalAmong(Pattern[] patterns)
    {
        List<Pattern> left = [.. patterns];
        using var blocks = job.Blocks("Measuring").GetEnumerator();
        while (left.Count > 0 && blocks.MoveNext())
            left.RemoveAll(pattern => Remains(pattern, blocks.Current));
        return left;
    }

    /// <summary>MNE leaves the bad channels out of a projector.</summary>
    private bool Remains(Pattern pattern, Block block)
    {
        var along = new double[block.Count];
        double energy = 0;
        foreach (var (row, weight) in pattern.Rows.Zip(pattern.Weights))
        {
            var values = recording.Channels[row].IsBad ? [] : block.Row(row);
            for (int i = 0; i < values.Length; i++)
            {
                along[i] += weight * values[i];
                energy += double.IsFinite(values[i]) ? values[i] * values[i] : 0;
            }
        }

        return along.Where(double.IsFinite).Sum(value => value * value) > MostLeft * energy / pattern.Rows.Length;
    }

    /// <summary>It is marked as applied, so it is taken from a lead field and from the rank too.</summary>
    private void WriteItem(FifOutput output, Pattern pattern)
    {
        output.Block(FifBlockKind.ProjectorItem, WriteTags);

        void WriteTags()
        {
            int count = pattern.Rows.Length;
            output.Integers(FifTagKind.ChannelCount, count);
            output.Names(FifTagKind.ProjectorChannels, pattern.Rows.Select(row => names[row]));
            output.Text(FifTagKind.Name, $"Removed pattern {pattern.Number}");
            output.Integers(FifTagKind.ProjectorKind, FieldProjector);
            output.Integers(FifTagKind.ProjectorVectorCount, 1);
            output.Integers(FifTagKind.ProjectorActive, 1);
            output.Matrix(FifTagKind.ProjectorVectors, NumberFormat.Float32, [1, count], [pattern.Weights]);
        }
    }

    /// <summary>A unit vector on some of the channels.</summary>
    private sealed record Pattern(int Number, int[] Rows, double[] Weights);
}
