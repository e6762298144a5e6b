"""Patches of cortex that travel, added to real EEG through a real head, and the scores of tracks against them.

The background, the heads and the trials are those of realistic_cases.py. The order of the random draws defines a seed's
cases.
"""
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import h5py
import numpy as np
from scipy.spatial import cKDTree

import realistic_cases
from dipole_cases import unit
from realistic_cases import Background, Case, Head

CASES_OF_EACH_KIND = 8

# These are choices. A patch moves evenly along a straight path, which stays this close to the head's points.
PATH_LENGTH = 0.08
INSIDE = 0.009
MOMENTS = (50e-9, 100e-9)
RHYTHM_HERTZ = (5, 12)
LEAST_ANGLE = np.radians(45)

# A response fades in and out over this many seconds. It is scored in between.
RAMP = 0.05

# Two that cross keep their identities if each has one column for most of this share of its path, at both ends.
END_SHARE = 0.3
FOLLOWED_WITHIN = 0.025


@dataclass
class MovingCase:
    """A case, with its patches' places as [time, source, axis] at each sample from the event on."""

    case: Case
    paths: np.ndarray

    def save(self, path: Path, given: Head) -> None:
        self.case.save(path, given)
        with h5py.File(path, "a") as file:
            file["truth/tracks"] = self.paths


def draw_orientations(random: np.random.Generator, count: int) -> np.ndarray:
    """One, or two that are not nearly parallel."""
    while True:
        orientations = unit(random.normal(size=(count, 3)))
        if count == 1 or abs(orientations[0] @ orientations[1]) < np.cos(LEAST_ANGLE):
            return orientations


def draw_paths(random: np.random.Generator, head: Head, count: int, samples: int) -> np.ndarray:
    """Paths as [time, source, axis]. Two share their midpoint, at a right angle or more."""
    index = cKDTree(head.points)
    along = np.linspace(-0.5, 0.5, samples) * PATH_LENGTH
    while True:
        directions = unit(random.normal(size=(count, 3)))
        paths = random.choice(head.points) + along[:, None, None] * directions
        if (count == 1 or directions[0] @ directions[1] <= 0) and index.query(paths)[0].max() < INSIDE:
            return paths


def draw_waveform(random: np.random.Generator, times: np.ndarray, is_rhythm: bool) -> np.ndarray:
    ramps = np.minimum(times, realistic_cases.RESPONSE - times) / RAMP
    plateau = random.uniform(*MOMENTS) * np.sin(np.pi / 2 * np.minimum(ramps, 1)) ** 2
    rhythm = np.sin(2 * np.pi * (random.uniform(*RHYTHM_HERTZ) * times + random.uniform()))
    return plateau * rhythm if is_rhythm else plateau


def simulate(
    random: np.random.Generator, head: Head, background: Background, count: int, is_rhythm: bool
) -> MovingCase:
    data, onsets = realistic_cases.draw_trials(random, background)
    times = np.arange(int(realistic_cases.RESPONSE * background.rate)) / background.rate
    paths = draw_paths(random, head, count, len(times))
    for source, orientation in enumerate(draw_orientations(random, count)):
        places, fields = zip(*(head.patch(centre, orientation) for centre in paths[:, source]))
        paths[:, source] = places
        response = np.transpose(fields)[background.rows] * draw_waveform(random, times, is_rhythm)
        realistic_cases.add_response(random, data, onsets, response)
    family = "travelling" if count == 1 else "crossing"
    midpoints = paths[len(times) // 2]
    case = Case(family, background.rows, data - data.mean(axis=0), background.rate, onsets / background.rate, midpoints)
    return MovingCase(case, paths)


def cases(seed: int, head: Head, backgrounds: list[Background]) -> Iterator[MovingCase]:
    """Patches that travel alone, and then pairs that cross. Half are steady, and half have a rhythm."""
    random = np.random.default_rng([seed, 1])
    for count in (1, 2):
        for index in range(CASES_OF_EACH_KIND):
            is_rhythm = index >= CASES_OF_EACH_KIND // 2
            yield simulate(random, head, backgrounds[index % len(backgrounds)], count, is_rhythm)


def distances(tracks: np.ndarray, times: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """From each true patch to each column, as [scored time, source, column]; infinite where a column is empty."""
    first = np.abs(times).argmin()
    span = slice(first, first + len(paths))
    scored = (times[span] >= RAMP) & (times[span] <= realistic_cases.RESPONSE - RAMP)
    apart = np.linalg.norm(paths[scored][:, :, None] - tracks[span][scored][:, None], axis=-1)
    return np.nan_to_num(apart, nan=np.inf)


def median_errors(apart: np.ndarray) -> np.ndarray:
    """For each patch, of the one column that follows it best."""
    return np.median(apart, axis=0).min(axis=1)


def at_both_ends(apart: np.ndarray) -> np.ndarray:
    """The median distances, as [end, source, column]."""
    end = int(END_SHARE * len(apart))
    return np.array([np.median(apart[:end], axis=0), np.median(apart[-end:], axis=0)])


def are_followed(apart: np.ndarray) -> bool:
    """Whether each patch has a column of its own before the crossing, and has one after it."""
    ends = at_both_ends(apart)
    are_apart = all(len(set(columns)) == len(columns) for columns in ends.argmin(axis=2))
    return bool(are_apart and ends.min(axis=2).max() < FOLLOWED_WITHIN)


def keep_identities(apart: np.ndarray) -> bool:
    before, after = at_both_ends(apart).argmin(axis=2)
    return are_followed(apart) and bool((before == after).all())
