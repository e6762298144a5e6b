"""The EEG channels of a recording in memory, for benchmarks that add something known to it."""
from dataclasses import dataclass, field
from pathlib import Path

import h5py
import numpy as np

from harness import Bench

EVENT = "stimulus"
MOTOR_RECORDING = "edf/S001R03.edf"


@dataclass
class Eeg:
    """Volts as [channel, time], with the electrodes and the seconds of any events."""

    data: np.ndarray
    rate: float
    names: list[str]
    positions: np.ndarray
    onsets: np.ndarray = field(default_factory=lambda: np.empty(0))

    def save(self, path: Path) -> None:
        with h5py.File(path, "w") as file:
            file["recording/data"] = self.data.astype("f4")
            file["recording/channels"] = self.names
            file["recording/positions"] = self.positions
            file["recording"].attrs["sfreq"] = self.rate
            if len(self.onsets):
                file["recording/events/onset"] = self.onsets
                file["recording/events/label"] = [EVENT] * len(self.onsets)


def load(bench: Bench, path: Path) -> Eeg:
    converted = bench.folder / "converted.h5"
    bench.eeggpu("convert", path, "-o", converted)
    with h5py.File(converted) as file:
        recording = file["recording"]
        is_eeg = recording["types"].asstr()[()] == "eeg"
        names = list(recording["channels"].asstr()[()][is_eeg])
        positions = recording["positions"][()][is_eeg]
        return Eeg(recording["data"][()][is_eeg].astype(float), recording.attrs["sfreq"], names, positions)
