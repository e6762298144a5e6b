"""Recordings whose links are known: the five-node network and uncoupled rhythms, with what ordinary EEG does to them.

Signals are [signal, time], in volts. The order of the random draws defines a seed's scene.
"""
from dataclasses import dataclass, field, replace
from pathlib import Path

import h5py
import mne
import numpy as np
from scipy.signal import lfilter

from dipole_cases import HEAD_CENTRE, Cap, unit

EVENT = "stimulus"
MICROVOLT = 1e-6
SETTLING = 500

# Baccalá and Sameshima's (2001) third example, as (source, target, lag, weight), and its innovations' sizes.
QUARTER = 0.25 * np.sqrt(2)
TERMS = [
    (0, 0, 1, 0.95 * np.sqrt(2)), (0, 0, 2, -0.9025), (0, 1, 2, 0.5), (0, 2, 3, -0.4), (0, 3, 2, -0.5),
    (3, 3, 1, QUARTER), (4, 3, 1, QUARTER), (3, 4, 1, -QUARTER), (4, 4, 1, QUARTER),
]
INNOVATIONS = np.array([10, 5, 1, 1.5, 2])

# In seconds after the event.
LATE_LINK = (0.5, 0.9)


@dataclass
class Scene:
    """Signals with their direct links as [source, target], and any events' seconds and electrodes."""

    data: np.ndarray
    rate: float
    links: np.ndarray
    onsets: np.ndarray = field(default_factory=lambda: np.empty(0))
    cap: Cap | None = None

    def save(self, path: Path) -> None:
        with h5py.File(path, "w") as file:
            file["recording/data"] = self.data.astype("f4")
            file["recording/channels"] = self.cap.names if self.cap else [f"X{i + 1}" for i in range(len(self.data))]
            file["recording"].attrs["sfreq"] = self.rate
            if self.cap:
                file["recording/positions"] = self.cap.positions
            if len(self.onsets):
                file["recording/events/onset"] = self.onsets
                file["recording/events/label"] = [EVENT] * len(self.onsets)


def no_links(signals: int) -> np.ndarray:
    return np.zeros((signals, signals), bool)


def rhythm(random: np.random.Generator, samples: int, turns: float, radius: float) -> np.ndarray:
    """A damped oscillator that noise drives, with a variance of 1. Turns are its frequency over the rate."""
    denominator = [1, -2 * radius * np.cos(2 * np.pi * turns), radius ** 2]
    values = lfilter([1], denominator, random.normal(size=SETTLING + samples))[SETTLING:]
    return values / values.std()


def uncoupled(random: np.random.Generator, seconds: int = 153, rate: int = 200, signals: int = 4) -> Scene:
    data = [rhythm(random, seconds * rate, (6 + 2 * signal) / rate, radius=0.85) for signal in range(signals)]
    return Scene(10 * MICROVOLT * np.array(data), rate, no_links(signals))


def network(random: np.random.Generator, seconds: int = 60, rate: int = 250) -> Scene:
    """The five nodes, and two rhythms beside them so that undirected measures have absent links too."""
    nodes = random.normal(size=(SETTLING + seconds * rate, len(INNOVATIONS))) * INNOVATIONS
    for time in range(max(lag for _, _, lag, _ in TERMS), len(nodes)):
        for source, target, lag, weight in TERMS:
            nodes[time, target] += weight * nodes[time - lag, source]
    data = np.vstack([MICROVOLT * nodes[SETTLING:].T, uncoupled(random, seconds, rate, signals=2).data])
    links = no_links(len(data))
    for source, target, _, _ in TERMS:
        links[source, target] = source != target
    return Scene(data, rate, links)


def with_events(scene: Scene, interval: float) -> Scene:
    return replace(scene, onsets=np.arange(1, scene.data.shape[1] / scene.rate - 2, interval))


def with_response(random: np.random.Generator, scene: Scene, spread: float, interval: float = 1.5) -> Scene:
    """A burst that reaches each signal 50 ms after the one before. Its size in a trial is common to all."""
    scene = with_events(scene, interval)
    delays = 0.1 + 0.05 * np.arange(len(scene.data))
    times = np.arange(int(scene.rate)) / scene.rate - delays[:, None]
    burst = np.exp(-0.5 * (times / 0.05) ** 2) * np.cos(2 * np.pi * 6 * times)
    response = 3 * scene.data.std(axis=1, keepdims=True) * burst
    data = scene.data.copy()
    for first in np.round(scene.onsets * scene.rate).astype(int):
        data[:, first:first + response.shape[1]] += random.normal(1, spread) * response
    return replace(scene, data=data)


def with_noise(random: np.random.Generator, scene: Scene, share: float) -> Scene:
    """White noise with this share of each signal's power."""
    noise = np.sqrt(share) * scene.data.std(axis=1, keepdims=True) * random.normal(size=scene.data.shape)
    return replace(scene, data=scene.data + noise)


