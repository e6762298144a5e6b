"""What the scripts share: their options, running eeggpu as a whole process, and racing it against a checked peer.

EEGGPU names the program, by default this clone's Release build. EEGGPU_RECORDINGS names the public recordings' folder.
"""
import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Generic, Iterable, Iterator, Mapping, TypeVar

import cv2
import h5py
import mne
import numba
import numpy as np
import threadpoolctl

BUILT = Path(__file__).parent.parent / "src/EegGpu.Cli/bin/Release/net10.0/EegGpu.Cli"
EEGGPU = os.environ.get("EEGGPU", str(BUILT))
TUTORIAL_RECORDING = "eeglab/eeglab_data.set"

T = TypeVar("T")


@dataclass
class Run:
    """A finished eeggpu process: its time with start-up, its peak memory, and the JSON that it printed."""

    seconds: float
    megabytes: float
    summary: Any


@dataclass
class Timed(Generic[T]):
    """A peer's output, and the time that it took."""

    time: float
    output: T

    def scaled(self, factor: float) -> "Timed[T]":
        """The same, with the time in another unit."""
        return Timed(self.time * factor, self.output)


@dataclass
class Error:
    """One measure of how wrong a peer's output is, and the most that it may be."""

    name: str
    size: float
    limit: float

    def __str__(self) -> str:
        return f"{self.name} {self.size:.2g} (limit {self.limit:.2g})"


class Team:
    """Threads for work that releases Python's lock, as NumPy, OpenCV and Numba's nogil functions do."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.pool = ThreadPoolExecutor(size)

    def map(self, work: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
        """Works on the items at once. The caller takes the first, so one item costs no hand-over."""
        first, *others = items
        futures = [self.pool.submit(work, item) for item in others]
        return [work(first), *(future.result() for future in futures)]

    def split(self, count: int) -> list[slice]:
        """An equal part of range(count) for each thread."""
        return [slice(count * part // self.size, count * (part + 1) // self.size) for part in range(self.size)]


@dataclass
class Bench:
    """One run of a script: its options, and a folder that is removed afterwards."""

    quick: bool
    threads: int
    folder: Path

    def size(self, *, full: T, quick: T) -> T:
        return quick if self.quick else full

    def teams(self) -> dict[str, Team]:
        """The forms in which to time a peer that can share out its work."""
        return {"serial": Team(1), "parallel": Team(self.threads)}

    def eeggpu(self, *arguments: object) -> Run:
        """Runs a command on the CPU, as the peers run. GNU time gives its peak memory, free of this process's own."""
        kilobytes = self.folder / "peak-memory.txt"
        device = [] if arguments[0] == "group" else ["--device", "cpu", "--threads", self.threads]
        command = [EEGGPU, *arguments, *device, "--json", "--quiet"]
        if "-o" in arguments:
            command.append("--overwrite")
        words = [str(word) for word in ("/usr/bin/time", "-f", "%M", "-o", kilobytes, *command)]
        process = timed(lambda: subprocess.run(words, capture_output=True, text=True))
        if process.output.returncode:
            raise SystemExit(process.output.stderr)
        return Run(process.time, int(kilobytes.read_text()) / 1000, json.loads(process.output.stdout))

    def compare(
        self,
        name: str,
        ours: Callable[[], float],
        peers: Mapping[str, Callable[[], Timed[T]]],
        check: Callable[[T], list[Error]],
        rounds: int = 3,
        unit: str = "s",
    ) -> None:
        """Prints EegGpu's median time against that of the peer's fastest form.

        They take turns, so that a noisy machine slows both. Every output of every form is checked, outside the timing
        and after EegGpu's turn, and a wrong one ends the script.
        """
        our_times = []
        peer_times: dict[str, list[float]] = {form: [] for form in peers}
        errors: dict[str, list[Error]] = {}
        for _ in range(self.size(full=rounds, quick=1)):
            our_times.append(ours())
            for form, peer in peers.items():
                result = peer()
                peer_times[form].append(result.time)
                errors[form] = check(result.output)
                require_within_limits(f"{name}: the peer ({form})", errors[form])
                del result  # It may be gigabytes.

        medians = {form: statistics.median(times) for form, times in peer_times.items()}
        fastest = min(medians, key=lambda form: medians[form])
        our_median = statistics.median(our_times)
        ratios = [theirs / own for own, theirs in zip(our_times, peer_times[fastest])]
        print(
            f"{name}: {our_median:.3g} {unit}, peer {medians[fastest]:.3g} {unit}:",
            f"{medians[fastest] / our_median:.1f} times as fast ({min(ratios):.1f} to {max(ratios):.1f})",
        )
        for form in peers:
            print(f"  {form}: {medians[form]:.3g} {unit}", *errors[form], sep="; ", flush=True)


def require_within_limits(subject: str, errors: list[Error]) -> None:
    for error in errors:
        if np.isnan(error.size) or error.size > error.limit:
            raise SystemExit(f"{subject} gave a wrong output, so its time means nothing: {error}.")


def timed(work: Callable[[], T]) -> Timed[T]:
    """The work's output and its seconds."""
    start = time.perf_counter()
    output = work()
    return Timed(time.perf_counter() - start, output)


def relative_difference(theirs: np.ndarray, ours: np.ndarray) -> float:
    """The largest difference, as a share of our largest value. It is infinite if the shapes differ."""
    if theirs.shape != ours.shape:
        return np.inf
    return float(np.abs(theirs - ours).max() / np.abs(ours).max())


def read(path: Path, dataset: str) -> np.ndarray:
    with h5py.File(path) as file:
        return file[dataset][()]


def public_recording(name: str, purpose: str) -> Path | None:
    """A file among the public recordings; if it is not there, says what is skipped."""
    folder = os.environ.get("EEGGPU_RECORDINGS")
    if folder and Path(folder, name).exists():
        return Path(folder, name)
    print(f"Skipped {purpose}: set EEGGPU_RECORDINGS to the folder that holds {name}.")
    return None


def option_parser(description: str) -> argparse.ArgumentParser:
    """The options that every script has."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="small sizes and one round: every check, but no figure")
    parser.add_argument(
        "--threads",
        type=int,
        default=numba.config.NUMBA_NUM_THREADS,
        choices=range(1, numba.config.NUMBA_NUM_THREADS + 1),
        metavar="N",
        help="for EegGpu and for every peer (default: every core)",
    )
    return parser


@contextmanager
def open_bench(options: argparse.Namespace) -> Iterator[Bench]:
    """Gives every library the same threads as EegGpu. Call it after the imports: it reaches only loaded libraries."""
    mne.set_log_level("error")
    cv2.setNumThreads(options.threads)
    numba.set_num_threads(options.threads)
    threadpoolctl.threadpool_limits(options.threads)
    blas = max(pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas")
    print(
        f"Threads: EegGpu {options.threads}, BLAS {blas}, OpenCV {cv2.getNumThreads()},",
        f"Numba {numba.get_num_threads()}, parallel peers {options.threads}",
    )
    if options.quick:
        print("Quick run: the sizes are small, so the figures are not those of the docs.")
    with tempfile.TemporaryDirectory() as folder:
        yield Bench(options.quick, options.threads, Path(folder))
