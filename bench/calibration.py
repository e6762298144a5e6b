"""How often connectivity finds links that are not there, and those that are, on what ordinary EEG does to a network.

A cell of the tables is the percentage of absent links with p under 0.05, and after it that of true links which are
called significant. An absent link is one without a direct term; for the DTF, without a path; and for the measures
without a model, without any shared source. The real rows need the public recordings.
"""
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Callable

import mne
import numpy as np

import link_scenes as scenes
from harness import TUTORIAL_RECORDING, Bench, open_bench, option_parser, public_recording, read
from link_scenes import Scene

LEVEL = 0.05
SURROGATES = 999
F_TEST = "granger (F)"
OF_MODELS = [F_TEST, "spectral-granger", "pdc", "gpdc", "gopdc", "dtf"]
WITHOUT_MODELS = ["correlation", "coherence", "imaginary-coherence", "plv", "wpli", "psi", "envelope"]
BACKGROUNDS = ["edf/S001R01.edf", TUTORIAL_RECORDING]

# What every warning of an uncalibrated model says.
DOUBT = "called significant"


@dataclass
class Row:
    """A scene, the command that prepares its file, and the options of connectivity."""

    name: str
    scene: Callable[[np.random.Generator], Scene]
    before: tuple[object, ...] = ()
    adaptive: str | None = None


@dataclass
class Tally:
    """For each link of all the seeds, whether it was flagged."""

    absent_under_level: list[bool] = field(default_factory=list)
    absent_significant: list[bool] = field(default_factory=list)
    true_significant: list[bool] = field(default_factory=list)

    def __str__(self) -> str:
        found = f" / {100 * np.mean(self.true_significant):.0f}" if self.true_significant else ""
        return f"{100 * np.mean(self.absent_under_level):.0f}{found}" if self.absent_under_level else ""


@dataclass
class Outcome:
    """A row's tally for each measure, whether each seed's run doubted its model, and any baseline's p-values."""

    tallies: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    doubts: list[bool] = field(default_factory=list)
    baseline: list[float] = field(default_factory=list)


def evoked_network(random: np.random.Generator) -> Scene:
    return scenes.with_response(random, scenes.network(random, seconds=150), spread=0.5)


def rows() -> list[Row]:
    cleaned = ("clean", "--no-detection")
    localized = ("localize", "--event", scenes.EVENT, "--to", 0.6, "--particles", 1)
    short_network = partial(scenes.network, seconds=20, rate=100)
    chosen = [
        Row("Network", scenes.network),
        Row("Uncoupled, evoked", lambda random: scenes.with_response(random, scenes.uncoupled(random), 0)),
        Row("The same, varying size", lambda random: scenes.with_response(random, scenes.uncoupled(random), 0.5)),
        Row("Network, varying evoked", evoked_network),
        Row("Network, overlapping trials", lambda random: scenes.with_events(scenes.network(random), interval=0.25)),
        Row("High-pass 1 Hz", scenes.network, (*cleaned, "--highpass", 1)),
        Row("The same by MNE, unrecorded", lambda random: scenes.high_passed_by_mne(scenes.network(random))),
        Row("Low-pass 40 Hz", scenes.network, (*cleaned, "--lowpass", 40)),
        Row("5% sensor noise", lambda random: scenes.with_noise(random, scenes.network(random), share=0.05)),
        Row("2 µV of sensor noise", lambda random: scenes.with_equal_noise(random, scenes.network(random), 2)),
        Row("Uncoupled dipoles, localized", scenes.uncoupled_dipoles, localized),
        Row("Network, kalman", short_network, adaptive="kalman"),
        Row("Network, dekf", short_network, adaptive="dekf"),
        Row("Network, evoked, kalman", evoked_network, adaptive="kalman"),
        Row("Late link, kalman", scenes.late_link, adaptive="kalman"),
        Row("Late link, dekf", scenes.late_link, adaptive="dekf"),
    ]
    for name in BACKGROUNDS:
        if path := public_recording(name, "a row of shifted channels"):
            raw = mne.io.read_raw(path, preload=True)
            scenes_of_file = {"Shifted": partial(scenes.shifted_channels, raw=raw)}
            if name == TUTORIAL_RECORDING:
                scenes_of_file["Shuffled trials of"] = partial(scenes.shuffled_trials, raw=raw, event="square")
            for kind, scene in scenes_of_file.items():
                chosen.append(Row(f"{kind} {path.stem}", scene))
                chosen.append(Row(f"{kind} {path.stem}, kalman", scene, adaptive="kalman"))
    return chosen


