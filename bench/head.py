"""A boundary-element lead field of MNE's sample subject, against MNE's own. It needs the public recordings."""
from pathlib import Path

import mne
import numpy as np

from harness import Bench, Error, Run, Timed, open_bench, option_parser, public_recording, read, timed

# In metres. It gives 6,400 points.
GRID_SPACING = 0.006


def averaged_reference(gains: np.ndarray) -> np.ndarray:
    return gains - gains.mean(axis=-1, keepdims=True)


def race(bench: Bench, subject: Path, recording: Path, transform: Path) -> None:
    level = bench.size(full=4, quick=3)
    triangles = 20 * 4**level
    result = bench.folder / "head.h5"
    runs: list[Run] = []
    info = mne.io.read_info(recording)
    info = mne.pick_info(info, mne.pick_types(info, meg=False, eeg=True, exclude=[]))
    surfaces = mne.make_bem_model(subject.name, ico=level, subjects_dir=subject.parent)

    def ours() -> float:
        options = ("--recording", recording, "--trans", transform, "--triangles", triangles)
        runs.append(bench.eeggpu("head", subject, *options, "--grid-spacing", GRID_SPACING, "-o", result))
        return runs[-1].seconds

    def peer() -> Timed[np.ndarray]:
        points = mne.transforms.apply_trans(read(result, "anatomy/head_to_mri"), read(result, "head/points"))
        space = mne.setup_volume_source_space(pos={"rr": points, "nn": np.tile([0.0, 0, 1], (len(points), 1))})

        def solve() -> np.ndarray:
            model = mne.make_bem_solution(surfaces)
            forward = mne.make_forward_solution(info, transform, space, model, meg=False, n_jobs=bench.threads)
            return forward["sol"]["data"].T.reshape(len(points), 3, -1)

        return timed(solve)

    def check(theirs: np.ndarray) -> list[Error]:
        theirs = averaged_reference(theirs)
        difference = averaged_reference(read(result, "head/leadfield")) - theirs
        errors = np.linalg.norm(difference, axis=(1, 2)) / np.linalg.norm(theirs, axis=(1, 2))
        return [Error("median difference", float(np.median(errors)), 0.002), Error("largest", errors.max(), 0.02)]

    bench.compare(f"{triangles:,} triangles a layer", ours, {"MNE": peer}, check, rounds=1)
    print(f"  {runs[-1].summary['points']:,} points, {runs[-1].megabytes:.0f} MB")


def main() -> None:
    with open_bench(option_parser(__doc__).parse_args()) as bench:
        subject = public_recording("subjects/sample", "everything")
        if subject:
            recordings = subject.parent.parent
            race(bench, subject, recordings / "fif/test-ave.fif.gz", recordings / "fif/sample-trans.fif")


if __name__ == "__main__":
    main()
