"""The peer of EegGpu's resamplers: what a careful user gets from Numba and NumPy on a team of threads.

The schemes are those of Douc, Cappé and Moulines (2005). Each lays sorted points along the cumulative weights and
searches for them. Every thread takes a part of the exponentials, the sums, the random numbers and the search, and a
team of one is the serial form. The threads are Python's and not prange's, so that each can call NumPy's exponential
and generators, which are faster than Numba's. No array is allocated after the start.
"""
from typing import Callable

import numba
import numpy as np

from harness import T, Team

kernel = numba.njit(nogil=True, fastmath=True)


@kernel
def add_up(values: np.ndarray) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


@kernel
def accumulate(values: np.ndarray, start: float, sums: np.ndarray) -> None:
    total = start
    for index in range(len(values)):
        total += values[index]
        sums[index] = total


@kernel
def add_strata(points: np.ndarray, first_stratum: int) -> None:
    for index in range(len(points)):
        points[index] += first_stratum + index


@kernel
def search(cumulative: np.ndarray, points: np.ndarray, scale: float, ancestors: np.ndarray) -> None:
    """Finds sorted points, once scaled, among the cumulative weights: the first by bisection, the rest by walking."""
    if len(points) == 0:
        return

    # Unsigned indices spare Numba's test for negative ones.
    last = np.uint64(len(cumulative) - 1)
    parent = min(np.uint64(np.searchsorted(cumulative, points[0] * scale)), last)
    for child in range(len(points)):
        point = points[child] * scale
        while cumulative[parent] < point and parent < last:
            parent += np.uint64(1)
        ancestors[child] = parent


@kernel
def take_whole_shares(weights: np.ndarray, scale: float, whole: np.ndarray) -> tuple[int, float]:
    """Splits the scaled weights into whole numbers and fractions, which replace them. Returns the sum of each."""
    whole_sum = 0
    fraction_sum = 0.0
    for index in range(len(weights)):
        share = weights[index] * scale
        whole[index] = int(share)
        weights[index] = share - whole[index]
        whole_sum += whole[index]
        fraction_sum += weights[index]
    return whole_sum, fraction_sum


@kernel
def repeat_parents(copies: np.ndarray, first_parent: int, ancestors: np.ndarray) -> None:
    child = 0
    for index in range(len(copies)):
        for _ in range(copies[index]):
            ancestors[child] = first_parent + index
            child += 1


class Resampler:
    """Each scheme takes float32 log-weights and returns the ancestors, in an array that the next call overwrites."""

    def __init__(self, count: int, team: Team, seed: int = 1) -> None:
        self.count = count
        self.team = team
        self.generators = [np.random.default_rng([seed, thread]) for thread in range(team.size)]
        self.weights = np.zeros(count, "f4")
        self.cumulative = np.zeros(count)
        self.points = np.zeros(count)
        self.whole = np.zeros(count, "i4")
        self.ancestors = np.zeros(count, "i4")

    def systematic(self, log_weights: np.ndarray) -> np.ndarray:
        offset = self.generators[0].random()
        return self._draw_by_strata(log_weights, lambda thread, offsets: offsets.fill(offset))

    def stratified(self, log_weights: np.ndarray) -> np.ndarray:
        return self._draw_by_strata(log_weights, lambda thread, offsets: self.generators[thread].random(out=offsets))

    def multinomial(self, log_weights: np.ndarray) -> np.ndarray:
        part_sums = self._exponentiate(log_weights)
        self._accumulate_weights(part_sums)
        self._draw_independently(self.ancestors)
        return self.ancestors

    def residual(self, log_weights: np.ndarray) -> np.ndarray:
        scale = self.count / sum(self._exponentiate(log_weights))

        def split(thread: int, part: slice) -> tuple[int, float]:
            return take_whole_shares(self.weights[part], scale, self.whole[part])

        kept, fraction_sums = zip(*self._in_parts(split, self.count))

        def keep(thread: int, part: slice) -> None:
            repeat_parents(self.whole[part], part.start, self.ancestors[sum(kept[:thread]):])
            accumulate(self.weights[part], float(sum(fraction_sums[:thread])), self.cumulative[part])

        self._in_parts(keep, self.count)
        self._draw_independently(self.ancestors[sum(kept):])
        return self.ancestors

    def _in_parts(self, work: Callable[[int, slice], T], count: int) -> list[T]:
        parts = self.team.split(count)
        return self.team.map(lambda thread: work(thread, parts[thread]), range(self.team.size))

    def _exponentiate(self, log_weights: np.ndarray) -> list[float]:
        """Fills the weights, with the largest at 1, and returns the sum of each thread's part."""
        largest = log_weights.max()

        def exponentiate(thread: int, part: slice) -> float:
            weights = self.weights[part]
            np.subtract(log_weights[part], largest, out=weights)
            np.exp(weights, out=weights)
            return add_up(weights)

        return self._in_parts(exponentiate, self.count)

    def _accumulate_weights(self, part_sums: list[float]) -> None:
        def accumulate_part(thread: int, part: slice) -> None:
            accumulate(self.weights[part], float(sum(part_sums[:thread])), self.cumulative[part])

        self._in_parts(accumulate_part, self.count)

    def _draw_by_strata(self, log_weights: np.ndarray, fill_offsets: Callable[[int, np.ndarray], object]) -> np.ndarray:
        part_sums = self._exponentiate(log_weights)
        self._accumulate_weights(part_sums)
        stratum_weight = self.cumulative[-1] / self.count

        def draw(thread: int, part: slice) -> None:
            fill_offsets(thread, self.points[part])
            add_strata(self.points[part], part.start)
            search(self.cumulative, self.points[part], stratum_weight, self.ancestors[part])

        self._in_parts(draw, self.count)
        return self.ancestors

    def _draw_independently(self, ancestors: np.ndarray) -> None:
        """Running sums of exponential gaps are sorted uniform points, so nothing needs sorting."""

        def draw_gaps(thread: int, part: slice) -> float:
            self.generators[thread].standard_exponential(out=self.points[part])
            return add_up(self.points[part])

        gap_sums = self._in_parts(draw_gaps, len(ancestors))
        last_gap = self.generators[0].standard_exponential()
        scale = self.cumulative[-1] / (sum(gap_sums) + last_gap)

        def draw(thread: int, part: slice) -> None:
            accumulate(self.points[part], float(sum(gap_sums[:thread])), self.points[part])
            search(self.cumulative, self.points[part], scale, ancestors[part])

        self._in_parts(draw, len(ancestors))
