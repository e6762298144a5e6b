"""Sums a log of the stand-in by kernel: counts.py LOG."""
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Kernel:
    """Sums over its launches, but for the most threads and the longest chain of any."""

    launches: int = 0
    threads: int = 0
    requests: int = 0
    sectors: int = 0
    lines: int = 0
    chain: int = 0

    def add(self, launch: dict[str, str]) -> None:
        self.launches += 1
        self.threads = max(self.threads, int(launch["threads"]))
        self.requests += int(launch["requests"])
        self.sectors += int(launch["sectors"])
        self.lines += int(launch["lines"])
        self.chain = max(self.chain, int(launch["chain"]))

    @property
    def sectors_a_request(self) -> float:
        return self.sectors / max(1, self.requests)


class Counts:
    """The calls by their kind, each kernel by its name, and all the kernels together."""

    def __init__(self, log: Path) -> None:
        self.calls: Counter[str] = Counter()
        self.kernels: dict[str, Kernel] = defaultdict(Kernel)
        self.total = Kernel()
        for line in log.read_text().splitlines() if log.exists() else []:
            kind, *fields = line.split()
            self.calls[kind] += 1
            if kind == "launch":
                launch = dict(field.split("=") for field in fields)
                self.kernels[launch["name"].removeprefix("Kernel_")].add(launch)
                self.total.add(launch)

    def __str__(self) -> str:
        rows = [f"{'kernel':36}{'launches':>9}{'threads':>10}{'sectors a request':>19}{'lines':>12}{'chain':>10}"]
        for name, one in [*sorted(self.kernels.items(), key=lambda item: -item[1].lines), ("all", self.total)]:
            sizes = f"{one.launches:9}{one.threads:10}"
            rows.append(f"{name:36}{sizes}{one.sectors_a_request:19.1f}{one.lines:12}{one.chain:10}")
        return "\n".join([*rows, str(dict(self.calls))])


if __name__ == "__main__":
    print(Counts(Path(sys.argv[1])))
