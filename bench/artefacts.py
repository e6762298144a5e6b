"""What clean finds and what it spares, when known faults and sources are added to public recordings.

Each channel in turn gets each fault. Discharges come from random places in a real head, which is not the sphere that
clean judges them by. A heartbeat comes from a dipole in the chest, or from a current through the neck.
"""
from dataclasses import replace
from pathlib import Path
from typing import Callable

import h5py
import numpy as np
from scipy.signal import butter, filtfilt, lfilter

from dipole_cases import HEAD_CENTRE, HEAD_RADIUS, unit
from harness import TUTORIAL_RECORDING, Bench, open_bench, option_parser, public_recording, read
from recorded_eeg import MOTOR_RECORDING, Eeg, load

REAL_HEAD = "heads/true-head.h5"
FAULT_SECONDS = 60
FAULTY_SHARE = 0.2
DISCHARGE_VOLTS = 1e-4
HEARTBEAT_VOLTS = 6e-5

# From the head's centre, in metres.
CHEST = np.array([-0.03, 0.05, -0.3])
NECK = np.array([0, -0.01, -0.13])
EYES = np.array([0, 0.1, -0.02])

DENSE_CHANNELS = 256
DENSE_RATE = 500
DENSE_SOURCES = 150
PARTS = ["channels", "components", "dense"]


def clean(bench: Bench, eeg: Eeg, *options: object) -> dict:
    eeg.save(bench.folder / "in.h5")
    command = ("clean", bench.folder / "in.h5", "--highpass", 1, *options, "-o", bench.folder / "out.h5")
    return bench.eeggpu(*command).summary


def bad_channels(bench: Bench, eeg: Eeg) -> set[str]:
    return {channel["label"] for channel in clean(bench, eeg)["bad_channels"]}


def faults(random: np.random.Generator, samples: int) -> dict[str, Callable[[np.ndarray], np.ndarray]]:
    is_faulty = np.abs(np.linspace(-0.5, 0.5, samples)) < FAULTY_SHARE / 2
    return {
        "dead for a fifth": lambda signal: np.where(is_faulty, 2e-7 * random.normal(size=samples), signal),
        "100 µV of noise for a fifth": lambda signal: signal + 1e-4 * is_faulty * random.normal(size=samples),
        "reversed": lambda signal: -signal,
        "three times the gain": lambda signal: 3 * signal,
        "all zeros": lambda signal: 0 * signal,
    }


