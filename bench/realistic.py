"""Whether the sources of localize can be trusted on real EEG. Every part needs the public recordings.

cases: known sources in real background, with a head from MNE, with our own, and with the sphere.
heads: how far each of those heads moves a source when there is no noise.
chance: how often random event times in a real recording give a source.
seeds: whether the seed changes the sources of two real responses.
particles: how the Monte Carlo error falls as the sampler's particles grow.
"""
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

import h5py
import numpy as np

import dipole_cases
import realistic_cases
from harness import TUTORIAL_RECORDING, Bench, Run, open_bench, option_parser, public_recording, read, timed
from realistic_cases import Background, Head

MILLIMETRES = 1000
BACKGROUNDS = ["edf/S001R01.edf", TUTORIAL_RECORDING]
WINDOW = ("--event", realistic_cases.EVENT, "--from", -0.2, "--to", 0.4)
PARTS = ["cases", "heads", "chance", "seeds", "particles"]

# In siemens per metre: the default, and that of the head which makes the cases.
USUAL_SKULL = 0.006
TRUE_SKULL = 0.015

# The filter takes no part in the sources, so the parts that time nothing leave it one particle.
SAMPLER_ALONE = ("--particles", 1, "--sampler-particles")
USUAL_SAMPLER = (*SAMPLER_ALONE, 1000)


@dataclass
class Tally:
    """The scores of many cases, in metres, and the seconds that they took."""

    scores: list[dipole_cases.Score] = field(default_factory=list)
    filter_scores: list[tuple[bool, dipole_cases.Score]] = field(default_factory=list)
    alarms: list[bool] = field(default_factory=list)
    inside: list[bool] = field(default_factory=list)
    stated: list[float] = field(default_factory=list)
    seconds: float = 0

    def add(self, result: Path, truth: np.ndarray, seconds: float) -> None:
        self.seconds += seconds
        found = read(result, "sources/positions")
        self.filter_scores.append((len(truth) > 0, dipole_cases.score(read(result, "filter/positions"), truth)))
        if len(truth) == 0:
            self.alarms.append(len(found) > 0)
            return
        self.scores.append(dipole_cases.score(found, truth))
        self.inside.extend(realistic_cases.covered(found, read(result, "sources/covariance"), truth))
        self.stated.extend(read(result, "sources/uncertainty"))

    def __str__(self) -> str:
        ospa = MILLIMETRES * np.mean([score.ospa for score in self.scores])
        right = sum(score.has_right_count for score in self.scores)
        filter_ospa = MILLIMETRES * np.mean([score.ospa for has_sources, score in self.filter_scores if has_sources])
        filter_alarms = sum(not score.has_right_count for has_sources, score in self.filter_scores if not has_sources)
        return (
            f"OSPA {ospa:.1f} mm; right count {right} of {len(self.scores)}; "
            f"false alarms {sum(self.alarms)} of {len(self.alarms)}; 95% regions hold {np.mean(self.inside):.0%} "
            f"at a median stated error of {MILLIMETRES * np.median(self.stated):.1f} mm; {self.seconds:.1f} s; "
            f"the filter alone: OSPA {filter_ospa:.1f} mm, false alarms {filter_alarms}"
        )


def recording(name: str) -> Path:
    path = public_recording(name, "everything")
    if path is None:
        raise SystemExit(1)
    return path


def own_head(bench: Bench, skull: float = USUAL_SKULL) -> Path:
    """From the same subject, and the same electrodes that are 3.5 mm off."""
    path = bench.folder / f"head-{skull}.h5"
    if path.exists():
        return path
    given = Head(recording("heads/given-head.h5"))
    rows = list(range(len(given.channels)))
    cap = bench.folder / "cap.h5"
    noise = 1e-5 * np.random.default_rng(1).normal(size=(len(rows), 100))
    realistic_cases.Case("cap", rows, noise, rate=100, onsets=np.zeros(1), sources=np.zeros((0, 3))).save(cap, given)
    placing = ("--recording", cap, "--trans", recording("fif/sample-trans.fif"))
    bench.eeggpu("head", recording("subjects/sample"), *placing, "--conductivities", f"0.3,{skull},0.3", "-o", path)
    return path


HEADS: dict[str, Callable[[Bench], tuple[object, ...]]] = {
    "given head": lambda _: ("--head", recording("heads/given-head.h5")),
    "own head": lambda bench: ("--head", own_head(bench)),
    "grey matter": lambda bench: ("--head", own_head(bench), "--grey-matter"),
    "true skull": lambda bench: ("--head", own_head(bench, TRUE_SKULL)),
    "sphere": lambda _: (),
}
USUAL_HEADS = ["given head", "own head", "sphere"]


def localize(bench: Bench, *arguments: object) -> Run:
    return bench.eeggpu("localize", *arguments, "-o", bench.folder / "sources.h5")


def positions(run: Run) -> np.ndarray:
    return np.reshape([source["position"] for source in run.summary["sources"]], (-1, 3))


def run_other(bench: Bench, program: str, arguments: tuple[object, ...]) -> float:
    command = (program, "localize", *arguments, "-o", bench.folder / "sources.h5", "--overwrite", "--quiet")
    words = [str(word) for word in (*command, "--device", "cpu", "--threads", bench.threads)]
    return timed(lambda: subprocess.run(words, check=True, capture_output=True)).time


