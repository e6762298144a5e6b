"""Time and memory of reading GDF, CNT, MFF and XDF, and of writing other tools' formats, at two lengths.

Each file has 64 channels of noise at 1,000 Hz. Memory is flat if the longer file takes no more than the shorter.
"""
import shutil
import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from harness import Bench, open_bench, option_parser

CHANNELS = 64
RATE = 1000
SECOND = np.random.default_rng(1).normal(0, 200, (CHANNELS, RATE))
LABELS = [f"E{number + 1}".encode() for number in range(CHANNELS)]


def repeat(file: BinaryIO, piece: bytes, seconds: int) -> None:
    for _ in range(seconds):
        file.write(piece)


def write_gdf(path: Path, seconds: int) -> None:
    head = b"GDF 2.10".ljust(184, b"\0") + struct.pack("<H50xqIII", CHANNELS + 1, seconds, 1, 1, CHANNELS)
    fields = [("80x",), ("6x",), ("H", 4275), ("d", -1), ("d", 1), ("d", -1), ("d", 1), ("80x",), ("I", RATE), ("I", 3)]
    signals = b"".join(struct.pack("<" + form, *value) * CHANNELS for form, *value in fields)  # type: ignore
    with open(path, "wb") as file:
        file.write(head + b"".join(label.ljust(16) for label in LABELS) + signals + bytes(32 * CHANNELS))
        repeat(file, SECOND.astype("<i2").tobytes(), seconds)


def write_cnt(path: Path, seconds: int) -> None:
    table = 900 + 75 * CHANNELS + 4 * CHANNELS * RATE * seconds
    with open(path, "wb") as file:
        file.write(struct.pack("<370sH4xH508xIfi2x", b"Version 3.0", CHANNELS, RATE, table, 0, 1))
        file.write(b"".join(struct.pack("<59sf8xf", label, 20.48, 1) for label in LABELS))
        repeat(file, SECOND.T.astype("<i4").tobytes(), seconds)
        file.write(struct.pack("<Bii", 2, 0, 0))


def write_mff(path: Path, seconds: int) -> None:
    path.mkdir()
    offsets = [4 * RATE * channel for channel in range(CHANNELS)]
    words = [1, 20 + 8 * CHANNELS, 4 * SECOND.size, CHANNELS, *offsets, *[RATE << 8 | 32] * CHANNELS, 0]
    with open(path / "signal1.bin", "wb") as file:
        repeat(file, np.array(words, "<i4").tobytes() + SECOND.astype("<f4").tobytes(), seconds)


def write_xdf(path: Path, seconds: int) -> None:
    def chunk(tag: int, content: bytes) -> bytes:
        return struct.pack("<BIHI", 4, len(content) + 6, tag, 1) + content

    header = (f"<info><channel_count>{CHANNELS}</channel_count><nominal_srate>{RATE}</nominal_srate>"
              "<channel_format>float32</channel_format></info>")
    samples = b"".join(b"\0" + sample.tobytes() for sample in SECOND.T.astype("<f4"))
    with open(path, "wb") as file:
        file.write(b"XDF:" + chunk(2, header.encode()))
        repeat(file, chunk(3, struct.pack("<BI", 4, RATE) + samples), seconds)


def convert(bench: Bench, source: Path, target: Path) -> None:
    run = bench.eeggpu("convert", source, "--unit", "uV", "-o", target, "--overwrite")
    print(f"  {source.suffix} to {target.suffix}: {run.seconds:.1f} s, {run.megabytes:.0f} MB", flush=True)


def main(bench: Bench) -> None:
    longest = bench.size(full=3600, quick=60)
    for seconds in longest // 6, longest:
        print(f"{seconds:,} s:")
        folder = bench.folder / str(seconds)
        folder.mkdir()
        for extension, write in ("gdf", write_gdf), ("cnt", write_cnt), ("mff", write_mff), ("xdf", write_xdf):
            write(folder / f"a.{extension}", seconds)
            convert(bench, folder / f"a.{extension}", folder / "a.h5")
        for name in "b-raw.fif", "b.edf", "b.vhdr", "b.set":
            convert(bench, folder / "a.gdf", folder / name)
        shutil.rmtree(folder)


if __name__ == "__main__":
    with open_bench(option_parser(__doc__).parse_args()) as opened:
        main(opened)
