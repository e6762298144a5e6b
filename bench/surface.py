"""The error and speed of surface on 128 channels at 2,048 Hz, against a median filter with a spline, and the same fit in SciPy."""
import sys
import tempfile

import h5py
import numpy as np
from mne.channels.interpolation import _make_interpolation_matrix
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.ndimage import median_filter
from scipy.sparse.linalg import splu

from harness import compare, eeggpu, seconds

RATE, SIDE = 2048, 34
SPLINE = BSpline(np.arange(-2.0, SIDE + 1).clip(0, SIDE - 2), np.eye(SIDE), 2)


def bases(parameters: np.ndarray, weights: np.ndarray) -> list[sparse.csr_matrix]:
    """The weighted bases and their two slopes."""
    first = np.minimum(parameters.astype(int), SIDE - 3)[..., None] + np.arange(3)
    (u, v), (by_u, by_v) = (np.take_along_axis(SPLINE(parameters, order), first, -1) for order in (0, 1))
    columns = (first[0][:, :, None] * SIDE + first[1][:, None]).ravel()
    starts, shape = np.arange(0, len(columns) + 1, 9), (len(u), SIDE ** 2)
    return [sparse.csr_matrix(((a[:, :, None] * b[:, None]).ravel() * weights[columns], columns, starts), shape)
            for a, b in ((u, v), (by_u, v), (u, by_v))]


def fit(start: np.ndarray, points: np.ndarray, parameters: np.ndarray, roughness: sparse.csr_matrix) -> np.ndarray:
    """One window: 15 turns of a Newton step and a sparse solve. It does not check its steps, which favours it."""
    net = np.c_[start[:, :3], np.ones(len(start))]
    for iteration in range(15):
        if iteration:
            place, *slopes = (basis @ net for basis in bases(parameters, start[:, 3]))
            surface = place[:, :3] / place[:, 3:]
            tangents = np.stack([(slope[:, :3] - surface * slope[:, 3:]) / place[:, 3:] for slope in slopes], axis=1)
            step = np.linalg.solve(tangents @ tangents.transpose(0, 2, 1), tangents @ (points - surface)[..., None])
            parameters = (parameters + step[..., 0].T).clip(0, SIDE - 2)
        design = bases(parameters, start[:, 3])[0]
        design = sparse.diags(0.5 / np.asarray(design.sum(axis=1)).ravel()) @ design
        solver = splu((design.T @ design + roughness).tocsc(), permc_spec="MMD_AT_PLUS_A")
        net[:, :3] = start[:, :3] + solver.solve(design.T @ (0.5 * points - design @ start[:, :3]))
    return net