def paths_of(links: np.ndarray) -> np.ndarray:
    """[source, target]: whether one reaches the other, as each signal does itself."""
    return np.linalg.matrix_power(links + np.eye(len(links)), len(links)) > 0


def truth_for(measure: str, links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The absent links and the true ones. Pairs that are neither are not scored."""
    paths = paths_of(links)
    if measure in OF_MODELS:
        return ~paths if measure == "dtf" else ~links & ~np.eye(len(links), dtype=bool), links
    are_unrelated = ~(paths.T @ paths)
    if measure == "psi":
        return are_unrelated, links & ~links.T
    return np.triu(are_unrelated), np.triu(links | links.T)


def score(result: Path, measure: str, links: np.ndarray, tally: Tally) -> None:
    group = "links/granger" if measure == F_TEST else f"links/{measure}"
    p_values = read(result, f"{group}/p")
    significant = read(result, f"{group}/significant") != 0

    # Localize may find more sources than there are dipoles, and all are uncoupled.
    absent, true = truth_for(measure, links if links.any() else scenes.no_links(len(p_values)))
    tally.absent_under_level.extend(p_values[absent] < LEVEL)
    tally.absent_significant.extend(significant[absent])
    tally.true_significant.extend(significant[true])


def run_seed(bench: Bench, row: Row, seed: int, outcome: Outcome) -> None:
    scene = row.scene(np.random.default_rng(seed))
    recording, result = bench.folder / "scene.h5", bench.folder / "links.h5"
    scene.save(recording)
    if row.before:
        prepared = bench.folder / "prepared.h5"
        bench.eeggpu(row.before[0], recording, *row.before[1:], "-o", prepared)
        recording = prepared

    command: list[object] = ["connectivity", recording, "--seed", seed, "-o", result]
    if len(scene.onsets) and not scene.cap:
        command += ["--event", scenes.EVENT]
    measures = OF_MODELS[1:]
    if row.adaptive:
        command += ["--adaptive", row.adaptive, "--frequencies", 16, "--time-points", 40]
    else:
        bench.eeggpu(*command, "--measure", "granger")
        score(result, F_TEST, scene.links, outcome.tallies[F_TEST])
        measures += WITHOUT_MODELS

    run = bench.eeggpu(*command, "--measure", ",".join(measures), "--surrogates", SURROGATES)
    for measure in measures:
        score(result, measure, scene.links, outcome.tallies[measure])
    outcome.doubts.append(any(DOUBT in warning and "model" in warning for warning in run.summary["warnings"]))
    if row.scene is scenes.late_link:
        is_before = read(result, "connectivity/times") < scenes.LATE_LINK[0]
        outcome.baseline.extend(read(result, "connectivity/pdc_p")[0, 1][:, is_before].ravel())


def print_table(outcomes: dict[str, Outcome], measures: list[str]) -> None:
    has_doubts = measures is OF_MODELS
    headings = ["Input", *measures, "Absent, yet significant", *["Warns"] * has_doubts]
    print("\n|", " | ".join(headings), "|")
    print("|---" * len(headings) + "|")
    for name, outcome in outcomes.items():
        tallies = [outcome.tallies[measure] for measure in measures]
        if false_links := [flag for tally in tallies for flag in tally.absent_significant]:
            cells = [name, *map(str, tallies), f"{100 * np.mean(false_links):.1f}"]
            print("|", " | ".join(cells + [f"{100 * np.mean(outcome.doubts):.0f}"] * has_doubts), "|")


def main(bench: Bench, only: str) -> None:
    outcomes = {}
    for row in rows():
        if only in row.name:
            outcomes[row.name] = Outcome()
            for seed in range(1, 1 + bench.size(full=20, quick=2)):
                run_seed(bench, row, seed, outcomes[row.name])

    print_table(outcomes, OF_MODELS)
    print_table(outcomes, WITHOUT_MODELS)
    for name, outcome in outcomes.items():
        if outcome.baseline:
            share = np.mean(np.array(outcome.baseline) < LEVEL)
            print(f"{name}: before the link starts, {share:.1%} of its PDC's cells have p under {LEVEL}")


if __name__ == "__main__":
    parser = option_parser(__doc__)
    parser.add_argument("--only", default="", metavar="TEXT", help="the rows whose names hold this")
    options = parser.parse_args()
    with open_bench(options) as opened:
        main(opened, options.only)
