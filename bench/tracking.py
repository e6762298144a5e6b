"""Whether the particles of localize's filters count, and how well the filters track.

steadiness: each filter's effective sample size, log-evidence and own sources on the four-dipole cases, over seeds.
growth: how the variance of the adapted filter's log-evidence falls with its particles.
moving: patches that travel and cross in real background, with the given head. It needs the public recordings.
thesis: the filters of Veeramalla's table 4.6, as far as ours can stand for them.
"""
import itertools
import subprocess
from pathlib import Path

import numpy as np

import dipole_cases
import moving_cases
import realistic
from harness import Bench, open_bench, option_parser, read, timed
from realistic_cases import Background, Head

MILLIMETRES = 1000
PARTS = ["steadiness", "growth", "moving", "thesis"]
FILTERS = ("adapted", "bootstrap")

# The four dipoles are active between these seconds.
ACTIVE = (0.03, 0.18)

# The parts that time nothing leave the sampler of the sources few particles.
FILTER_ALONE = ("--sampler-particles", 16)

# With a birth at every sample and no deaths, the count goes to its cap and stays.
KNOWN_COUNT = ("--birth-probability", 1, "--death-probability", 0)

# A row's name in the thesis, its dipoles, and the options that come closest to it.
THESIS_ROWS: list[tuple[str, int, tuple[object, ...]]] = [
    ("PF", 4, ("--filter", "bootstrap", "--particles", 100_000, "--max-dipoles", 4, *KNOWN_COUNT)),
    ("RBPF", 2, ("--filter", "adapted", "--particles", 50_000, "--max-dipoles", 2, *KNOWN_COUNT)),
    ("DPF", 3, ("--filter", "bootstrap", "--particles", 100_000)),
    ("PSR-PF", 4, ("--filter", "bootstrap", "--particles", 20_000, "--resampling", "partial-stratified")),
    ("MSV-PF", 4, ("--filter", "bootstrap", "--particles", 20_000, "--resampling", "minimum-variance")),
    ("adapted", 4, ("--filter", "adapted", "--particles", 20_000)),
]


def four_dipole_cases(bench: Bench, seed: int) -> list[Path]:
    paths = []
    for case in itertools.islice(dipole_cases.cases(seed), bench.size(full=6, quick=1)):
        paths.append(bench.folder / f"four-{seed}-{case.number}.h5")
        case.save(paths[-1])
    return paths


def rms_millimetres(distances: list[float]) -> float:
    return float(MILLIMETRES * np.sqrt(np.mean(np.square(distances))))


def time_other(bench: Bench, program: str, case: Path) -> float:
    command = (program, "localize", case, "-o", bench.folder / "other.h5", "--overwrite", "--quiet")
    words = [str(word) for word in (*command, "--device", "cpu", "--threads", bench.threads)]
    return timed(lambda: subprocess.run(words, check=True, capture_output=True)).time


def measure_steadiness(bench: Bench, kind: str, data_seed: int, other: str | None) -> None:
    result = bench.folder / "sources.h5"
    shares: list[float] = []
    deviations: list[float] = []
    ranges: list[float] = []
    ratios: list[float] = []
    distances: list[float] = []
    for case in four_dipole_cases(bench, data_seed):
        evidences = []
        for seed in range(1, bench.size(full=5, quick=3)):
            run = bench.eeggpu("localize", case, "--filter", kind, "--seed", seed, "-o", result)
            times = read(result, "sources/times")
            sizes = read(result, "filter/ess")[(times >= ACTIVE[0]) & (times <= ACTIVE[1])]
            shares.append(np.median(sizes) / run.summary["particles"])
            evidences.append(run.summary["log_evidence"])
            distances.extend(dipole_cases.score(read(result, "filter/positions"), dipole_cases.FOUR_DIPOLES).distances)
        deviations.append(float(np.std(evidences, ddof=1)))
        ranges.append(np.ptp(evidences))
        if other:
            ratios.append(run.seconds / time_other(bench, other, case))
    print(
        f"{kind}: median ESS {np.median(shares):.2%}, least {min(shares):.2%};",
        f"RMSE {rms_millimetres(distances):.2f} mm;",
        f"log-evidence over seeds: deviations {np.round(deviations, 1)}, ranges {np.round(ranges, 1)}",
        f"; {np.median(ratios):.2f} times the other program's time" if other else "",
        flush=True,
    )