def peer_seconds(result: str) -> float:
    """A second of EEG is 256 windows; four are timed."""
    with h5py.File(result) as file:
        start, points = file["surface/control_net"][()].reshape(-1, 4).astype(float), file["surface/points"][()]
    nearest = np.argmin(np.linalg.norm(points[:, None] - start[:, :3], axis=2), axis=1)
    bend = np.pad(np.diff(np.eye(SIDE), 2, axis=0), ((1, 1), (0, 0)))
    rough = 0.2 * (sparse.kron(bend, np.eye(SIDE)) + sparse.kron(np.eye(SIDE), bend)).tocsr()
    rough.eliminate_zeros()
    parameters = (np.array([nearest // SIDE, nearest % SIDE]) - 0.5).clip(0, SIDE - 2)
    return 64 * seconds(lambda: [fit(start, points, parameters, rough.T @ rough) for _ in range(4)])


def five_states(folder: str) -> None:
    """200 half-second trials, each one of five faint smooth patterns under white noise."""
    path, random = f"{folder}/states.h5", np.random.default_rng(1)
    eeggpu("simulate", "wave", "--channel-count", 32, "--sfreq", 128, "--duration", 100, "--noise", 0, "-o", path)
    states = random.permutation(np.arange(200) % 5)
    with h5py.File(path, "a") as file:
        group = file["recording"]
        patterns = np.sin(30 * group["positions"][:, :1] + 1.25 * np.repeat(states, 64))
        group["data"][:] = 1e-6 * (0.08 * patterns + random.normal(size=patterns.shape))
        group.pop("events", None)
        group["events/onset"], group["events/label"] = np.arange(200) / 2, [f"state {state}" for state in states]
    for options in ((), ("--shuffle",)):
        rows = eeggpu("classify", path, "--to", 0.49, "--bands", "broadband", *options).summary["accuracies"]
        print("five states", *options, "(raw, fitted, noisy raw, noisy fitted):", *(f"{row['share']:.0%}" for row in rows))


def main(folder: str, long_seconds: int) -> None:
    path, output = f"{folder}/in.h5", f"{folder}/out.h5"
    eeggpu("simulate", "wave", "--channel-count", 128, "-o", f"{folder}/cap.h5")
    with h5py.File(f"{folder}/cap.h5") as file:
        positions = file["recording/positions"][()]
    unit, random = (positions - [0, 0, 0.04]) / 0.09, np.random.default_rng(1)

    def write(data: np.ndarray, repeats: int = 1) -> None:
        with h5py.File(path, "w") as file:
            stored = file.create_dataset("recording/data", (128, repeats * data.shape[1]), "f4")
            for first in range(0, stored.shape[1], data.shape[1]):
                stored[:, first:first + data.shape[1]] = data
            file["recording/channels"], file["recording/positions"] = [f"E{i}" for i in range(128)], positions
            file["recording"].attrs["sfreq"] = RATE

    def surface(data: np.ndarray, *options: object) -> np.ndarray:
        write(data)
        eeggpu("surface", path, "-o", output, "--overwrite", *options)
        with h5py.File(output) as file:
            return file["recording/data"][()]

    # Six dipoles in a uniform medium, with noise from 1 to 30 Hz as their time courses.
    away = unit[:, None] - 0.6 * unit[random.choice(128, 6)]
    gains = np.sum(away * random.normal(size=(6, 3)), axis=2) / np.linalg.norm(away, axis=2) ** 3
    spectra = np.fft.rfft(random.normal(size=(6, 2 * RATE))) * (abs(np.arange(RATE + 1) / 2 - 15.5) <= 14.5)
    clean = gains @ np.fft.irfft(spectra)
    clean *= 1e-5 / clean.std()
    noisy = clean + 1e-6 * random.normal(size=clean.shape) + 1e-4 * random.choice([-1, 0, 1], clean.shape, p=[0.025, 0.95, 0.025])
    full, fast = surface(noisy), surface(noisy, "--fast")
    spline = _make_interpolation_matrix(unit, unit) @ median_filter(noisy, (1, 9))
    for name, error in (("full", full - clean), ("fast", fast - clean), ("fast from full", fast - full),
                        ("median and spline", spline - clean), ("clean input", surface(clean) - clean)):
        print(f"{name}: {100 * np.sqrt(np.mean(error ** 2)) / 1e-5:.2f}% of the signal")
    for hertz in (20, 40, 80, 100):
        tone = 1e-6 * gains[:, :1] * np.sin(2 * np.pi * hertz * np.arange(RATE) / RATE)
        print(f"gain at {hertz} Hz: {np.vdot(surface(tone, '--fast'), tone) / np.vdot(tone, tone):.2f}")

    write(noisy, 5)
    arguments = ("surface", path, "-o", output, "--overwrite")
    compare("the full fit, whole process", lambda: eeggpu(*arguments).seconds / 10, lambda: peer_seconds(output), unit="s a second")
    for duration in (long_seconds // 10, long_seconds):
        write(np.tile(noisy, 15), duration // 30)
        run = eeggpu(*arguments, "--fast")
        print(f"--fast, {duration} s: {duration / run.seconds:.0f} times real time, {run.megabytes:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        five_states(scratch)
        main(scratch, int(sys.argv[1]) if len(sys.argv) > 1 else 3600)
