"""Simulated recordings with known dipoles, and the scores of an estimate against them.

The potentials come from MNE's sphere model and the dipoles lie off any grid, so EegGpu cannot gain from sharing a
forward model with the data. Everything is in SI units. The order of the random draws defines a seed's cases.
"""
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import h5py
import mne
import numpy as np
from scipy.optimize import linear_sum_assignment

# Brain, skull and scalp, as in EegGpu's default head.
HEAD_CENTRE = np.array([0.0, 0.0, 0.04])
HEAD_RADIUS = 0.09
SHELL_RADII = (0.87, 0.92, 1.0)
CONDUCTIVITIES = (0.33, 0.0042, 0.33)

SAMPLE_RATE = 1000.0
BASELINE_SAMPLES = 100
TIMES = np.arange(-BASELINE_SAMPLES, 300) / SAMPLE_RATE

# The scene of Veeramalla (2021).
FOUR_DIPOLES = np.array([[-1.37, -5.43, 7.34], [3.74, 4.54, 5.66], [-2.04, 3.73, 9.56], [2.96, 2.11, 9.42]]) / 100

# The rest are choices. A source's strength is a Gaussian in time.
SOURCE_RADII = (0.035, 0.070)
PEAK_MOMENTS = (30e-9, 50e-9)
PEAK_WIDTH = 0.02
FIRST_PEAK = 0.06
PEAK_SPACING = 0.03
SYNCHRONOUS_PEAK = 0.1
BACKGROUND_DIPOLES = 300
SENSOR_NOISE_OVER_BACKGROUND = 0.5

# A missed or false source costs this much, and no pair costs more.
OSPA_CUTOFF = 0.03


@dataclass(frozen=True)
class Family:
    """A kind of case. Its cases take the dipole counts in turn, and the signal-to-noise ratio is that at the peak."""

    name: str
    cases: int
    dipole_counts: tuple[int, ...]
    montage: str = "biosemi64"
    snr_decibels: float = 20
    least_separation: float = 0.03
    is_fixed_scene: bool = False
    is_synchronous: bool = False
    has_background: bool = False
    is_noise_alone: bool = False


FAMILIES = (
    Family("four", cases=6, dipole_counts=(4,), is_fixed_scene=True),
    Family("random", cases=12, dipole_counts=(1, 2, 3, 4)),
    Family("synchronous", cases=4, dipole_counts=(2,), least_separation=0.06, is_synchronous=True),
    Family("noisy", cases=6, dipole_counts=(1, 2, 3), montage="biosemi32", snr_decibels=10, has_background=True),
    # Its dipoles set the level of the noise, and are then taken away.
    Family("empty", cases=2, dipole_counts=(4,), is_noise_alone=True),
)


@dataclass
class Cap:
    """Electrodes on the sphere, with positions as [channel, axis]."""

    names: list[str]
    positions: np.ndarray

    @staticmethod
    def standard(montage: str) -> "Cap":
        named = mne.channels.make_standard_montage(montage).get_positions()["ch_pos"]
        return Cap(list(named), HEAD_CENTRE + HEAD_RADIUS * unit(np.array(list(named.values()))))

    def lead_field(self, points: np.ndarray) -> np.ndarray:
        """Volts per ampere-metre, as [point, axis, channel]."""
        info = mne.create_info(self.names, SAMPLE_RATE, "eeg")
        info.set_montage(mne.channels.make_dig_montage(dict(zip(self.names, self.positions)), coord_frame="head"))
        sphere = mne.make_sphere_model(HEAD_CENTRE, HEAD_RADIUS, relative_radii=SHELL_RADII, sigmas=CONDUCTIVITIES)
        normals = np.tile([0.0, 0.0, 1.0], (len(points), 1))
        space = mne.setup_volume_source_space(pos={"rr": points, "nn": normals})
        gains = mne.make_forward_solution(info, trans=None, src=space, bem=sphere, meg=False)["sol"]["data"]
        return gains.T.reshape(len(points), 3, len(self.names))


