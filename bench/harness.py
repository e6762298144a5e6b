"""What the comparisons share: running eeggpu as a whole process, and timing it in turn with a peer."""
import json
import os
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

BUILT = Path(__file__).parent.parent / "src/EegGpu.Cli/bin/Release/net10.0/EegGpu.Cli"
EEGGPU = os.environ.get("EEGGPU", str(BUILT))


@dataclass
class Run:
    seconds: float
    megabytes: float
    summary: Any


def eeggpu(*arguments: object) -> Run:
    """Runs a command, start-up included. GNU time gives its peak memory, free of this process's own."""
    with tempfile.NamedTemporaryFile("r") as memory:
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", memory.name, EEGGPU, *map(str, arguments), "--json", "--quiet"],
                              capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode:
            raise SystemExit(done.stderr)
        return Run(seconds, int(memory.read()) / 1000, json.loads(done.stdout))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(name: str, ours: Callable[[], float], peer: Callable[[], float], rounds: int = 3, unit: str = "s") -> None:
    """Alternates the two, so that a noisy machine slows both, and prints the medians of the times that they return."""
    pairs = [(ours(), peer()) for _ in range(rounds)]
    mine, theirs = (statistics.median(times) for times in zip(*pairs))
    ratios = sorted(other / own for own, other in pairs)
    print(f"{name}: {mine:.3g} {unit}, peer {theirs:.3g} {unit}: {theirs / mine:.1f} times as fast ({ratios[0]:.1f} to {ratios[-1]:.1f})",
          flush=True)