def with_equal_noise(random: np.random.Generator, scene: Scene, microvolts: float) -> Scene:
    return replace(scene, data=scene.data + microvolts * MICROVOLT * random.normal(size=scene.data.shape))


def high_passed_by_mne(scene: Scene) -> Scene:
    """Its file does not record the filter."""
    return replace(scene, data=mne.filter.filter_data(scene.data, scene.rate, l_freq=1, h_freq=None))


def late_link(random: np.random.Generator) -> Scene:
    """The first signal drives the second only late in each trial."""
    scene = with_events(uncoupled(random, seconds=163, rate=250, signals=2), interval=2)
    samples = scene.data.shape[1]
    is_on = np.zeros(samples)
    for onset in scene.onsets:
        start, end = ((onset + np.array(LATE_LINK)) * scene.rate).astype(int)
        is_on[start:end] = 1
    driver = rhythm(random, samples, 10 / scene.rate, radius=0.8)
    driven = lfilter([1], [1, -0.5], random.normal(size=samples) + 0.8 * is_on * np.roll(driver, 2))
    return replace(scene, data=10 * MICROVOLT * np.array([driver, driven]), links=np.array([[0, 1], [0, 0]], bool))


def background(random: np.random.Generator, cap: Cap, samples: int, rate: float) -> np.ndarray:
    """100 independent dipoles with 1/f spectra of varied slope, a third of them with alpha, at 5 microvolts."""
    count = 100
    directions = unit(random.normal(size=(count, 3)))
    directions[:, 2] = np.abs(directions[:, 2])
    places = HEAD_CENTRE + directions * random.uniform(0.045, 0.068, (count, 1))
    patterns = np.einsum("pac,pa->cp", cap.lead_field(places), unit(random.normal(size=(count, 3))))

    hertz = np.maximum(1, np.fft.rfftfreq(samples, 1 / rate))
    spectra = np.fft.rfft(random.normal(size=(count, samples))) / hertz ** random.uniform(0.4, 1, (count, 1))
    courses = np.fft.irfft(spectra, samples)
    courses /= courses.std(axis=1, keepdims=True)
    for course in courses[::3]:
        course += rhythm(random, samples, random.uniform(9, 11) / rate, radius=1 - 5 / rate)
    volts = patterns @ courses
    return 5 * MICROVOLT * volts / volts.std()


def uncoupled_dipoles(random: np.random.Generator) -> Scene:
    """Three dipoles, each with its own rhythm and response, in background. The links are those of the dipoles."""
    cap = Cap.standard("biosemi64")
    rate = 128
    samples = 153 * rate
    places = np.array([[-0.045, 0, 0.075], [0.045, 0, 0.075], [0, -0.05, 0.07]])
    orientations = unit(np.array([[0, 1, 0.3], [0, 0, 1], [1, 0, 0.2]]))
    moments = 10e-9 * np.array([rhythm(random, samples, hertz / rate, radius=0.9) for hertz in (6, 10, 18)])
    onsets = 1 + 1.5 * np.arange(100)
    times = np.arange(rate) / rate - np.array([[0.1], [0.22], [0.34]])
    for first in (onsets * rate).astype(int):
        moments[:, first:first + rate] += 60e-9 * np.exp(-0.5 * (times / 0.035) ** 2)

    volts = np.einsum("pac,pa->cp", cap.lead_field(places), orientations) @ moments
    volts += background(random, cap, samples, rate) + 0.5 * MICROVOLT * random.normal(size=volts.shape)
    return Scene(volts, rate, no_links(len(places)), onsets, cap)


def shifted_channels(random: np.random.Generator, raw: mne.io.BaseRaw) -> Scene:
    """Eight real channels, each starting 2 s or more after the one before, which parts them and keeps all else."""
    signals = 8
    rate = raw.info["sfreq"]
    data = raw.get_data(random.choice(mne.pick_types(raw.info, eeg=True), signals, replace=False))
    starts = np.cumsum(random.uniform(2, 3, signals) * rate).astype(int)
    length = data.shape[1] - starts[-1]
    return Scene(np.array([row[start:start + length] for row, start in zip(data, starts)]), rate, no_links(signals))


def shuffled_trials(random: np.random.Generator, raw: mne.io.BaseRaw, event: str) -> Scene:
    """Eight real channels, each from another trial, so that they share nothing but the response to the event."""
    signals = 8
    before, seconds = 0.5, 1.5
    rate = raw.info["sfreq"]
    data = raw.get_data(random.choice(mne.pick_types(raw.info, eeg=True), signals, replace=False))
    onsets = raw.annotations.onset[raw.annotations.description == event]
    firsts = np.round((random.permutation(onsets[onsets > before]) - before) * rate).astype(int)
    samples = firsts[:, None] + np.arange(int(seconds * rate))
    rows = [row[np.roll(samples, signal, axis=0)].ravel() for signal, row in enumerate(data)]
    return Scene(np.array(rows), rate, no_links(signals), onsets=before + seconds * np.arange(len(firsts)))
