"""Runs the same commands through two builds, and lists every value that the newer one changed or lost.

    same_results.py OLDER NEWER FOLDER [WORD...]

OLDER and NEWER are eeggpu programs. Their results stay in FOLDER, and those of OLDER are reused. With words, only the
cases whose names hold one are compared. The public recordings are used too if EEGGPU_RECORDINGS names their folder.
"""
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np

# A float64 sum in another order may differ by this share of a dataset's largest value. That is listed, and passes.
ROUNDING = 1e-12
TIMINGS = ("seconds", "time_per_particle", "time_per_particle_ci95", "frames_per_second", "/time", "/time_ci95",
           "command_line")
MEASURES = "correlation,coherence,imaginary-coherence,granger,dtf,pdc,gpdc,gopdc,zero-lag"
SCHEMES = "--repeats 2 --grid-spacing 0.01"

# A case writes NAME.h5. Its inputs are the older build's results, so that each command is judged alone.
SIMULATED = {
    "simulate-evoked": "simulate dipoles",
    "simulate-moving": "simulate dipoles --dipoles 1 --travel 0.04 --channel-count 40",
    "simulate-network": "simulate network --mixing 0.2 --switch-on 5",
    "simulate-scalp": "simulate network --scalp --channel-count 32",
    "simulate-wave": "simulate wave --noise 0.05 --direction left",
    "localize-evoked": "localize @simulate-evoked --particles 5000",
    "localize-moving": "localize @simulate-moving --particles 3000 --births uniform --resampling residual "
                       "--clustering k-means --ess-threshold 0.5",
    "localize-scalp": "localize @simulate-scalp --particles 1000 --to 8",
    "localize-sloreta": "localize @simulate-evoked --method sloreta",
    "localize-norm": "localize @simulate-evoked --method minimum-norm --from 0.05",
    "resampling-weights": "resampling --spreads 0.5,2 --particles 5000 --repeats 3",
    "resampling-filter": f"resampling --particles 1000 {SCHEMES}",
    "connectivity-all": f"connectivity @simulate-network --measure {MEASURES} --surrogates 19 --csv ^.csv",
    "connectivity-pairs": "connectivity @simulate-network --pairwise --order bic --band 5-20 --graphml ^.graphml",
    "connectivity-kalman": "connectivity @simulate-network --adaptive kalman --surrogates 19",
    "connectivity-dekf": "connectivity @simulate-network --adaptive dekf --order 3 --time-points 20",
    "connectivity-sources": "connectivity @localize-scalp",
    "connectivity-projected": "connectivity @localize-scalp --recording @simulate-scalp --from 5",
    "map-plain": "map @simulate-wave --size 64 --colour-range frame --drop-outer",
    "map-sparse": "map @simulate-wave --size 48 --method sparse --iterations 10 --every 9",
    "flow-wave": "flow @simulate-wave --size 120 --iterations 3",
    "flow-block": "flow @simulate-wave --size 120 --method block --map spherical",
    "surface-wave": "surface @simulate-wave --refinement 3 --mesh ^.ply",
    "surface-fast": "surface @simulate-scalp --fast --mad sensors --window 4 --at 3 --mesh ^.obj",
    "surface-phantom": "surface --phantom --refinement 4 --iterations 3",
}
PUBLIC = {
    "convert-trials": "convert %eeglab/eeglab_data.set --event square --reject 150 --band alpha",
    "convert-span": "convert %edf/S001R03.edf --from 10 --to 30 --exclude Cz",
    "clean-ica": "clean %eeglab/eeglab_data.set --highpass 1 --ica",
    "clean-again": "clean @clean-ica --remove 1,3",
    "clean-trials": "clean %eeglab/eeglab_data.set --event square --bad Cz --remove 2 --reject 200",
    "clean-filters": "clean %edf/S001R01.edf --lowpass 40 --notch 60 --resample 100 --reference average --to 40",
    "localize-visual": "localize %hdf5/left-visual.h5 --head %hdf5/sample-head.h5 --from 0.08 --to 0.11",
    "localize-fif": "localize %fif/test-ave.fif.gz --condition 3 --noise %fif/test-cov.fif --particles 2000",
    "localize-trials": "localize %hdf5/target-task.h5 --event square --particles 2000",
    "localize-raw": "localize %edf/S001R03.edf --noise %edf/S001R01.edf --from 3 --to 3.5 --particles 2000",
    "localize-components": "localize @clean-ica --method ica-dipoles --event square --grid-spacing 0.01",
    "connectivity-trials": "connectivity @localize-trials --subtract-evoked --measure granger,zero-lag",
    "connectivity-channels": "connectivity @clean-ica --channels Fz,Cz,Pz,Oz --event square --adaptive kalman",
    "map-trials": "map %hdf5/target-task.h5 --event square --size 48",
    "flow-trials": "flow %hdf5/target-task.h5 --event square --response rt --size 64",
    "flow-subjects": "flow @flow-trials --average @flow-trials",
    "classify-task": "classify %hdf5/target-task.h5 --event square --fast --shrink --bands broadband,alpha",
}


