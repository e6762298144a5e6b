"""A fixed model against statsmodels, and adaptive DTF with surrogates against the same algorithm in batched NumPy."""
import tempfile

import h5py
import numpy as np
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from harness import compare, eeggpu, seconds

RATE = 250


def write(path: str, channels: int, duration: int) -> np.ndarray:
    noise = np.random.default_rng(1).normal(0, 1e-6, (channels, duration * RATE))
    data = lfilter([1], [1, -1.2, 0.5], noise + 0.4 * np.roll(noise, (1, 2), (0, 1))).astype("f4")
    with h5py.File(path, "w") as file:
        file["recording/data"], file["recording/channels"] = data, [f"X{i}" for i in range(channels)]
        file["recording"].attrs["sfreq"] = RATE
    return (data - data.mean(axis=1, keepdims=True)).T.astype(float) * 1e6


def filters(coefficients: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """From [..., lag, target, source] to [..., frequency, target, source]."""
    phases = np.exp(-2j * np.pi * np.outer(frequencies / RATE, np.arange(1, coefficients.shape[-3] + 1)))
    flat = phases @ coefficients.reshape(*coefficients.shape[:-2], -1)
    return np.eye(coefficients.shape[-1]) - flat.reshape(*flat.shape[:-1], *coefficients.shape[-2:])


def shares(matrices: np.ndarray, axis: int) -> np.ndarray:
    sizes = np.abs(matrices)
    return sizes / np.linalg.norm(sizes, axis=axis, keepdims=True)


def fixed(data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    matrices = filters(VAR(data).fit(10).coefs, np.linspace(0, RATE / 2, 129))
    return shares(matrices, -2), shares(np.linalg.inv(matrices), -1)


def adaptive(data: np.ndarray, order: int, surrogates: int, points: int = 100) -> tuple[np.ndarray, np.ndarray]:
    samples, channels = data.shape
    scales = np.sqrt(np.diag(VAR(data).fit(order).sigma_u))
    spectrum = np.abs(np.fft.rfft(data / scales, axis=0))
    turns = np.random.default_rng(1).random((surrogates, *spectrum.shape))
    batch = np.concatenate([data[None] / scales, np.fft.irfft(spectrum * np.exp(2j * np.pi * turns), samples, axis=1)]).astype("f4")
    size, variance = channels * order, np.mean(batch[0] ** 2)
    weights, covariance = np.zeros((len(batch), channels, size), "f4"), np.tile(np.eye(size, dtype="f4"), (len(batch), 1, 1))
    covariance *= min(1.0, 100 / float(variance))

    def track(start: int, end: int) -> None:
        for time in range(start, end):
            past = batch[:, time - order:time][:, ::-1].reshape(-1, size, 1)
            covariance[:, range(size), range(size)] += 1 / (np.sqrt(variance) * RATE ** 2)
            gain = covariance @ past
            share = gain.transpose(0, 2, 1) / (1 + past.transpose(0, 2, 1) @ gain)
            weights[:] += (batch[:, time, :, None] - weights @ past) * share
            covariance[:] -= gain * share

    track(order, order + 500)
    ends = order + np.arange(points + 1) * (samples - order) // points
    values, reached = [], []
    for start, end in zip(ends, ends[1:]):
        track(start, end)
        coefficients = weights.reshape(-1, channels, order, channels).transpose(0, 2, 1, 3)
        dtf = shares(np.linalg.inv(filters(coefficients, (np.arange(32) + 0.5) * RATE / 64)) / scales, -1)
        values.append(dtf[0].copy())
        reached.append((dtf >= dtf[0]).mean(axis=0))
    return np.array(values), np.array(reached)


def main(folder: str) -> None:
    path, output = f"{folder}/in.h5", f"{folder}/out.h5"
    data = write(path, 64, 60)
    arguments: tuple[object, ...] = ("connectivity", path, "-o", output, "--overwrite")
    model = (*arguments, "--order", 10, "--measure", "pdc,dtf")
    compare("64 channels, order 10, PDC and DTF, the whole process", lambda: eeggpu(*model).seconds, lambda: seconds(lambda: fixed(data)))
    compare("the same, reading and analysis alone", lambda: eeggpu(*model).summary["seconds"], lambda: seconds(lambda: fixed(data)))

    data = write(path, 19, 10)
    arguments += ("--order", 5, "--adaptive", "kalman", "--surrogates")
    compare("adaptive DTF, 19 channels, 200 surrogates", lambda: eeggpu(*arguments, 200).seconds,
            lambda: seconds(lambda: adaptive(data, 5, 200)), rounds=1)
    with h5py.File(output) as file:
        print("  largest difference:", np.abs(file["connectivity/dtf"][()] - adaptive(data, 5, 1)[0].T).max())
    print("  memory with 300 and 1,500 surrogates:", *(f"{eeggpu(*arguments, count).megabytes:.0f} MB" for count in (300, 1500)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