@dataclass
class Case:
    """Average-referenced data [channel, time], and its true sources [source, axis] and moments [source, axis, time]."""

    family: Family
    number: int
    cap: Cap
    data: np.ndarray
    sources: np.ndarray
    moments: np.ndarray

    def save(self, path: Path) -> None:
        with h5py.File(path, "w") as file:
            file["recording/data"] = self.data
            file["recording/channels"] = self.cap.names
            file["recording/positions"] = self.cap.positions
            file["recording"].attrs.update(sfreq=SAMPLE_RATE, tmin=TIMES[0])
            file["truth/positions"] = self.sources
            file["truth/moments"] = self.moments


@dataclass
class Score:
    """The distances of the best pairing, and the OSPA distance of order 1 (Schuhmacher, Vo and Vo, 2008)."""

    has_right_count: bool
    distances: np.ndarray
    ospa: float


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def scatter(random: np.random.Generator, count: int, least_separation: float) -> np.ndarray:
    """Points in the upper half of the brain, as [point, axis]."""
    points: list[np.ndarray] = []
    while len(points) < count:
        point = unit(random.normal(size=3)) * random.uniform(*SOURCE_RADII)
        if point[2] > 0 and all(np.linalg.norm(point - other) >= least_separation for other in points):
            points.append(point)
    return HEAD_CENTRE + np.array(points)


def draw_moments(random: np.random.Generator, family: Family, count: int) -> np.ndarray:
    """Moments of fixed orientation, as [source, axis, time]."""
    if family.is_synchronous:
        peak_times = np.full(count, SYNCHRONOUS_PEAK)
    else:
        peak_times = FIRST_PEAK + PEAK_SPACING * random.permutation(count)
    envelopes = np.exp(-0.5 * ((TIMES - peak_times[:, None]) / PEAK_WIDTH) ** 2)
    strengths = random.uniform(*PEAK_MOMENTS, size=(count, 1)) * envelopes
    orientations = unit(random.normal(size=(count, 3)))
    return orientations[:, :, None] * strengths[:, None, :]


def draw_noise(random: np.random.Generator, family: Family, cap: Cap) -> np.ndarray:
    """Noise of no set level, as [channel, time]. A background of brain activity is correlated across electrodes."""
    sensor_noise = random.normal(size=(len(cap.names), len(TIMES)))
    if not family.has_background:
        return sensor_noise
    points = scatter(random, BACKGROUND_DIPOLES, least_separation=0)
    gains = cap.lead_field(points).reshape(-1, len(cap.names))
    background = gains.T @ random.normal(size=(len(gains), len(TIMES)))
    return SENSOR_NOISE_OVER_BACKGROUND * sensor_noise + background / background.std()


def simulate(random: np.random.Generator, family: Family, index: int) -> Case:
    cap = Cap.standard(family.montage)
    count = family.dipole_counts[index % len(family.dipole_counts)]
    sources = FOUR_DIPOLES if family.is_fixed_scene else scatter(random, count, family.least_separation)
    moments = draw_moments(random, family, count)
    signal = np.einsum("sac,sat->ct", cap.lead_field(sources), moments)

    noise = draw_noise(random, family, cap)
    noise_level = signal.std(axis=0).max() / 10 ** (family.snr_decibels / 20)
    noise *= noise_level / noise.std()
    if family.is_noise_alone:
        signal = 0 * signal
        sources = sources[:0]
        moments = moments[:0]
    data = signal + noise
    referenced = data - data.mean(axis=0)
    return Case(family, index + 1, cap, referenced.astype("f4"), sources, moments.astype("f4"))


def cases(seed: int) -> Iterator[Case]:
    """Every case of every family, the four dipoles first."""
    random = np.random.default_rng(seed)
    for family in FAMILIES:
        for index in range(family.cases):
            yield simulate(random, family, index)


def score(found: np.ndarray, truth: np.ndarray) -> Score:
    """Compares two sets of positions, each as [source, axis]."""
    unpaired = abs(len(found) - len(truth))
    if len(found) == 0 or len(truth) == 0:
        return Score(has_right_count=unpaired == 0, distances=np.empty(0), ospa=OSPA_CUTOFF if unpaired else 0.0)
    distances = np.linalg.norm(found[:, None] - truth[None], axis=-1)
    paired = distances[linear_sum_assignment(np.minimum(distances, OSPA_CUTOFF))]
    cost = np.minimum(paired, OSPA_CUTOFF).sum() + OSPA_CUTOFF * unpaired
    return Score(has_right_count=unpaired == 0, distances=paired, ospa=cost / max(distances.shape))
