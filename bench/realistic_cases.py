"""Known sources added to real EEG through a real head, and the scores of an estimate against them.

Nothing here matches the estimator's assumptions. The background is a public recording, blinks and all. A source is a
patch of cortex whose strength varies between trials. Its potentials come from a fine boundary-element model of MNE's
sample subject, while the estimator gets what a user would have: a coarser mesh, a skull 2.5 times less conductive, and
electrodes 3.5 mm off. The order of the random draws defines a seed's cases.
"""
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import h5py
import mne
import numpy as np
from scipy.optimize import linear_sum_assignment

from dipole_cases import OSPA_CUTOFF, unit

EVENT = "stimulus"
TRIALS = 80

# In seconds: between events, their jitter, before the first and after the last, and a response's length.
INTERVAL = 0.7
JITTER = 0.05
MARGIN = 1
RESPONSE = 0.4

# The rest are choices.
BAND = (1, 40)
PATCH_WIDTH = 0.005
MOMENTS = (30e-9, 80e-9)
LATENCIES = (0.08, 0.25)
WIDTHS = (0.015, 0.035)
REBOUNDS = (0.2, 0.7)
REBOUND_WIDTHS = 2.5
GAMMA_SHAPE = 10

# The 95% point of a chi-square with three degrees of freedom.
REGION_95 = 7.815


@dataclass(frozen=True)
class Family:
    """A kind of case. A bilateral pair is mirrored, and shares its waveform."""

    name: str
    cases: int
    sources: int
    least_separation: float = 0.04
    is_bilateral: bool = False


FAMILIES = (
    Family("one", cases=8, sources=1),
    Family("two", cases=8, sources=2),
    Family("three", cases=8, sources=3),
    Family("bilateral", cases=6, sources=2, least_separation=0.07, is_bilateral=True),
    Family("empty", cases=10, sources=0),
)


class Head:
    """A lead field as [point, axis, channel], with its electrodes."""

    def __init__(self, path: Path) -> None:
        with h5py.File(path) as file:
            self.points = file["head/points"][()]
            self.gains = file["head/leadfield"][()]
            self.channels = list(file["head/channels"].asstr())
            self.electrodes = file["head/electrodes"][()]

    def patch(self, centre: np.ndarray, orientation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A patch's centre of mass, and its potentials for a moment of 1 A m."""
        weights = np.exp(-0.5 * (np.linalg.norm(self.points - centre, axis=1) / PATCH_WIDTH) ** 2)
        weights /= weights.sum()
        return weights @ self.points, np.einsum("p,pac,a->c", weights, self.gains, orientation)


class Background:
    """A real recording, on those of its channels that the head has."""

    def __init__(self, path: Path, head: Head) -> None:
        raw = mne.io.read_raw(path, preload=True).filter(*BAND, picks="all")
        head_rows = {name.lower(): row for row, name in enumerate(head.channels)}
        names = [name.strip(".").lower() for name in raw.ch_names]
        picks = [index for index, name in enumerate(names) if name in head_rows]
        self.rows = [head_rows[names[index]] for index in picks]
        self.samples = raw.get_data(picks)
        self.rate = raw.info["sfreq"]


@dataclass
class Case:
    """Data as [channel, time] on some rows of a head, with the events' seconds and the sources as [source, axis]."""

    family: str
    rows: list[int]
    data: np.ndarray
    rate: float
    onsets: np.ndarray
    sources: np.ndarray

    def save(self, path: Path, given: Head) -> None:
        with h5py.File(path, "w") as file:
            file["recording/data"] = self.data.astype("f4")
            file["recording/channels"] = [given.channels[row] for row in self.rows]
            file["recording/positions"] = given.electrodes[self.rows]
            file["recording"].attrs["sfreq"] = self.rate
            file["recording/events/onset"] = self.onsets
            file["recording/events/label"] = [EVENT] * len(self.onsets)
            file["truth/positions"] = self.sources


def draw_centres(random: np.random.Generator, points: np.ndarray, family: Family) -> np.ndarray:
    while True:
        centres = points[random.choice(len(points), family.sources)]
        if family.is_bilateral:
            mirrored = centres[0] * [-1, 1, 1]
            centres[1] = points[np.linalg.norm(points - mirrored, axis=1).argmin()]
        distances = [np.linalg.norm(one - other) for i, one in enumerate(centres) for other in centres[:i]]
        if all(distance >= family.least_separation for distance in distances):
            return centres


def draw_waveform(random: np.random.Generator, times: np.ndarray) -> np.ndarray:
    """A peak, and then a smaller one of the other sign."""
    latency = random.uniform(*LATENCIES)
    width = random.uniform(*WIDTHS)
    peak = np.exp(-0.5 * ((times - latency) / width) ** 2)
    rebound = np.exp(-0.5 * ((times - latency) / width - REBOUND_WIDTHS) ** 2)
    return peak - random.uniform(*REBOUNDS) * rebound


def draw_trials(random: np.random.Generator, background: Background) -> tuple[np.ndarray, np.ndarray]:
    """A stretch of the background as [channel, time], and the samples of its events."""
    rate = background.rate
    length = int((TRIALS * INTERVAL + 2 * MARGIN) * rate)
    start = random.integers(background.samples.shape[1] - length)
    data = background.samples[:, start:start + length].copy()
    seconds = MARGIN + INTERVAL * np.arange(TRIALS) + random.uniform(-JITTER, JITTER, TRIALS)
    return data, (seconds * rate).astype(int)


def add_response(random: np.random.Generator, data: np.ndarray, onsets: np.ndarray, response: np.ndarray) -> None:
    for onset in onsets:
        data[:, onset:onset + response.shape[1]] += random.gamma(GAMMA_SHAPE, 1 / GAMMA_SHAPE) * response


def simulate(random: np.random.Generator, head: Head, family: Family, background: Background) -> Case:
    data, onsets = draw_trials(random, background)
    rate = background.rate
    times = np.arange(int(RESPONSE * rate)) / rate
    shared = draw_waveform(random, times)
    sources = []
    for centre in draw_centres(random, head.points, family):
        position, field = head.patch(centre, unit(random.normal(size=3)))
        strength = random.uniform(*MOMENTS)
        waveform = shared if family.is_bilateral else draw_waveform(random, times)
        add_response(random, data, onsets, np.outer(field[background.rows], strength * waveform))
        sources.append(position)
    referenced = data - data.mean(axis=0)
    return Case(family.name, background.rows, referenced, rate, onsets / rate, np.reshape(sources, (-1, 3)))


def cases(seed: int, head: Head, backgrounds: list[Background]) -> Iterator[Case]:
    """Every case of every family, which take the backgrounds in turn."""
    random = np.random.default_rng(seed)
    for family in FAMILIES:
        for index in range(family.cases):
            yield simulate(random, head, family, backgrounds[index % len(backgrounds)])


def covered(found: np.ndarray, covariances: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """For each found source, whether its 95% region holds the true source that it pairs with."""
    inside = np.zeros(len(found), bool)
    distances = np.linalg.norm(found[:, None] - truth[None], axis=-1)
    for source, true_source in zip(*linear_sum_assignment(np.minimum(distances, OSPA_CUTOFF))):
        miss = found[source] - truth[true_source]
        inside[source] = miss @ np.linalg.solve(covariances[source], miss) <= REGION_95
    return inside
