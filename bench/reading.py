"""Converting an hour of 64-channel, 1,000 Hz EDF, against MNE loading it; then ten hours, for the memory."""
import os
import tempfile

import mne
import numpy as np

from harness import compare, eeggpu, seconds

CHANNELS, RATE = 64, 1000


def write_edf(path: str, duration: int) -> None:
    labels = mne.channels.make_standard_montage("biosemi64").ch_names
    fields = ((80, ""), (8, "uV"), (8, -3276.8), (8, 3276.7), (8, -32768), (8, 32767), (80, ""), (8, RATE), (32, ""))
    header = f"{0:<168}01.01.2000.00.00{256 * (CHANNELS + 1):<52}{duration:<8}{1:<8}{CHANNELS:<4}"
    header += "".join(f"{label:<16}" for label in labels) + "".join(f"{value:<{width}}" * CHANNELS for width, value in fields)
    minute = np.random.default_rng(1).normal(0, 200, (60, CHANNELS, RATE)).astype("<i2").tobytes()
    with open(path, "wb") as file:
        file.write(header.encode())
        for _ in range(duration // 60):
            file.write(minute)


def main(folder: str) -> None:
    def convert() -> float:
        run = eeggpu("convert", edf, "-o", f"{folder}/out.h5")
        os.remove(f"{folder}/out.h5")
        print(f"  {run.seconds:.2f} s, {run.megabytes:.0f} MB")
        return run.seconds

    edf = f"{folder}/long.edf"
    write_edf(edf, 3600)
    compare("an hour of EDF", convert, lambda: seconds(lambda: mne.io.read_raw_edf(edf, preload=True, verbose="error")), rounds=5)
    write_edf(edf, 36_000)
    print("ten hours:")
    convert()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
