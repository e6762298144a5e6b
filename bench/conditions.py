"""Contrasts, induced power and groups, with known effects in real background and with none.

The cases are made as in realistic_cases.py: patches of cortex in a fine head, estimated with a coarser and wrong one.
"""
import csv
import shutil
from pathlib import Path
from typing import Callable

import h5py
import mne
import numpy as np

import realistic_cases
from dipole_cases import unit
from harness import Bench, Run, open_bench, option_parser
from realistic import recording
from realistic_cases import Background, Case, Family, Head

BACKGROUNDS = [f"edf/S001R{run}.edf" for run in ("01", "03", "07", "11")]
CONTRAST = ("--event", "A", "--minus", "B", "--from", -0.2, "--to", 0.45)
LEVEL = 0.05
NEAR = 0.015

# Where an independent beamformer finds the deepest fall in given-head.h5, for the left fist (T1) and the right.
HAND_AREAS = {"T1": np.array([0.048, 0.031, 0.095]), "T2": np.array([-0.048, 0.047, 0.094])}

# Choices: a group's size, how far its subjects' sources scatter along each axis, and their strengths in A and B.
SUBJECTS = 20
SCATTER = 0.005
MOMENTS = {"A": 60e-9, "B": 40e-9}


class Lab:
    """Makes recordings with two conditions, and analyses them."""

    def __init__(self, bench: Bench, seed: int) -> None:
        self.bench = bench
        self.random = np.random.default_rng(seed)
        self.true = Head(recording("heads/true-head.h5"))
        self.given = Head(recording("heads/given-head.h5"))
        self.backgrounds = [Background(recording(name), self.true) for name in BACKGROUNDS]
        self.path = bench.folder / "case.h5"

    def start(self, background: Background | None = None) -> tuple[Case, np.ndarray]:
        """Background alone, with each trial's label."""
        background = background or self.backgrounds[self.random.integers(len(self.backgrounds))]
        data, onsets = realistic_cases.draw_trials(self.random, background)
        case = Case("", background.rows, data, background.rate, onsets / background.rate, np.zeros((0, 3)))
        return case, self.labels(len(onsets))

    def labels(self, count: int) -> np.ndarray:
        return self.random.permutation(np.resize(["A", "B"], count))

    def centres(self, count: int) -> np.ndarray:
        return realistic_cases.draw_centres(self.random, self.true.points, Family("", cases=1, sources=count))

    def waveform(self, case: Case) -> np.ndarray:
        times = np.arange(int(realistic_cases.RESPONSE * case.rate)) / case.rate
        return realistic_cases.draw_waveform(self.random, times)

    def add(self, case: Case, trials: np.ndarray, field: np.ndarray, waveform: np.ndarray) -> None:
        onsets = np.round(case.onsets[trials] * case.rate).astype(int)
        realistic_cases.add_response(self.random, case.data, onsets, np.outer(field[case.rows], waveform))

    def add_evoked(self, case: Case, trials: np.ndarray, centre: np.ndarray) -> np.ndarray:
        position, field = self.true.patch(centre, unit(self.random.normal(size=3)))
        self.add(case, trials, field, self.random.uniform(*realistic_cases.MOMENTS) * self.waveform(case))
        return position

    def run(self, command: str, case: Case, labels: np.ndarray, *options: object) -> Run:
        case.data -= case.data.mean(axis=0)
        case.save(self.path, self.given)
        with h5py.File(self.path, "r+") as file:
            del file["recording/events/label"]
            file["recording/events/label"] = labels.tolist()
        head = ("--head", recording("heads/given-head.h5")) if command == "localize" else ()
        return self.bench.eeggpu(command, self.path, *head, *options)

    def localize(self, case: Case, labels: np.ndarray, *options: object) -> np.ndarray:
        return positions(self.run("localize", case, labels, *options))


def positions(run: Run) -> np.ndarray:
    return np.reshape([source["position"] for source in run.summary["sources"]], (-1, 3))


def miss(found: np.ndarray, truth: np.ndarray) -> float:
    return float(np.linalg.norm(found - truth, axis=1).min(initial=np.inf))


def differs_at_electrodes(case: Case, labels: np.ndarray) -> bool:
    """The simple rival: the largest t of any electrode and time, between trials that are paired in their order."""
    data = case.data - case.data.mean(axis=0)
    before, after = int(0.2 * case.rate), int(0.45 * case.rate)
    onsets = np.round(case.onsets * case.rate).astype(int)
    trials = np.array([data[:, at:at + after] - data[:, at - before:at].mean(axis=1, keepdims=True) for at in onsets])
    differences = trials[labels == "A"] - trials[labels == "B"]
    _, p_values, _ = mne.stats.permutation_t_test(differences.reshape(len(differences), -1), 999, seed=1)
    return bool(p_values.min() <= LEVEL)


