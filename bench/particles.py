"""The filter and the resamplers against Numba, and each filter's time and memory as its population grows.

The bootstrap filter: both sides take the same samples of a four-dipole case through the same number of particles.
EegGpu's time is the whole process, with its lead field, guided births and sampler. The peer's is its steps alone.

Resampling: both timings run from float32 log-weights to ancestors, so both include the maximum, the exponentials and
the normalization. Neither includes compiling or allocating, and each is the mean of its repeats. The weights are
log-normal with the same spread, but each side draws its own. The peer is the faster of its serial and parallel forms.
"""
import statistics
from functools import partial
from pathlib import Path

import numpy as np

import dipole_cases
import numba_filter
from dipole_cases import BASELINE_SAMPLES, SAMPLE_RATE, Case
from harness import Bench, Error, Run, Team, Timed, open_bench, option_parser, timed
from numba_resampling import Resampler

NANOSECONDS = 1e9
MILLIMETRES = 1000

# From 0 to 0.2 s, which holds every source's peak.
STEPS = 201

# A filter that ignores its weights lies several centimetres from a source.
MOST_FILTER_ERROR_MM = 20
PEAK_SAMPLES = 10

SCHEMES = ("systematic", "stratified", "multinomial", "residual")
WEIGHT_SPREAD = 2
LEAST_REPEATS = 10

# By how much a scheme can give a particle fewer or more children than its share, the weight over the mean weight.
MOST_SHORTFALL = {"systematic": 1, "stratified": 2, "residual": 1}
MOST_EXCESS = {"systematic": 1, "stratified": 2}
SHARE_ROUNDING = 0.01

# Chance moves a sampling variance by a few percent, and no two of these schemes lie within a quarter of each other.
MOST_VARIANCE_DIFFERENCE = 0.15


def localize(bench: Bench, recording: Path, kind: str, particles: int) -> Run:
    options = ("--filter", kind, "--particles", particles, "--from", 0, "--to", (STEPS - 1) / SAMPLE_RATE)
    return bench.eeggpu("localize", recording, *options, "-o", bench.folder / "sources.h5")


def check_filter(case: Case, estimates: list[np.ndarray]) -> list[Error]:
    """Around each true source's peak, the estimates must hold a dipole near it."""
    errors = []
    for source, moments in zip(case.sources, case.moments):
        peak = np.linalg.norm(moments, axis=0).argmax() - BASELINE_SAMPLES
        around_peak = estimates[peak - PEAK_SAMPLES:peak + PEAK_SAMPLES + 1]
        nearest = [np.linalg.norm(dipoles - source, axis=1).min(initial=np.inf) for dipoles in around_peak]
        errors.append(MILLIMETRES * statistics.median(nearest))
    return [Error("mean distance from the true dipoles, in mm,", statistics.mean(errors), MOST_FILTER_ERROR_MM)]


def race_filter(bench: Bench, case: Case, recording: Path) -> None:
    particles = bench.size(full=500_000, quick=20_000)
    model, samples = numba_filter.prepare(case, STEPS)
    team = Team(bench.threads)
    numba_filter.run(model, samples[:2], particles, team)  # compiles it
    bench.compare(
        f"bootstrap filter, {particles:,} particles by {STEPS} samples",
        ours=lambda: localize(bench, recording, "bootstrap", particles).seconds,
        peers={"parallel": lambda: timed(lambda: numba_filter.run(model, samples, particles, team))},
        check=partial(check_filter, case),
    )


def measure_growth(bench: Bench, recording: Path) -> None:
    for kind in ("bootstrap", "adapted"):
        for particles in bench.size(full=[1_000_000, 10_000_000], quick=[40_000]):
            run = localize(bench, recording, kind, particles)
            step = NANOSECONDS * run.seconds / (particles * STEPS)
            print(f"{kind}, {particles:,} particles: {step:.1f} ns a particle a step, {run.megabytes:.0f} MB")


def repeats_for(bench: Bench, particles: int) -> int:
    return max(LEAST_REPEATS, bench.size(full=30_000_000, quick=0) // particles)


def resample(bench: Bench, scheme: str, particles: int) -> dict[str, float]:
    """EegGpu's row of scores."""
    sizes = ("--particles", particles, "--repeats", repeats_for(bench, particles))
    return bench.eeggpu("resampling", "--spreads", WEIGHT_SPREAD, "--schemes", scheme, *sizes).summary["rows"][0]


def time_peer(scheme: str, log_weights: np.ndarray, team: Team, repeats: int) -> Timed[np.ndarray]:
    """Nanoseconds a particle, and the last repeat's ancestors."""
    draw = getattr(Resampler(len(log_weights), team), scheme)
    draw(log_weights)  # compiles it, and touches its memory
    runs = [timed(lambda: draw(log_weights)) for _ in range(repeats)]
    seconds = statistics.mean(run.time for run in runs)
    return Timed(NANOSECONDS * seconds / len(log_weights), runs[-1].output)


def check_ancestors(scheme: str, log_weights: np.ndarray, ancestors: np.ndarray, our_variance: float) -> list[Error]:
    """The offspring counts must follow the weights as closely as the scheme's do, and no more closely."""
    count = len(log_weights)
    valid = ancestors[(ancestors >= 0) & (ancestors < count)]
    weights = np.exp(log_weights.astype(float))
    surplus = np.bincount(valid, minlength=count) - weights / weights.mean()
    variance_difference = abs(float(np.mean(surplus ** 2)) / our_variance - 1)
    errors = [
        Error("children lost or added", abs(len(valid) - count), limit=0),
        Error("sampling variance off EegGpu's by", variance_difference, MOST_VARIANCE_DIFFERENCE),
    ]
    if scheme in MOST_SHORTFALL:
        errors.append(Error("largest shortfall", -surplus.min(), MOST_SHORTFALL[scheme] + SHARE_ROUNDING))
    if scheme in MOST_EXCESS:
        errors.append(Error("largest excess", surplus.max(), MOST_EXCESS[scheme] + SHARE_ROUNDING))
    return errors


def race_resampling(bench: Bench, scheme: str) -> None:
    particles = bench.size(full=1_000_000, quick=200_000)
    log_weights = np.random.default_rng(1).normal(0, WEIGHT_SPREAD, particles).astype("f4")
    repeats = repeats_for(bench, particles)
    our_scores: dict[str, float] = {}

    def ours() -> float:
        our_scores.update(resample(bench, scheme, particles))
        return NANOSECONDS * our_scores["time_per_particle"]

    bench.compare(
        f"{scheme}, {particles:,} weights",
        ours,
        peers={form: partial(time_peer, scheme, log_weights, team, repeats) for form, team in bench.teams().items()},
        check=lambda ancestors: check_ancestors(scheme, log_weights, ancestors, our_scores["sampling_variance"]),
        unit="ns",
    )
    for size in bench.size(full=[100_000, 10_000_000], quick=[10_000]):
        print(f"  EegGpu at {size:,}: {NANOSECONDS * resample(bench, scheme, size)['time_per_particle']:.2f} ns")


def main(bench: Bench) -> None:
    case = next(dipole_cases.cases(seed=1))
    recording = bench.folder / "four-dipoles.h5"
    case.save(recording)
    race_filter(bench, case, recording)
    measure_growth(bench, recording)
    for scheme in SCHEMES:
        race_resampling(bench, scheme)


if __name__ == "__main__":
    with open_bench(option_parser(__doc__).parse_args()) as opened:
        main(opened)
