"""Converting an hour of 64-channel, 1,000 Hz EDF, against MNE loading it; then ten hours, for the memory.

EegGpu's time is the whole process, which also writes the samples as float32. MNE only reads them into memory, as
float64, and its reader has no use for a second thread.
"""
from pathlib import Path

import h5py
import mne
import numpy as np

from harness import Bench, Error, open_bench, option_parser, relative_difference, timed

CHANNELS = 64
RATE = 1000
HOUR = 3600
MINUTE = 60

# 20 µV, at 0.1 µV a step.
NOISE_STEPS = 200

# EegGpu's samples are rounded to float32.
MOST_SAMPLE_DIFFERENCE = 1e-6


def edf_header(seconds: int) -> bytes:
    """The header of Kemp et al. (1992), for records of one second. Each field is a value and its width."""
    labels = mne.channels.make_standard_montage("biosemi64").ch_names
    file_fields = {
        "version": (0, 8),
        "patient and recording": ("", 160),
        "date and time": ("01.01.2000.00.00", 16),
        "header bytes": (256 * (CHANNELS + 1), 8),
        "reserved": ("", 44),
        "records": (seconds, 8),
        "record seconds": (1, 8),
        "signals": (CHANNELS, 4),
    }
    signal_fields = {
        "transducer": ("", 80),
        "unit": ("uV", 8),
        "physical minimum": (-3276.8, 8),
        "physical maximum": (3276.7, 8),
        "digital minimum": (-32768, 8),
        "digital maximum": (32767, 8),
        "prefiltering": ("", 80),
        "samples in a record": (RATE, 8),
        "reserved": ("", 32),
    }
    header = "".join(f"{value:<{width}}" for value, width in file_fields.values())
    header += "".join(f"{label:<16}" for label in labels)
    header += "".join(f"{value:<{width}}" * CHANNELS for value, width in signal_fields.values())
    return header.encode()


def write_edf(path: Path, seconds: int) -> None:
    """A minute of white noise, repeated."""
    minute = np.random.default_rng(1).normal(0, NOISE_STEPS, (MINUTE, CHANNELS, RATE)).astype("<i2").tobytes()
    with open(path, "wb") as file:
        file.write(edf_header(seconds))
        for _ in range(seconds // MINUTE):
            file.write(minute)


def time_to_new_file(bench: Bench, *arguments: object) -> float:
    """Prints a command's time and memory. Its output is removed at once, so that no write-back slows the next turn."""
    output = bench.folder / "timed.h5"
    run = bench.eeggpu(*arguments, "-o", output)
    output.unlink()
    print(f"{arguments[0]}: {run.seconds:.2f} s, {run.megabytes:.0f} MB")
    return run.seconds


def check_samples(raw: mne.io.BaseRaw, result: Path, limit: float) -> list[Error]:
    """Compares every sample with those of EegGpu's result, a channel at a time to spare memory."""
    with h5py.File(result) as file:
        ours = file["recording/data"]
        differences = [relative_difference(raw.get_data(channel)[0], ours[channel]) for channel in range(len(ours))]
    return [Error("samples differ by", np.max(differences), limit)]


def main(bench: Bench) -> None:
    edf = bench.folder / "long.edf"
    converted = bench.folder / "converted.h5"
    seconds = bench.size(full=HOUR, quick=MINUTE)
    write_edf(edf, seconds)
    bench.eeggpu("convert", edf, "-o", converted)
    bench.compare(
        f"{seconds:,} s of EDF",
        ours=lambda: time_to_new_file(bench, "convert", edf),
        peers={"MNE": lambda: timed(lambda: mne.io.read_raw_edf(edf, preload=True))},
        check=lambda raw: check_samples(raw, converted, MOST_SAMPLE_DIFFERENCE),
        rounds=5,
    )
    converted.unlink()

    write_edf(edf, 10 * seconds)
    print(f"{10 * seconds:,} s of EDF:")
    time_to_new_file(bench, "convert", edf)


if __name__ == "__main__":
    with open_bench(option_parser(__doc__).parse_args()) as opened:
        main(opened)
