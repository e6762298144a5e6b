"""The peer of EegGpu's dipole filter: what a careful user gets from Numba on all its threads.

A step is births, deaths and a random walk, then the likelihood, then systematic resampling. Moments are in nA m, and
data and gains in deviations of the noise.
"""
from typing import NamedTuple

import numba
import numpy as np
from scipy.spatial import cKDTree

from dipole_cases import BASELINE_SAMPLES, HEAD_CENTRE, Case
from harness import Team
from numba_resampling import Resampler

# As in EegGpu. A dipole steps to its own point or one of the 18 nearest.
MOST_DIPOLES = 5
GRID_SPACING = 0.005
NEIGHBOURS = 19

# The outermost points lie at 75 mm, inside the brain's shell. MNE's sphere model fails at the very centre.
GRID_RADIUS = 0.0751
GRID_SHIFT = 1e-7

# Choices that suit the simulated sources, of 30 to 50 nA m.
BIRTH_PROBABILITY = 1 / 3
DEATH_PROBABILITY = 1 / 3
BIRTH_MOMENT = 10
MOMENT_STEP = 2

# The threads share out this many blocks of particles.
BLOCKS = 64

NANO = 1e-9
NO_DIPOLE = -1


class Model(NamedTuple):
    """The grid's points [point, axis], gains [point, axis, channel] and nearest points [point, neighbour]."""

    points: np.ndarray
    gains: np.ndarray
    neighbours: np.ndarray


class Population(NamedTuple):
    """Dipole counts [particle], grid points [particle, dipole] and moments [particle, dipole, axis]."""

    counts: np.ndarray
    places: np.ndarray
    moments: np.ndarray


def prepare(case: Case, steps: int) -> tuple[Model, np.ndarray]:
    """The model, and so many samples after the baseline as [time, channel]."""
    reach = int(GRID_RADIUS / GRID_SPACING)
    span = slice(-reach, reach + 1)
    cube = np.mgrid[span, span, span].reshape(3, -1).T * GRID_SPACING
    points = cube[np.linalg.norm(cube, axis=1) < GRID_RADIUS] + HEAD_CENTRE + GRID_SHIFT
    _, neighbours = cKDTree(points).query(points, NEIGHBOURS)

    noise = case.data[:, :BASELINE_SAMPLES].std()
    gains = case.cap.lead_field(points)
    referenced = gains - gains.mean(axis=-1, keepdims=True)
    model = Model(points, np.ascontiguousarray(referenced * NANO / noise, "f4"), neighbours.astype("i4"))
    samples = case.data[:, BASELINE_SAMPLES:BASELINE_SAMPLES + steps].T / noise
    return model, np.ascontiguousarray(samples, "f4")


def empty_population(particles: int) -> Population:
    shape = (particles, MOST_DIPOLES)
    return Population(np.zeros(particles, "i4"), np.zeros(shape, "i4"), np.zeros((*shape, 3), "f4"))


@numba.njit(parallel=True, fastmath=True)
def move_and_weigh(
    model: Model,
    sample: np.ndarray,
    old: Population,
    ancestors: np.ndarray,
    new: Population,
    log_weights: np.ndarray,
    step: int,
) -> None:
    """Makes and weighs the new population.

    The steps are inner functions over unpacked arrays, since Numba counts references to whatever a call is passed.
    """
    _, gains, neighbours = model
    old_counts, old_places, old_moments = old
    counts, places, moments = new

    def inherit(child: int, parent: int, dying: int) -> int:
        """Each dipole but the dying one takes a random step. Returns their count."""
        count = 0
        for dipole in range(old_counts[parent]):
            if dipole != dying:
                places[child, count] = neighbours[old_places[parent, dipole], np.random.randint(0, NEIGHBOURS)]
                for axis in range(3):
                    moments[child, count, axis] = old_moments[parent, dipole, axis] + MOMENT_STEP * np.random.randn()
                count += 1
        return count

    def give_birth(child: int, dipole: int) -> None:
        places[child, dipole] = np.random.randint(0, len(gains))
        for axis in range(3):
            moments[child, dipole, axis] = BIRTH_MOMENT * np.random.randn()

    def move(child: int, parent: int) -> None:
        event = np.random.random()
        dying = NO_DIPOLE
        if event > 1 - DEATH_PROBABILITY and old_counts[parent] > 0:
            dying = np.random.randint(0, int(old_counts[parent]))
        count = inherit(child, parent, dying)
        if event < BIRTH_PROBABILITY and count < MOST_DIPOLES:
            give_birth(child, count)
            count += 1
        counts[child] = count

    def log_likelihood(child: int, residual: np.ndarray) -> float:
        for channel in range(len(residual)):
            residual[channel] = sample[channel]
        for dipole in range(counts[child]):
            for axis in range(3):
                field = gains[places[child, dipole], axis]
                strength = moments[child, dipole, axis]
                for channel in range(len(residual)):
                    residual[channel] -= strength * field[channel]
        squares = np.float32(0)
        for channel in range(len(residual)):
            squares += residual[channel] * residual[channel]
        return -0.5 * float(squares)

    for block in numba.prange(BLOCKS):
        # Numba keeps a generator for each thread, and any thread may get this block.
        np.random.seed(step * BLOCKS + int(block))
        scratch = np.empty_like(sample)
        for particle in range(block * len(counts) // BLOCKS, (block + 1) * len(counts) // BLOCKS):
            move(particle, int(ancestors[particle]))
            log_weights[particle] = log_likelihood(particle, scratch)


def run(model: Model, samples: np.ndarray, particles: int, team: Team) -> list[np.ndarray]:
    """Filters the samples, and returns for each the positions [dipole, axis] of one particle drawn by weight.

    The heaviest particle would prove less: the best of many lies near the sources even if the filter learns nothing.
    """
    old = empty_population(particles)
    new = empty_population(particles)
    ancestors = np.arange(particles, dtype="i4")
    log_weights = np.zeros(particles, "f4")
    resampler = Resampler(particles, team)

    estimates = []
    for step, sample in enumerate(samples):
        move_and_weigh(model, sample, old, ancestors, new, log_weights, step)
        ancestors = resampler.systematic(log_weights)
        drawn = ancestors[particles // 2]
        estimates.append(model.points[new.places[drawn, :new.counts[drawn]]])
        old, new = new, old
    return estimates