def score_cases(bench: Bench, seeds: list[int], backgrounds: list[str], heads: list[str], other: str | None) -> None:
    true = Head(recording("heads/true-head.h5"))
    given = Head(recording("heads/given-head.h5"))
    recorded = [Background(recording(name), true) for name in backgrounds]
    path = bench.folder / "case.h5"
    result = bench.folder / "sources.h5"
    for head in heads:
        ours = Tally()
        theirs = Tally()
        arguments = (path, *WINDOW, *HEADS[head](bench))
        for seed in seeds:
            for case in list(realistic_cases.cases(seed, true, recorded))[::bench.size(full=1, quick=8)]:
                case.save(path, given)
                ours.add(result, case.sources, localize(bench, *arguments).seconds)
                if other:
                    theirs.add(result, case.sources, run_other(bench, other, arguments))
        print(f"{head}, seeds", *seeds, f"- {ours}", flush=True)
        if other:
            print(f"  the other program - {theirs}; ours takes {ours.seconds / theirs.seconds:.2f} times as long")


def measure_heads(bench: Bench) -> None:
    """One patch at a time, as two samples with no noise."""
    true = Head(recording("heads/true-head.h5"))
    given = Head(recording("heads/given-head.h5"))
    path = bench.folder / "patch.h5"
    for head in USUAL_HEADS:
        options = HEADS[head](bench)
        random = np.random.default_rng(1)
        misses = []
        for centre in random.choice(true.points, bench.size(full=40, quick=4)):
            position, potentials = true.patch(centre, dipole_cases.unit(random.normal(size=3)))
            data = realistic_cases.MOMENTS[1] * np.outer(potentials, [1, -1])
            rows = list(range(len(data)))
            case = realistic_cases.Case("patch", rows, data, rate=100, onsets=np.zeros(1), sources=position[None])
            case.save(path, given)
            found = positions(localize(bench, path, *options, "--max-dipoles", 1, *SAMPLER_ALONE, 64))
            misses.extend(found - position)
        error = MILLIMETRES * np.sqrt(np.mean(np.square(misses)))
        print(f"{head}: moves a source by {error:.1f} mm RMS on each axis, over {len(misses)} patches", flush=True)


def count_chance_sources(bench: Bench) -> None:
    path = bench.folder / "chance.h5"
    tries = bench.size(full=50, quick=3)
    alarms = 0
    for seed in range(tries):
        shutil.copyfile(recording("hdf5/target-task.h5"), path)
        with h5py.File(path, "a") as file:
            seconds = file["recording/data"].shape[1] / file["recording"].attrs["sfreq"]
            onsets = np.random.default_rng([seed, 1]).uniform(1, seconds - 1, realistic_cases.TRIALS)
            del file["recording/events"]
            file["recording/events/onset"] = np.sort(onsets)
            file["recording/events/label"] = ["chance"] * len(onsets)
        alarms += len(positions(localize(bench, path, "--event", "chance", *USUAL_SAMPLER))) > 0
    print(f"Random event times give a source in {alarms} of {tries} tries", flush=True)


def real_responses(bench: Bench) -> dict[str, tuple[object, ...]]:
    cleaned = bench.folder / "clean.h5"
    if not cleaned.exists():
        bench.eeggpu("clean", recording(TUTORIAL_RECORDING), "--highpass", 1, "--ica", "-o", cleaned)
    return {
        "P300": (cleaned, "--event", "square", "--from", 0.3, "--to", 0.5),
        "median nerve": (recording("fif/sep-ave.fif"), "--from", 0.012, "--to", 0.06),
    }


def compare_seeds(bench: Bench) -> None:
    for name, arguments in real_responses(bench).items():
        seeds = range(1, bench.size(full=6, quick=3))
        runs = [localize(bench, *arguments, *USUAL_SAMPLER, "--seed", seed) for seed in seeds]
        found = [positions(run) for run in runs]
        furthest = max(dipole_cases.score(one, other).distances.max() for one in found for other in found)
        print(
            f"{name}: counts {[len(one) for one in found]}, at most {MILLIMETRES * furthest:.1f} mm apart;",
            f"residual variance {runs[0].summary['residual_variance']:.0%};",
            f"sources at {np.round(MILLIMETRES * found[0]).tolist()} mm",
            flush=True,
        )


def trace_error(bench: Bench) -> None:
    """On the P300, whose posterior is broad and whose count is in doubt."""
    arguments = real_responses(bench)["P300"]
    for particles in bench.size(full=[16, 64, 256, 1000, 4000], quick=[16]):
        runs = [localize(bench, *arguments, *SAMPLER_ALONE, particles, "--seed", seed) for seed in range(8)]
        used = np.mean([run.summary["sampler_particles"] for run in runs])
        chances = np.array([run.summary["count_probability"] for run in runs])
        highest = np.array([max(positions(run), key=lambda position: position[2]) for run in runs])
        scatter = MILLIMETRES * np.sqrt(highest.var(axis=0, ddof=1).sum())
        print(
            f"{particles} particles, {used:.0f} used: between seeds a count's probability varies by up to",
            f"{chances.std(axis=0, ddof=1).max():.3f}, and the highest source by {scatter:.2f} mm",
            flush=True,
        )


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3], metavar="N", help="of the cases")
    parser.add_argument("--backgrounds", nargs="+", default=BACKGROUNDS, metavar="FILE", help="public recordings")
    parser.add_argument("--heads", nargs="+", choices=HEADS, default=USUAL_HEADS)
    parser.add_argument("--beside", metavar="PROGRAM", help="another eeggpu, to score and time in turn on the cases")
    options = parser.parse_args()
    with open_bench(options) as bench:
        if "cases" in options.parts:
            score_cases(bench, options.seeds, options.backgrounds, options.heads, options.beside)
        others = {"heads": measure_heads, "chance": count_chance_sources, "seeds": compare_seeds}
        for part, work in {**others, "particles": trace_error}.items():
            if part in options.parts:
                work(bench)


if __name__ == "__main__":
    main()
