"""The filter and the resamplers against the Numba baseline.

    particles.py BASELINE.py CASE.h5

BASELINE.py answers `filter CASE PARTICLES` and `resample PARTICLES` with JSON; CASE.h5 is a four-dipole recording at 1,000 Hz.
"""
import json
import subprocess
import sys
import tempfile
from typing import Any

from harness import Run, compare, eeggpu

SCHEMES = ("systematic", "stratified", "multinomial", "residual")


def main(baseline_script: str, case: str, folder: str) -> None:
    def baseline(*arguments: object) -> Any:
        return json.loads(subprocess.check_output([sys.executable, "-B", baseline_script, *map(str, arguments)]))

    def localize(particles: int, end: float) -> Run:
        return eeggpu("localize", case, "--particles", particles, "--from", 0, "--to", end, "-o", f"{folder}/out.h5", "--overwrite")

    def resample(scheme: str, particles: int) -> float:
        study = eeggpu("resampling", "--spreads", 2, "--particles", particles, "--schemes", scheme, "--repeats", max(10, 3e7 // particles))
        return study.summary["rows"][0]["time_per_particle"] * 1e9

    compare("filter, 500,000 particles by 201 samples", lambda: localize(500_000, 0.2).seconds,
            lambda: 500_000 * 201 / baseline("filter", case, 500_000)["particle_steps_per_second"])
    for particles in (250_000, 1_000_000, 4_000_000, 10_000_000):
        run = localize(particles, 0.2)
        print(f"{particles:,} particles: {run.seconds:.1f} s, {run.seconds / particles / 201 * 1e9:.1f} ns a step, {run.megabytes:.0f} MB")
    for scheme in SCHEMES:
        compare(f"{scheme}, a million weights", lambda: resample(scheme, 10**6), lambda: baseline("resample", 10**6)[scheme], unit="ns")
        print("  at 100,000 and ten million:", *(f"{resample(scheme, size):.2f} ns" for size in (10**5, 10**7)))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2], scratch)