def contrasts(lab: Lab) -> None:
    tries = lab.bench.size(full=30, quick=2)
    errors, counts, pooled_errors, is_visible, false_alarms = [], [], [], [], 0
    for _ in range(tries):
        case, labels = lab.start()
        shared, differing = lab.centres(2)
        lab.add_evoked(case, labels != "", shared)
        false_alarms += len(lab.localize(case, labels, *CONTRAST)) > 0
        truth = lab.add_evoked(case, labels == "A", differing)
        is_visible.append(differs_at_electrodes(case, labels))
        found = lab.localize(case, labels, *CONTRAST)
        errors.append(miss(found, truth))
        counts.append(len(found))
        pooled_errors.append(miss(lab.localize(case, labels, *CONTRAST[:2], *CONTRAST[4:]), truth))
    alone = np.equal(counts, 1)
    print(f"Equal conditions: a source in {false_alarms} of {tries}")
    print(
        f"One source differs: found alone in {alone.sum()} of {tries}, with none in {counts.count(0)};",
        f"alone and within 15 mm in {np.sum(alone & np.less(errors, NEAR))}; median {np.median(errors) * 1e3:.1f} mm",
    )
    print(
        f"  MNE's permutation test at the electrodes sees a difference in {sum(is_visible)},",
        f"and in {np.sum(np.equal(counts, 0) & is_visible)} of those with none",
    )
    print(f"  without --minus, the nearest of A's sources: median {np.median(pooled_errors) * 1e3:.1f} mm")


def induced(lab: Lab) -> None:
    tries = lab.bench.size(full=20, quick=1)
    window = ("--induced", "--band", "8-30", "--from", 0, "--to", 0.35, "--baseline", -0.3, -0.01)
    forms = {"the baseline": ("--event", "A", *window), "a condition": (*CONTRAST[:4], *window)}
    for name, options in forms.items():
        false_alarms, errors, counts = 0, [], []
        for _ in range(tries):
            case, labels = lab.start(lab.backgrounds[0])
            false_alarms += len(lab.localize(case, labels, *options)) > 0
            truth, field = lab.true.patch(lab.centres(1)[0], unit(lab.random.normal(size=3)))
            times = np.arange(int(0.35 * case.rate)) / case.rate
            for trial in np.flatnonzero(labels == "A"):
                burst = np.hanning(len(times)) * np.sin(2 * np.pi * (20 * times + lab.random.random()))
                lab.add(case, np.array([trial]), field, 60e-9 * burst)
            found = lab.localize(case, labels, *options)
            errors.append(miss(found[:1], truth))
            counts.append(len(found))
        print(
            f"Induced, against {name}: a source in {false_alarms} of {tries} at rest. A 20 Hz burst is found in",
            f"{np.count_nonzero(counts)}, alone in {counts.count(1)}; median {np.median(errors) * 1e3:.1f} mm",
        )


def strong_rhythms(lab: Lab) -> None:
    """Alpha that halves in each trial. With an inexact head, a beamformer may take a strong one for interference."""
    tries = lab.bench.size(full=10, quick=1)
    options = ("--event", "A,B", "--induced", "--band", "8-12", "--from", 0, "--to", 0.3, "--baseline", -0.3, -0.01)
    for peak in (10e-6, 80e-6):
        errors, changes = [], []
        for _ in range(tries):
            case, labels = lab.start(lab.backgrounds[0])
            truth, field = lab.true.patch(lab.centres(1)[0], unit(lab.random.normal(size=3)))
            field = field[case.rows] - field[case.rows].mean()
            alpha = mne.filter.filter_data(lab.random.normal(size=case.data.shape[1]), case.rate, 8, 12)
            alpha /= alpha.std()
            for onset in np.round(case.onsets * case.rate).astype(int):
                alpha[onset:onset + int(0.3 * case.rate) + 1] /= 2
            case.data += np.outer(peak * field / np.abs(field).max(), alpha)
            for source in lab.run("localize", case, labels, *options).summary["sources"][:1]:
                errors.append(np.linalg.norm(source["position"] - truth))
                changes.append(source["power_change"])
        print(
            f"Alpha of {peak * 1e6:.0f} µV that falls by 6 dB: found in {len(errors)} of {tries};",
            f"median {np.median(errors) * 1e3:.1f} mm and {np.median(changes):.1f} dB",
        )


def fists(lab: Lab) -> None:
    runs = [recording(name) for name in BACKGROUNDS[1:]]
    options = ("--induced", "--band", "8-30", "--from", 0.5, "--to", 3.5, "--head", recording("heads/given-head.h5"))
    for fist, other in (("T1", "T2"), ("T2", "T1")):
        for against in ((), ("--minus", other)):
            run = lab.bench.eeggpu("localize", *runs, "--event", fist, *against, *options)
            deepest = min(run.summary["sources"], key=lambda source: source["power_change"])
            distance = np.linalg.norm(deepest["position"] - HAND_AREAS[fist])
            print(
                f"{' '.join((fist, *against))}: {deepest['power_change']:.1f} dB, p = {deepest['p']:.2g},",
                f"{distance * 1e3:.0f} mm from the opposite hand area, in {run.seconds:.1f} s",
            )