def measure_channels(bench: Bench, name: str, eeg: Eeg) -> None:
    eeg = replace(eeg, data=eeg.data[:, :int(FAULT_SECONDS * eeg.rate)])
    untouched = bad_channels(bench, eeg)
    print(f"{name}, untouched: {sorted(untouched)}")
    step = bench.size(full=len(eeg.names) // 30, quick=15)
    tried = [row for row in range(0, len(eeg.names), step) if eeg.names[row] not in untouched]
    for fault, spoil in faults(np.random.default_rng(1), eeg.data.shape[1]).items():
        missed, others = [], 0
        for row in tried:
            data = eeg.data.copy()
            data[row] = spoil(data[row])
            found = bad_channels(bench, replace(eeg, data=data))
            missed += [] if eeg.names[row] in found else [eeg.names[row]]
            others += len(found - untouched - {eeg.names[row]})
        print(f"{name}, {fault}: {len(tried) - len(missed)} of {len(tried)} found, {others} others; missed {missed}")

    lost = [eeg.names[row] for row in tried
            if eeg.names[row] in bad_channels(bench, replace(eeg, data=eeg.data - eeg.data[row]))]
    print(f"{name}, the reference as zeros: {len(tried) - len(lost)} of {len(tried)} kept; not {lost}")


def spikes(random: np.random.Generator, eeg: Eeg, width: float) -> np.ndarray:
    """About one a second, each of that many seconds' deviation and followed by a slow wave."""
    times = np.arange(eeg.data.shape[1]) / eeg.rate
    course = np.zeros(len(times))
    for onset in np.cumsum(random.normal(1, 0.05, int(times[-1]))):
        spike = np.exp(-0.5 * ((times - onset) / width) ** 2)
        wave = np.exp(-0.5 * ((times - onset - 0.14) / 0.06) ** 2)
        course += random.uniform(0.8, 1.2) * (spike - 0.3 * wave)
    return course


def share_left(bench: Bench, eeg: Eeg, pattern: np.ndarray, course: np.ndarray) -> float:
    """Of a source that is added to the recording, at its strongest electrode. The pattern's peak becomes 1."""
    pattern = pattern - pattern.mean()
    peak = np.abs(pattern).argmax()
    clean(bench, replace(eeg, data=eeg.data + np.outer(pattern / pattern[peak], course)), "--ica")
    both = np.array([course, read(bench.folder / "out.h5", "recording/data")[peak]])
    put_in, left = filtfilt(*butter(2, 3, "high", fs=eeg.rate), both)
    return float(put_in @ left / (put_in @ put_in))


def measure_components(bench: Bench, eeg: Eeg, head: Path) -> None:
    with h5py.File(head) as file:
        labels = [label.lower() for label in file["head/channels"].asstr()]
        rows = [labels.index(name.lower().rstrip(".")) for name in eeg.names]
        gains = file["head/leadfield"][()][:, :, rows]

    random = np.random.default_rng(1)
    cases = bench.size(full=20, quick=1)
    left: dict[str, list[float]] = {"discharges": [], "a heartbeat from the chest": [], "one through the neck": []}
    for _ in range(cases):
        pattern = random.normal(size=3) @ gains[random.integers(len(gains))]
        left["discharges"].append(share_left(bench, eeg, pattern, DISCHARGE_VOLTS * spikes(random, eeg, 0.015)))
    for name, place in {"a heartbeat from the chest": CHEST, "one through the neck": NECK}.items():
        away = eeg.positions - HEAD_CENTRE - place
        for _ in range(max(1, cases // 2)):
            pattern = away @ unit(random.normal(size=3)) / np.linalg.norm(away, axis=1) ** 3
            left[name].append(share_left(bench, eeg, pattern, HEARTBEAT_VOLTS * spikes(random, eeg, 0.01)))
    for name, shares in left.items():
        print(f"{name}, percent left:", *(f"{100 * share:.0f}" for share in sorted(shares)))


def dense_minute(random: np.random.Generator, gains: np.ndarray) -> np.ndarray:
    """Slow sources that wax and wane, over sensor noise."""
    samples = np.arange(60 * DENSE_RATE)
    phases = np.outer(random.uniform(0.001, 0.004, DENSE_SOURCES), samples) + random.uniform(0, 6, (DENSE_SOURCES, 1))
    sources = lfilter([0.3], [1, -0.95], random.normal(size=phases.shape)) * np.exp(0.7 * np.sin(phases))
    return 1e-6 * (gains @ sources + random.normal(size=(DENSE_CHANNELS, len(samples))))


def measure_dense_cap(bench: Bench) -> None:
    """A simulated hour with a blink every four seconds, which is written a minute at a time."""
    recording, result = bench.folder / "dense.h5", bench.folder / "dense-clean.h5"
    bench.eeggpu("simulate", "wave", "--channel-count", DENSE_CHANNELS, "--sfreq", DENSE_RATE, "-o", recording)
    places = read(recording, "recording/positions") - HEAD_CENTRE
    random = np.random.default_rng(1)
    depths = random.uniform(0.3, 0.8, (DENSE_SOURCES, 1))
    away = (places[:, None] - depths * places[random.choice(DENSE_CHANNELS, DENSE_SOURCES)]) / HEAD_RADIUS
    gains = np.sum(away * random.normal(size=(DENSE_SOURCES, 3)), axis=2) / np.linalg.norm(away, axis=2) ** 3
    pattern = 3e-4 * np.exp(-np.linalg.norm(places - EYES, axis=1) / 0.04)
    blinks = np.exp(-((np.arange(60 * DENSE_RATE) / DENSE_RATE % 4 - 2) / 0.08) ** 2)

    minutes = bench.size(full=60, quick=1)
    with h5py.File(recording, "a") as file:
        del file["recording/data"]
        data = file.create_dataset("recording/data", (DENSE_CHANNELS, minutes * len(blinks)), "f4")
        for first in range(0, data.shape[1], len(blinks)):
            data[:, first:first + len(blinks)] = dense_minute(random, gains / gains.std(0)) + np.outer(pattern, blinks)
    run = bench.eeggpu("clean", recording, "--highpass", 1, "--ica", "-o", result)
    with h5py.File(result) as file:
        left = file["recording/data"][pattern.argmax(), :len(blinks)] @ blinks / (blinks @ blinks) / pattern.max()
    print(f"{DENSE_CHANNELS} channels for {minutes} minutes: {len(run.summary['components'])} components,",
          f"{len(run.summary['removed'])} removed, {left:.0%} of the blinks left;",
          f"{run.seconds:.0f} s and {run.megabytes:.0f} MB;", run.summary["warnings"])


def main(bench: Bench, parts: list[str]) -> None:
    for name in (TUTORIAL_RECORDING, MOTOR_RECORDING):
        if "channels" in parts and (path := public_recording(name, "adding faults to channels")):
            measure_channels(bench, path.stem, load(bench, path))
    motor, head = (public_recording(name, "adding sources") for name in (MOTOR_RECORDING, REAL_HEAD))
    if "components" in parts and motor and head:
        measure_components(bench, load(bench, motor), head)
    if "dense" in parts:
        measure_dense_cap(bench)


if __name__ == "__main__":
    parser = option_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    with open_bench(options) as opened:
        main(opened, options.parts)