def cases() -> dict[str, list[str]]:
    recordings = os.environ.get("EEGGPU_RECORDINGS")
    lines = {**SIMULATED, **(PUBLIC if recordings else {})}
    found = {name: [*line.split(), "-o", "^.h5"] for name, line in lines.items()}
    for name in lines:
        if not name.endswith(("-ica", "-again")):
            found[f"report-{name}"] = ["report", f"@{name}", "-o", "^.html"]
    found["report-joined"] = ["report", "@simulate-scalp", "@localize-scalp", "@connectivity-sources", "-o", "^.html"]
    if recordings:
        for path in sorted(Path(recordings).glob("*/*")):
            if path.suffix in (".edf", ".bdf", ".vhdr", ".set", ".raw", ".fif", ".csv"):
                found[f"read-{path.name}"] = ["convert", str(path), "-o", "^.h5"]
                found[f"info-{path.name}"] = ["info", str(path)]
        for path in sorted(Path(recordings).glob("electrodes/*")):
            found[f"info-{path.name}"] = ["info", "%edf/S001R01.edf", "--electrodes", str(path)]
    return found


def run(program: str, name: str, words: list[str], folder: Path, inputs: Path) -> None:
    def spelled(word: str) -> str:
        if word.startswith("@"):
            return f"{inputs / word[1:] / word[1:]}.h5"
        if word.startswith("%"):
            return f"{os.environ['EEGGPU_RECORDINGS']}/{word[1:]}"
        return word.replace("^", name)

    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    done = subprocess.run([program, *map(spelled, words), "--json", "--quiet"], cwd=folder, capture_output=True,
                          text=True)
    summary = json.loads(done.stdout) if done.returncode == 0 else {"error": done.stderr}
    (folder / "summary.json").write_text(json.dumps(summary))


def flatten(path: str, node: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict):
        for key, value in node.items():
            yield from flatten(f"{path}/{key}", value)
    elif isinstance(node, list) and any(isinstance(item, dict) for item in node):
        for index, item in enumerate(node):
            yield from flatten(f"{path}/{index}", item)
    else:
        yield path, node


def values(folder: Path) -> dict[str, Any]:
    found: dict[str, Any] = {}

    def visit(path: str, item: Any) -> None:
        for key, value in item.attrs.items():
            found.update(flatten(f"/{path}@{key}", json.loads(value) if key == "options" else value))
        if isinstance(item, h5py.Dataset):
            found[f"/{path}"] = item[()]

    for file in folder.iterdir():
        if file.suffix == ".json":
            found.update(flatten("json", json.loads(file.read_text())))
        elif file.suffix == ".h5":
            with h5py.File(file) as stored:
                visit("", stored)
                stored.visititems(visit)
        elif not file.name.startswith("resampling"):  # its table holds times
            found.update((f"{file.name}:{n}", line) for n, line in enumerate(file.read_text().splitlines()))
    return {path: value for path, value in found.items() if not path.endswith(TIMINGS)}


def difference(old: Any, new: Any) -> float:
    """Zero for the same bits, the relative error for numbers, and infinity for anything else."""
    old, new = np.asarray(old), np.asarray(new)
    if old.shape != new.shape or (old.dtype.kind == "f") != (new.dtype.kind == "f"):
        return np.inf
    if old.dtype.kind != "f":
        return 0 if np.array_equal(old, new) else np.inf
    if np.array_equal(old, new, equal_nan=True):
        return 0
    if not np.array_equal(np.isnan(old), np.isnan(new)):
        return np.inf
    largest_change: np.floating = np.nanmax(abs(old - new))
    return float(largest_change / np.nanmax(abs(old)))


def compare(name: str, old: dict[str, Any], new: dict[str, Any]) -> bool:
    errors = {path: difference(value, new.get(path, "lost")) for path, value in old.items()}
    changed = sorted((path for path in errors if errors[path]), key=lambda path: -errors[path])
    for path in changed[:6]:
        if np.isinf(errors[path]):
            now = new.get(path, new.get("json/error"))
            print(f"{name} {path}:\n  was {str(old[path])[:300]}\n  now {str(now)[:300]}")
        else:
            print(f"{name} {path}: differs by {errors[path]:.1e} of its largest value")
    return all(errors[path] <= ROUNDING for path in changed)


def main(older: str, newer: str, folder: Path, words: list[str]) -> int:
    passed = []
    for name, command in cases().items():
        old, new = folder / "older" / name, folder / "newer" / name
        if not (old / "summary.json").exists():
            run(older, name, command, old, old.parent)
        if not words or any(word in name for word in words):
            run(newer, name, command, new, old.parent)
            passed.append(compare(name, values(old), values(new)))
    print(f"{sum(passed)} of {len(passed)} cases are the same")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    programs = [str(Path(program).resolve()) for program in sys.argv[1:3]]
    sys.exit(main(programs[0], programs[1], Path(sys.argv[3]).resolve(), sys.argv[4:]))
