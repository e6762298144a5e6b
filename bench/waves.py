"""Whether flow measures a travelling patch rightly, finds one in real EEG, and finds nothing where nothing follows.

The patch is a Gaussian on the sphere that travels along a great circle.
"""
from dataclasses import replace

import h5py
import numpy as np

from dipole_cases import HEAD_CENTRE, HEAD_RADIUS, unit
from harness import TUTORIAL_RECORDING, Bench, open_bench, option_parser, public_recording, read
from recorded_eeg import EVENT, MOTOR_RECORDING, Eeg, load

LEVEL = 0.05
PATCH_RADIANS = 0.3
HALF_PATH_RADIANS = 0.4 * np.pi
PATCH_VOLTS = 2e-5
TRIALS = 40
WAVE_SPEED = 1.0
WAVE_LATENCY = 0.2

# Small maps, since hundreds of trials are followed.
TESTED = ("--size", 96, "--block", 4, "--surrogates", 999)

# From lobe and to lobe, on the way from the back of the head to the front.
FORWARD_MOVES = ([3, 2, 1], [2, 1, 0])


def patch(eeg: Eeg, speed: float, degrees: float) -> np.ndarray:
    """[channel, time], with a height of 1. It crosses the vertex, heading so far clockwise from the nose."""
    angles = np.arange(-HALF_PATH_RADIANS, HALF_PATH_RADIANS, speed / HEAD_RADIUS / eeg.rate)
    heading = np.array([np.sin(np.radians(degrees)), np.cos(np.radians(degrees)), 0])
    centres = np.outer(heading, np.sin(angles)) + np.outer([0, 0, 1], np.cos(angles))
    return np.exp((unit(eeg.positions - HEAD_CENTRE) @ centres - 1) / PATCH_RADIANS ** 2)


def flow(bench: Bench, eeg: Eeg, *options: object) -> dict:
    eeg.save(bench.folder / "in.h5")
    return bench.eeggpu("flow", bench.folder / "in.h5", *options, "-o", bench.folder / "flow.h5").summary


def vector_velocity(bench: Bench, rate: float, degrees: float) -> complex:
    """Forward + i right, in metres a second: the mean vector at the patch's centre, over the middle half of its path.

    The path runs through the vertex, and along such a line the map's scale is true.
    """
    with h5py.File(bench.folder / "flow.h5") as file:
        vectors = file["flow/vectors"][()]
        edge_angle, size = file["maps"].attrs["edge_angle"], file["maps"].attrs["size"]
    pairs = np.arange(len(vectors) // 4, 3 * len(vectors) // 4)
    radii = ((pairs + 0.5) / len(vectors) * 2 - 1) * HALF_PATH_RADIANS / edge_angle
    rows = (1 - radii * np.cos(np.radians(degrees))) * vectors.shape[1] / 2
    columns = (1 + radii * np.sin(np.radians(degrees))) * vectors.shape[2] / 2
    right, forward = vectors[pairs, rows.astype(int), columns.astype(int)].mean(axis=0)
    return complex(forward, right) * edge_angle * HEAD_RADIUS / (size / 2) * rate


def measure_speeds(bench: Bench, channels: int, rate: int) -> None:
    bench.eeggpu("simulate", "wave", "--channel-count", channels, "--sfreq", rate, "-o", bench.folder / "cap.h5")
    cap = load(bench, bench.folder / "cap.h5")
    random = np.random.default_rng(1)
    errors, turns = [], []
    vectors: dict[str, list[float]] = {"horn-schunck": [], "block": [], "coarse-to-fine": []}
    for speed in bench.size(full=[0.5, 1, 2, 5, 10], quick=[2.0]):
        for degrees in random.uniform(0, 360, bench.size(full=4, quick=1)):
            wave = patch(cap, speed, degrees)
            eeg = replace(cap, data=PATCH_VOLTS * (wave + 0.01 * random.normal(size=wave.shape)))
            for method, shares in vectors.items():
                track = flow(bench, eeg, "--method", method)["tracks"][0]
                shares.append(abs(vector_velocity(bench, rate, degrees)) / speed)
                errors.append(abs(track["speed"] / speed - 1))
                turns.append(abs((track["direction"] - degrees + 180) % 360 - 180))
    print(f"{channels} channels at {rate} Hz: tracks within {max(errors):.0%} and {max(turns):.1f} degrees; vectors",
          ", ".join(f"{method} {min(shares):.0%} to {max(shares):.0%}" for method, shares in vectors.items()))


def at_random_events(random: np.random.Generator, eeg: Eeg) -> Eeg:
    return replace(eeg, onsets=np.sort(random.uniform(1, eeg.data.shape[1] / eeg.rate - 2, TRIALS)))


def with_waves(eeg: Eeg, volts: float) -> Eeg:
    wave = volts * patch(eeg, WAVE_SPEED, degrees=0)
    data = eeg.data.copy()
    for first in ((eeg.onsets + WAVE_LATENCY) * eeg.rate).astype(int):
        data[:, first:first + wave.shape[1]] += wave
    return replace(eeg, data=data)


def p_values(bench: Bench, eeg: Eeg, seed: int, form: str) -> tuple[np.ndarray, np.ndarray]:
    """Of the moves and of the curves."""
    recording, result = bench.folder / "in.h5", bench.folder / "flow.h5"
    eeg.save(recording)
    if form == "epochs":
        bench.eeggpu("convert", recording, "--event", EVENT, "-o", bench.folder / "epochs.h5")
        recording = bench.folder / "epochs.h5"
    bench.eeggpu("flow", recording, "--event", EVENT, *TESTED, "--seed", seed, "-o", result)
    return read(result, "flow/moves_p"), read(result, "flow/lobes_p")


def measure_test(bench: Bench, name: str, eeg: Eeg) -> None:
    seeds = range(1, 1 + bench.size(full=40, quick=2))
    size = float(np.median(eeg.data.std(axis=1)))
    for form in ("continuous", "epochs"):
        trials = [at_random_events(np.random.default_rng(seed), eeg) for seed in seeds]
        nulls = [p_values(bench, one, seed, form) for seed, one in zip(seeds, trials)]
        moves, curves = (sum(run[table].min() < LEVEL for run in nulls) for table in (0, 1))
        print(f"{name}, {form}, random events: a move in {moves} and a curve in {curves} of {len(seeds)} runs")
        for ratio in (1, 2, 3):
            waves = [p_values(bench, with_waves(one, ratio * size), 1, form) for one in trials[:10]]
            moves = sum(run[0][FORWARD_MOVES].min() < LEVEL for run in waves)
            curves = sum(run[1].min() < LEVEL for run in waves)
            print(f"{name}, {form}, a wave of {1e6 * ratio * size:.0f} µV:",
                  f"a move of its path in {moves} and a curve in {curves} of {len(waves)} runs")


def main(bench: Bench, parts: list[str]) -> None:
    for channels, rate in bench.size(full=[(32, 250), (64, 250), (64, 1000), (128, 500)], quick=[(64, 250)]):
        if "speeds" in parts:
            measure_speeds(bench, channels, rate)
    for name in (TUTORIAL_RECORDING, MOTOR_RECORDING):
        if "chance" in parts and (path := public_recording(name, "testing against chance")):
            bench.eeggpu("clean", path, "--highpass", 1, "--reference", "average", "-o", bench.folder / "clean.h5")
            measure_test(bench, path.stem, load(bench, bench.folder / "clean.h5"))


if __name__ == "__main__":
    parser = option_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=["speeds", "chance"], default=["speeds", "chance"])
    options = parser.parse_args()
    with open_bench(options) as opened:
        main(opened, options.parts)