def links(lab: Lab) -> None:
    tries = lab.bench.size(full=20, quick=1)
    options = (*CONTRAST[:4], "--from", 0, "--to", 0.6, "--channels", "Fz,C3,C4,Pz,Oz", "--surrogates", 199)
    table = lab.bench.folder / "links.csv"
    for measure in ("coherence", "gpdc"):
        p_values: list[float] = []
        for _ in range(tries):
            lab.run("connectivity", *lab.start(), *options, "--measure", measure, "--csv", table, "--overwrite")
            p_values += [float(link["p"]) for link in csv.DictReader(table.read_text().splitlines())]
        print(f"Links by {measure}, equal conditions: {np.mean(np.less_equal(p_values, LEVEL)):.1%} have p <= 0.05")


def swap_conditions(path: Path) -> None:
    with h5py.File(path, "r+") as file:
        first, second = file["conditions/0"].attrs, file["conditions/1"].attrs
        first["name"], second["name"] = second["name"], first["name"]


def make_subjects(lab: Lab) -> tuple[list[tuple[Case, np.ndarray]], np.ndarray]:
    """Each has the shared source, stronger in A, and one of its own. Also returns where the shared one is."""
    centre, orientation = lab.centres(1)[0], unit(lab.random.normal(size=3))
    waveform = lab.waveform(lab.start()[0])
    subjects, places = [], []
    for _ in range(lab.bench.size(full=SUBJECTS, quick=3)):
        case, labels = lab.start()
        own_orientation = unit(orientation + 0.2 * lab.random.normal(size=3))
        place, field = lab.true.patch(centre + SCATTER * lab.random.normal(size=3), own_orientation)
        for label, moment in MOMENTS.items():
            lab.add(case, labels == label, field, moment * waveform)
        lab.add_evoked(case, labels != "", lab.centres(1)[0])
        subjects.append((case, labels))
        places.append(place)
    return subjects, np.mean(places, axis=0)


def groups(lab: Lab) -> None:
    subjects, truth = make_subjects(lab)
    paths = [lab.bench.folder / f"sub-{index:03}.h5" for index in range(len(subjects))]
    output = ("--event", "A", "--minus", "B", "-o", lab.bench.folder / "group.h5")

    def analyse(shuffles: bool) -> Run:
        for (case, labels), path in zip(subjects, paths):
            given = lab.labels(len(labels)) if shuffles else labels
            lab.run("localize", case, given, "--event", "A,B", *CONTRAST[4:], "-o", path)
        return lab.bench.eeggpu("group", *paths, *output)

    found = analyse(shuffles=False).summary
    with h5py.File(paths[0]) as file:
        to_mni = file["anatomy/head_to_mni"][()]
    for source in found["sources"][:1]:
        distance = np.linalg.norm(source["position"] - mne.transforms.apply_trans(to_mni, truth))
        print(f"Group: {source['subjects']} of {len(paths)} share a source {distance * 1e3:.1f} mm from the true one")
    print("  others are shared by", [source["subjects"] for source in found["sources"][1:]])
    for effect in [effect for effect in found["effects"] if effect["measure"] == "moment"]:
        print(f"  {effect['item']} differs by {effect['size'] * 1e9:.1f} nA m (truly 20), p = {effect['p']:.2g}")

    swaps, shuffled = lab.bench.size(full=100, quick=1), lab.bench.size(full=10, quick=1)
    with_effect = 0
    for _ in range(swaps):
        for path in [path for path in paths if lab.random.random() < 0.5]:
            swap_conditions(path)
        with_effect += len(lab.bench.eeggpu("group", *paths, *output).summary["effects"]) > 0
    print(f"Labels swapped within subjects: an effect in {with_effect} of {swaps} groups", flush=True)
    for size in (len(paths), 10 * len(paths)):
        copies = [lab.bench.folder / f"sub-copy{index}.h5" for index in range(size)]
        for index, copy in enumerate(copies):
            shutil.copy(paths[index % len(paths)], copy)
        run = lab.bench.eeggpu("group", *copies, *output, "--csv", lab.bench.folder / "group.csv")
        print(f"{size} results: {run.seconds:.1f} s, {run.megabytes:.0f} MB", flush=True)
    with_effect = sum(len(analyse(shuffles=True).summary["effects"]) > 0 for _ in range(shuffled))
    print(f"Labels shuffled among trials: an effect in {with_effect} of {shuffled} groups")


PARTS: dict[str, Callable[[Lab], None]] = {
    part.__name__: part for part in (contrasts, induced, strong_rhythms, fists, links, groups)
}


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--part", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with open_bench(options) as bench:
        for name in options.part:
            PARTS[name](Lab(bench, options.seed))


if __name__ == "__main__":
    main()
