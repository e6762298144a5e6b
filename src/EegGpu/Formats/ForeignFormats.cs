namespace EegGpu.Formats;

/// <summary>Files that are recognized and not read, each with the way to one that is.</summary>
internal static class ForeignFormats
{
    /// <summary>What the file is and what to do, as the end of a sentence; null if it is not known.</summary>
    public static string? Advice(string path, ReadOnlySpan<byte> start)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        bool HasSibling(string other) =>
            Companions.InFolder(Path.GetDirectoryName(path) ?? "", Path.GetFileNameWithoutExtension(path) + other)
                is not null;
        bool isRiff = start.StartsWith("RIFF"u8) || start.StartsWith("RF64"u8);
        bool isNihonKohden = start.StartsWith("EEG-"u8) || start.StartsWith("QI-403"u8) || start.StartsWith("DAE-"u8);
        return extension switch
        {
            ".cnt" or ".avr" when isRiff => Vendor("an ANT Neuro", "BrainVision or EDF from eego or ASA", "ant"),
            ".cdt" or ".dpa" or ".dpo" or ".dap" or ".rs3" or ".cef" or ".ceo" => Curry,
            ".dat" when HasSibling(".dap") => Curry,
            ".lay" => Persyst,
            ".dat" when HasSibling(".lay") => Persyst,
            ".21e" or ".pnt" => NihonKohden,
            ".eeg" when isNihonKohden => NihonKohden,
            ".e" => "a Nicolet file. Export it as EDF from NicoletOne",
            ".head" => Nicolet,
            ".data" when HasSibling(".head") => Nicolet,
            ".trc" => "a Micromed file. Export it as EDF from Brain Quick",
            ".nxe" => Vendor("a Nexstim", "EDF", "eximia"),
            ".eeg" when start.StartsWith("Version"u8) =>
                "a file of Neuroscan's epochs. Give the .cnt file that they were cut from",
            ".eeg" =>
                "BrainVision or Nicolet data without its header. Put the .vhdr file beside it, or export it as EDF",
            ".fdt" => "EEGLAB data without its header. Put the .set file beside it",
            ".mff" => "a single file, where EGI's MFF is a folder. Unpack it, as it is probably zipped",
            ".xlsx" or ".xls" => "an Excel workbook. Save it as CSV",
            ".npy" => "a NumPy array. Save it as HDF5 with its channels and rate, or as CSV",
            ".zip" => "a zip archive. Unpack it",
            ".gz" => "gzipped, which is read only for FIF and XDF. Unpack it",
            _ => null,
        };
    }

    private static string Curry => Vendor("a Curry", "EDF or Neuroscan CNT from Curry", "curry");

    private static string Persyst => Vendor("a Persyst", "EDF from Persyst", "persyst");

    private static string NihonKohden => Vendor("a Nihon Kohden", "EDF from Neuro Workbench", "nihon");

    private static string Nicolet => Vendor("a Nicolet", "EDF from NicoletOne", "nicolet");

    private static string Vendor(string maker, string export, string mneName) =>
        $"{maker} file. Export it as {export}, or read it with MNE's read_raw_{mneName} and save it as FIF";
}
