"""The accuracy of localize: on simulated families, on a moving dipole, and on visual responses against their MEG.

Each case is localized with the default options. The seeds are those of the data. These cases are ideal, since the head
is exact; realistic.py has real background and a real head.
"""
from collections import defaultdict
from pathlib import Path

import numpy as np

import dipole_cases
from dipole_cases import Score
from harness import Bench, open_bench, option_parser, public_recording, read

MILLIMETRES = 1000
QUICK_PARTICLES = 5000
TRAVEL = 0.04

# The best single dipole of the MEG that was recorded with MNE's sample EEG, in the same window and with the
# subject's head. In millimetres, in the head frame.
MEG_POSITIONS = {"left": (15, -59, 67), "right": (-18, -57, 66)}
VISUAL_WINDOW = ("--from", 0.08, "--to", 0.11)

FINAL = "Final sources"
FILTER_ALONE = "The filter alone"


def localize(bench: Bench, recording: Path, *options: object) -> Path:
    result = bench.folder / "sources.h5"
    if bench.quick:
        options += ("--particles", QUICK_PARTICLES)
    bench.eeggpu("localize", recording, *options, "-o", result)
    return result


def estimates(bench: Bench, case: dipole_cases.Case) -> dict[str, np.ndarray]:
    """Each estimate's positions, as [source, axis]."""
    recording = bench.folder / "case.h5"
    case.save(recording)
    result = localize(bench, recording)
    return {FINAL: read(result, "sources/positions"), FILTER_ALONE: read(result, "filter/positions")}


def print_row(name: str, scores: list[Score]) -> None:
    ospa = MILLIMETRES * np.mean([score.ospa for score in scores])
    distances = MILLIMETRES * np.concatenate([score.distances for score in scores])
    rmse = f"{np.sqrt(np.mean(distances ** 2)):.2f}" if len(distances) else "-"
    right = sum(score.has_right_count for score in scores)
    print(f"  {name:<12}{ospa:>10.2f}{rmse:>11}{right:>7} of {len(scores)}")


def score_families(bench: Bench, seeds: list[int]) -> None:
    scores: dict[str, dict[str, list[Score]]] = defaultdict(lambda: defaultdict(list))
    for seed in seeds:
        for case in dipole_cases.cases(seed):
            if bench.quick and case.number > 1:
                continue
            for estimate, positions in estimates(bench, case).items():
                scores[estimate][case.family.name].append(dipole_cases.score(positions, case.sources))

    for estimate, families in scores.items():
        print(f"{estimate}, seeds", *seeds)
        print("  family       OSPA (mm)  RMSE (mm)  right count")
        for family, family_scores in families.items():
            print_row(family, family_scores)
        print_row("all", [score for family_scores in families.values() for score in family_scores])


def track_moving_dipole(bench: Bench, seed: int) -> None:
    """Scores the filter's first track after the baseline. A sample at which it is absent is an infinite error."""
    recording = bench.folder / "moving.h5"
    bench.eeggpu("simulate", "dipoles", "--dipoles", 1, "--travel", TRAVEL, "--seed", seed, "-o", recording)
    result = localize(bench, recording)
    active = read(result, "sources/times") >= 0
    truth = read(recording, "truth/tracks")[active, 0]
    track = read(result, "filter/tracks")[active, 0]
    errors = MILLIMETRES * np.linalg.norm(track - truth, axis=1)
    absent = np.isnan(errors)
    errors[absent] = np.inf
    print(
        f"A dipole that travels {MILLIMETRES * TRAVEL:.0f} mm, seed {seed}: median error {np.median(errors):.1f} mm,",
        f"tracked at {1 - absent.mean():.0%} of the samples",
    )


def compare_with_meg(bench: Bench, side: str) -> None:
    purpose = f"the {side} visual response"
    recording = public_recording(f"hdf5/{side}-visual.h5", purpose)
    if recording is None:
        return
    head = public_recording("hdf5/sample-head.h5", purpose)
    if head is None:
        return
    for model, options in (("the subject's head", ("--head", head)), ("the sphere", ())):
        result = localize(bench, recording, *VISUAL_WINDOW, *options)
        strongest = MILLIMETRES * read(result, "sources/positions")[0]
        distance = np.linalg.norm(strongest - MEG_POSITIONS[side])
        powers = ", ".join(f"{power:.0%}" for power in read(result, "sources/power"))
        print(f"{side.title()} visual source with {model}: {distance:.1f} mm from the MEG's; sources' power {powers}")


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", metavar="N", help="(default: 1 2 3, or 1 with --quick)")
    options = parser.parse_args()
    with open_bench(options) as bench:
        seeds = options.seeds or bench.size(full=[1, 2, 3], quick=[1])
        score_families(bench, seeds)
        for seed in seeds:
            track_moving_dipole(bench, seed)
        for side in MEG_POSITIONS:
            compare_with_meg(bench, side)


if __name__ == "__main__":
    main()
