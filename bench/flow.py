"""Horn-Schunck against OpenCV with NumPy, and block matching against a parallel Numba full search, on the same frames."""
import tempfile
from typing import Callable

import cv2
import h5py
import numba
import numpy as np

from harness import compare, eeggpu, seconds

MEAN = np.array([[1, 2, 1], [2, 0, 2], [1, 2, 1]], "f4") / 12
ALONG = np.array([[-1, 1], [-1, 1]], "f4") / 4


def horn_schunck(frames: np.ndarray, iterations: int) -> None:
    before = cv2.GaussianBlur(frames[0], (7, 7), 1)
    for frame in frames[1:]:
        after = cv2.GaussianBlur(frame, (7, 7), 1)
        both = before + after
        x, y, t = cv2.filter2D(both, -1, ALONG), cv2.filter2D(both, -1, ALONG.T), cv2.filter2D(after - before, -1, abs(ALONG))
        inverse = 1 / (1 + x * x + y * y)
        push = t * inverse
        u, v = -x * push, -y * push
        for _ in range(1, iterations):
            u, v = cv2.filter2D(u, -1, MEAN), cv2.filter2D(v, -1, MEAN)
            push = (x * u + y * v + t) * inverse
            u -= x * push
            v -= y * push
        before = after


@numba.njit(parallel=True, fastmath=True)
def match(first: np.ndarray, padded: np.ndarray) -> np.ndarray:
    blocks = len(first) // 8
    found = np.zeros((blocks, blocks, 2), np.int32)
    for row in numba.prange(blocks):
        for column in range(blocks):
            least = np.float32(np.inf)
            for down in range(9):
                for right in range(9):
                    total = np.float32(0)
                    for y in range(8 * row, 8 * row + 8):
                        for x in range(8):
                            total += abs(first[y, 8 * column + x] - padded[y + down, 8 * column + right + x])
                    if total < least:
                        least = total
                        found[row, column, 0], found[row, column, 1] = right - 4, down - 4
    return found


def block_matching(frames: np.ndarray) -> None:
    for first, second in zip(frames, frames[1:]):
        match(first, np.pad(second, 4, "edge"))


def main(folder: str) -> None:
    wave, maps = f"{folder}/wave.h5", f"{folder}/maps.h5"
    eeggpu("simulate", "wave", "-o", wave)
    for size in (351, 702):
        eeggpu("map", wave, "--size", size, "--to", 0.08, "-o", maps, "--overwrite")
        with h5py.File(maps) as file:
            frames = np.nan_to_num(file["maps/frames"][()] * np.float32(127.5 / file["maps/range"][0]))
        block_matching(frames[:2])

        def race(name: str, peer: Callable[[], None], *options: object) -> None:
            compare(f"{size} pixels, {name}", lambda: 1e3 * eeggpu("flow", wave, "--size", size, *options).summary["motion_seconds"],
                    lambda: 1e3 * seconds(peer) / (len(frames) - 1), unit="ms a pair")

        race("Horn-Schunck, 1 iteration", lambda: horn_schunck(frames, 1))
        race("Horn-Schunck, 100 iterations", lambda: horn_schunck(frames, 100), "--iterations", 100)
        race("block matching", lambda: block_matching(frames), "--method", "block")

    for duration in (2, 20):
        eeggpu("simulate", "wave", "--duration", duration, "--noise", 0.1, "-o", wave, "--overwrite")
        for method in ("horn-schunck", "block"):
            run = eeggpu("flow", wave, "--method", method, "-o", maps, "--overwrite")
            print(f"{250 * duration} frames, {method}: {250 * duration / run.seconds:.0f} a second for the whole process,",
                  f"{run.megabytes:.0f} MB with {250 * duration * 44 * 44 * 8 / 1e6:.0f} MB of vectors")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