def measure_growth(bench: Bench, data_seed: int) -> None:
    """The first case, over the 200 ms that hold its dipoles."""
    case = four_dipole_cases(bench, data_seed)[0]
    sizes_and_seeds = [(1000, 16), (10_000, 16), (100_000, 16), (1_000_000, 8)]
    for particles, seeds in bench.size(full=sizes_and_seeds, quick=[(1000, 2)]):
        options = ("--from", 0, "--to", 0.2, "--particles", particles, *FILTER_ALONE)
        runs = [bench.eeggpu("localize", case, *options, "--seed", seed) for seed in range(1, seeds + 1)]
        evidences = [run.summary["log_evidence"] for run in runs]
        variance = np.var(evidences, ddof=1)
        print(f"{particles:,} particles: log-evidence {np.mean(evidences):.1f}, variance {variance:.3g}", flush=True)


def track_moving_patches(bench: Bench, data_seed: int) -> None:
    true = Head(realistic.recording("heads/true-head.h5"))
    given = Head(realistic.recording("heads/given-head.h5"))
    backgrounds = [Background(realistic.recording(name), true) for name in realistic.BACKGROUNDS]
    cases = [case for seed in (data_seed, data_seed + 1) for case in moving_cases.cases(seed, true, backgrounds)]
    path = bench.folder / "moving.h5"
    result = bench.folder / "sources.h5"
    for variant in (("--filter", "adapted"), ("--lag", 0), ("--filter", "bootstrap")):
        alone: list[float] = []
        crossing = []
        for case in cases[::bench.size(full=1, quick=8)]:
            case.save(path, given)
            options = (*realistic.WINDOW, *realistic.HEADS["given head"](bench), *variant, *FILTER_ALONE)
            bench.eeggpu("localize", path, *options, "-o", result)
            apart = moving_cases.distances(read(result, "filter/tracks"), read(result, "sources/times"), case.paths)
            if case.paths.shape[1] == 1:
                alone.extend(MILLIMETRES * moving_cases.median_errors(apart))
            else:
                crossing.append((moving_cases.are_followed(apart), moving_cases.keep_identities(apart)))
        followed, kept = np.sum(crossing, axis=0)
        print(
            *variant,
            f"- one patch: median error {np.median(alone):.1f} mm, at worst {max(alone):.1f};",
            f"of {len(crossing)} pairs, {followed} are followed on both sides, and {kept} keep their columns",
            flush=True,
        )


def compare_with_thesis(bench: Bench, data_seed: int) -> None:
    recording = bench.folder / "simulated.h5"
    result = bench.folder / "sources.h5"
    for name, dipoles, options in THESIS_ROWS:
        scores = []
        for seed in range(data_seed, data_seed + bench.size(full=6, quick=1)):
            bench.eeggpu("simulate", "dipoles", "--dipoles", dipoles, "--seed", seed, "-o", recording)
            bench.eeggpu("localize", recording, "--from", 0, "--to", 0.2, *options, *FILTER_ALONE, "-o", result)
            scores.append(dipole_cases.score(read(result, "filter/positions"), read(recording, "truth/positions")))
        rmse = rms_millimetres([distance for score in scores for distance in score.distances])
        ospa = MILLIMETRES * np.mean([score.ospa for score in scores])
        print(f"{name}, {dipoles} dipoles: RMSE {rmse:.1f} mm, OSPA {ospa:.1f} mm", flush=True)


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--filters", nargs="+", choices=FILTERS, default=FILTERS, help="whose steadiness is measured")
    parser.add_argument("--seed", type=int, default=3, metavar="N", help="of the cases")
    parser.add_argument("--beside", metavar="PROGRAM", help="another eeggpu, to time in turn with its defaults")
    options = parser.parse_args()
    with open_bench(options) as bench:
        for kind in options.filters if "steadiness" in options.parts else []:
            measure_steadiness(bench, kind, options.seed, options.beside)
        others = {"growth": measure_growth, "moving": track_moving_patches, "thesis": compare_with_thesis}
        for part, work in others.items():
            if part in options.parts:
                work(bench, options.seed)


if __name__ == "__main__":
    main()
