"""Horn-Schunck against OpenCV with NumPy, and block matching against a parallel Numba full search; then the whole flow.

Both timings hold the motion estimate alone, for a pair of the same frames: smoothing, derivatives and iterations, or
the search and the vector median. The peers take only the first pairs. EegGpu's Horn-Schunck skips the corners off the
scalp, a fifth of a frame, and its search drops a shift that has lost; the peers do neither. The Horn-Schunck peer is
the faster of one run of frames, and a run for each thread.
"""
from functools import partial
from pathlib import Path
from typing import Callable, Mapping

import numpy as np

import flow_peers
from harness import (TUTORIAL_RECORDING, Bench, Error, Team, Timed, open_bench, option_parser, public_recording, read,
                     relative_difference, timed)

MILLISECONDS = 1000
GREY_LEVELS = 255
PEER_PAIRS = 20

# EegGpu's spline runs on past the scalp, where the saved frames hold nothing. So vectors are compared only this many
# pixels inside the edge: beyond the reach of a block's neighbours, and of nearly all that 100 iterations spread.
EDGE_MARGIN = 40

# Both sides work in float32, on frames that are scaled in another order. That can also turn a near tie of two shifts.
MOST_FLOW_DIFFERENCE = 1e-3
MOST_DIFFERENT_BLOCKS = 1e-2

Estimator = Callable[[np.ndarray], np.ndarray]


def grey_frames(bench: Bench, wave: Path, size: int) -> np.ndarray:
    """The first frames, scaled as flow scales them, with zero off the scalp."""
    maps = bench.folder / "maps.h5"
    bench.eeggpu("map", wave, "--size", size, "-o", maps)
    levels_per_volt = GREY_LEVELS / 2 / read(maps, "maps/range")[0]
    return np.nan_to_num(read(maps, "maps/frames")[:PEER_PAIRS + 1] * np.float32(levels_per_volt))


def horn_schunck_in_runs(team: Team, iterations: int, frames: np.ndarray) -> np.ndarray:
    runs = [frames[pairs.start:pairs.stop + 1] for pairs in team.split(len(frames) - 1) if pairs.stop > pairs.start]
    return np.concatenate(team.map(partial(flow_peers.horn_schunck, iterations=iterations), runs))


def check_flow(theirs: np.ndarray, ours: np.ndarray) -> Error:
    return Error("vectors differ by", relative_difference(theirs, ours), MOST_FLOW_DIFFERENCE)


def check_blocks(theirs: np.ndarray, ours: np.ndarray) -> Error:
    return Error("share of vectors that differ", np.any(theirs != ours, axis=-1).mean(), MOST_DIFFERENT_BLOCKS)


def race_estimators(bench: Bench, wave: Path, size: int) -> None:
    frames = grey_frames(bench, wave, size)
    inside = flow_peers.cells_on_scalp(size, EDGE_MARGIN)
    result = bench.folder / "flow.h5"

    def race(
        name: str,
        options: tuple[object, ...],
        estimators: Mapping[str, Estimator],
        check: Callable[[np.ndarray, np.ndarray], Error],
    ) -> None:
        def ours() -> float:
            run = bench.eeggpu("flow", wave, "--size", size, *options, "-o", result)
            return MILLISECONDS * run.summary["motion_seconds"]

        def peer(estimate: Estimator) -> Timed[np.ndarray]:
            estimate(frames[:2])  # compiles it
            return timed(lambda: estimate(frames)).scaled(MILLISECONDS / PEER_PAIRS)

        def check_inside(theirs: np.ndarray) -> list[Error]:
            right_and_down = read(result, "flow/vectors")[:PEER_PAIRS] * (1, -1)
            return [check(theirs[:, inside], right_and_down[:, inside])]

        peers = {form: partial(peer, estimate) for form, estimate in estimators.items()}
        bench.compare(f"{size} pixels, {name}", ours, peers, check_inside, unit="ms a pair")

    for iterations in (1, 100):
        forms = {form: partial(horn_schunck_in_runs, team, iterations) for form, team in bench.teams().items()}
        race(f"Horn-Schunck, --iterations {iterations}", ("--iterations", iterations), forms, check_flow)
    race("block matching", ("--method", "block"), {"parallel": flow_peers.block_matching}, check_blocks)


def measure_whole_flow(bench: Bench, seconds: int) -> None:
    """From 64 electrodes to a saved result, at the default 351 pixels."""
    wave = bench.folder / "noisy-wave.h5"
    result = bench.folder / "flow.h5"
    bench.eeggpu("simulate", "wave", "--duration", seconds, "--noise", 0.1, "-o", wave)
    for method in ("horn-schunck", "block"):
        run = bench.eeggpu("flow", wave, "--method", method, "-o", result)
        frames = run.summary["frames"]
        print(
            f"{frames:,} frames, {method}: {frames / run.seconds:.0f} a second for the whole process,",
            f"{run.megabytes:.0f} MB with {read(result, 'flow/vectors').nbytes / 1e6:.0f} MB of vectors",
        )


def compare_methods(bench: Bench, recording: Path) -> None:
    trials = ("--event", "square", "--response", "rt")
    smaller = ("--size", 64) if bench.quick else ()
    for method in (("--iterations", 1), ("--method", "block"), ("--iterations", 50)):
        summary = bench.eeggpu("flow", recording, *trials, *smaller, *method).summary
        pair = MILLISECONDS * summary["motion_seconds"]
        print("EEGLAB's tutorial recording,", *method, f"has a PSNR of {summary['psnr']:.2f} dB, {pair:.2g} ms a pair")


def main(bench: Bench) -> None:
    wave = bench.folder / "wave.h5"
    bench.eeggpu("simulate", "wave", "-o", wave)
    for size in bench.size(full=[351, 702], quick=[175]):
        race_estimators(bench, wave, size)
    for seconds in bench.size(full=[2, 20], quick=[1]):
        measure_whole_flow(bench, seconds)
    recording = public_recording(TUTORIAL_RECORDING, "the methods' PSNR")
    if recording is not None:
        compare_methods(bench, recording)


if __name__ == "__main__":
    with open_bench(option_parser(__doc__).parse_args()) as opened:
        main(opened)
