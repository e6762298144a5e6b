"""A fixed model against statsmodels, and adaptive DTF with surrogates against the same algorithm in batched NumPy.

Fixed: both sides fit one autoregression, with a constant, by least squares, and take PDC (Baccalá and Sameshima,
2001) and DTF (Kamiński and Blinowska, 1991) at the same frequencies. EegGpu also tests stability and the residuals.

Adaptive: both run a Kalman filter on the data and on as many phase-randomized surrogates, each side drawing its own.
The peer is the faster of one batch with all the threads in BLAS, and a batch for each thread.
"""
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import threadpoolctl
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

from harness import Bench, Error, Team, Timed, open_bench, option_parser, read, relative_difference, timed

RATE = 250
MICROVOLTS = 1e6

# Each channel resonates, and takes this share of the channel before's noise two samples late.
RESONANCE = (1, -1.2, 0.5)
COUPLING = 0.4

FIXED_ORDER = 10
ADAPTIVE_ORDER = 5

# EegGpu's defaults for an adaptive model.
TIME_POINTS = 100
MEMORY_SAMPLES = RATE
WARM_UP_SAMPLES = 500
VAGUEST_START = 100

# Coefficients are float64 on both sides, measures are stored as float32, and the Kalman filters work in float32.
MOST_COEFFICIENT_DIFFERENCE = 1e-9
MOST_MEASURE_DIFFERENCE = 1e-5
MOST_ADAPTIVE_DIFFERENCE = 1e-3

# The two sides' p-values differ by the chance of their surrogates, whose expected size is 1.
MOST_P_VALUE_SCATTER = 1.3


@dataclass
class FixedModel:
    """Coefficients as [lag, target, source], and measures as [frequency, target, source]."""

    coefficients: np.ndarray
    pdc: np.ndarray
    dtf: np.ndarray


@dataclass
class AdaptiveDtf:
    """The data's DTF, and how many surrogates reached it, as [time, frequency, target, source]."""

    values: np.ndarray
    reached: np.ndarray


def write_recording(path: Path, channels: int, seconds: int) -> np.ndarray:
    """Returns the data for the peers: [time, channel], in microvolts, with a mean of zero."""
    noise = np.random.default_rng(1).normal(0, 1 / MICROVOLTS, (channels, seconds * RATE))
    coupled = noise + COUPLING * np.roll(noise, shift=(1, 2), axis=(0, 1))
    volts = lfilter([1], RESONANCE, coupled).astype("f4")
    with h5py.File(path, "w") as file:
        file["recording/data"] = volts
        file["recording/channels"] = [f"X{channel}" for channel in range(channels)]
        file["recording"].attrs["sfreq"] = RATE
    data = MICROVOLTS * volts.T.astype(float)
    return data - data.mean(axis=0)


def whitening_filters(coefficients: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """From [..., lag, target, source] to [..., frequency, target, source], in the coefficients' precision."""
    *batch, order, channels, _ = coefficients.shape
    phases = np.exp(-2j * np.pi * np.outer(frequencies / RATE, np.arange(1, order + 1)))
    phases = phases.astype(np.result_type(coefficients, np.complex64))
    spectra = phases @ coefficients.reshape(*batch, order, -1)
    return np.eye(channels, dtype=coefficients.dtype) - spectra.reshape(*batch, -1, channels, channels)


def shares(matrices: np.ndarray, axis: int) -> np.ndarray:
    sizes = np.abs(matrices)
    return sizes / np.linalg.norm(sizes, axis=axis, keepdims=True)


def fit_fixed(data: np.ndarray, frequencies: np.ndarray) -> FixedModel:
    coefficients = VAR(data).fit(FIXED_ORDER).coefs
    filters = whitening_filters(coefficients, frequencies)
    return FixedModel(coefficients, pdc=shares(filters, axis=-2), dtf=shares(np.linalg.inv(filters), axis=-1))


class KalmanFilters:
    """Autoregressions whose coefficients follow a random walk, one for each of the signals [batch, time, channel]."""

    def __init__(self, signals: np.ndarray) -> None:
        batch, _, channels = signals.shape
        size = channels * ADAPTIVE_ORDER
        variance = float(np.mean(signals[0] ** 2))
        self.signals = signals
        self.drift = 1 / (np.sqrt(variance) * MEMORY_SAMPLES ** 2)
        self.weights = np.zeros((batch, channels, size), "f4")
        self.covariance = np.tile(np.eye(size, dtype="f4"), (batch, 1, 1)) * min(1.0, VAGUEST_START / variance)

    def track(self, start: int, end: int) -> None:
        batch, _, size = self.weights.shape
        diagonal = np.arange(size)
        for time in range(start, end):
            past = self.signals[:, time - ADAPTIVE_ORDER:time][:, ::-1].reshape(batch, size, 1)
            self.covariance[:, diagonal, diagonal] += self.drift
            spread = self.covariance @ past
            gain = spread.transpose(0, 2, 1) / (1 + past.transpose(0, 2, 1) @ spread)
            innovation = self.signals[:, time, :, None] - self.weights @ past
            self.weights += innovation * gain
            self.covariance -= spread * gain

    def coefficients(self) -> np.ndarray:
        """As [batch, lag, target, source]."""
        batch, channels, _ = self.weights.shape
        return self.weights.reshape(batch, channels, ADAPTIVE_ORDER, channels).transpose(0, 2, 1, 3)


def draw_surrogates(data: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Each channel's spectrum with random phases (Theiler et al., 1992), as [surrogate, time, channel]."""
    spectrum = np.abs(np.fft.rfft(data, axis=0))
    turns = np.random.default_rng(seed).random((count, *spectrum.shape))
    return np.fft.irfft(spectrum * np.exp(2j * np.pi * turns), len(data), axis=1)


def track_batch(data: np.ndarray, scales: np.ndarray, frequencies: np.ndarray, surrogates: slice) -> AdaptiveDtf:
    """Tracks the data, in units of its innovations, together with some of the surrogates."""
    scaled = data / scales
    drawn = draw_surrogates(scaled, count=surrogates.stop - surrogates.start, seed=surrogates.start)
    filters = KalmanFilters(np.concatenate([scaled[None], drawn]).astype("f4"))
    filters.track(ADAPTIVE_ORDER, ADAPTIVE_ORDER + WARM_UP_SAMPLES)

    ends = ADAPTIVE_ORDER + np.arange(TIME_POINTS + 1) * (len(data) - ADAPTIVE_ORDER) // TIME_POINTS
    values = []
    reached = []
    for start, end in zip(ends, ends[1:]):
        filters.track(start, end)
        transfer = np.linalg.inv(whitening_filters(filters.coefficients(), frequencies))
        dtf = shares(transfer / scales.astype("f4"), axis=-1)
        values.append(dtf[0].copy())
        reached.append((dtf[1:] >= dtf[0]).sum(axis=0))
    return AdaptiveDtf(np.array(values), np.array(reached))


def fit_adaptive(data: np.ndarray, frequencies: np.ndarray, surrogates: int, team: Team) -> AdaptiveDtf:
    scales = np.sqrt(np.diag(VAR(data).fit(ADAPTIVE_ORDER).sigma_u))
    batches = team.map(partial(track_batch, data, scales, frequencies), team.split(surrogates))
    return AdaptiveDtf(batches[0].values, np.sum([batch.reached for batch in batches], axis=0))


def check_fixed(result: Path, model: FixedModel) -> list[Error]:
    coefficients = read(result, "mvar/coefficients").transpose(0, 2, 1)
    pdc = read(result, "connectivity/pdc").T
    dtf = read(result, "connectivity/dtf").T
    return [
        Error("coefficients differ by", relative_difference(model.coefficients, coefficients),
              MOST_COEFFICIENT_DIFFERENCE),
        Error("PDC differs by", relative_difference(model.pdc, pdc), MOST_MEASURE_DIFFERENCE),
        Error("DTF differs by", relative_difference(model.dtf, dtf), MOST_MEASURE_DIFFERENCE),
    ]


def check_adaptive(result: Path, surrogates: int, theirs: AdaptiveDtf) -> list[Error]:
    dtf = read(result, "connectivity/dtf").T
    our_reached = np.round(read(result, "connectivity/dtf_p").T * (surrogates + 1)) - 1

    # If both counts are binomial with one chance, this is the variance of their difference.
    chance = (our_reached + theirs.reached) / (2 * surrogates)
    expected_variance = 2 * surrogates * np.mean(chance * (1 - chance))
    scatter = np.sqrt(np.mean((theirs.reached - our_reached) ** 2) / expected_variance)
    return [
        Error("DTF differs by", relative_difference(theirs.values, dtf), MOST_ADAPTIVE_DIFFERENCE),
        Error("p-values differ, in units of chance, by", scatter, MOST_P_VALUE_SCATTER),
    ]


def race_fixed(bench: Bench, recording: Path, result: Path) -> None:
    channels = bench.size(full=64, quick=16)
    data = write_recording(recording, channels, seconds=bench.size(full=60, quick=20))
    command = ("connectivity", recording, "--order", FIXED_ORDER, "--measure", "pdc,dtf", "-o", result)
    ours = partial(bench.eeggpu, *command)
    ours()
    frequencies = read(result, "connectivity/frequencies")
    peers = {"statsmodels": lambda: timed(lambda: fit_fixed(data, frequencies))}
    check = partial(check_fixed, result)
    name = f"{channels} channels, order {FIXED_ORDER}, PDC and DTF, the whole process"
    bench.compare(name, lambda: ours().seconds, peers, check)
    bench.compare("the same, reading and analysis alone", lambda: ours().summary["seconds"], peers, check)


def race_adaptive(bench: Bench, recording: Path, result: Path) -> None:
    channels = bench.size(full=19, quick=6)
    surrogates = bench.size(full=200, quick=40)
    data = write_recording(recording, channels, seconds=10)
    command = ("connectivity", recording, "--order", ADAPTIVE_ORDER, "--adaptive", "kalman", "-o", result)

    def peer(team: Team) -> Timed[AdaptiveDtf]:
        frequencies = read(result, "connectivity/frequencies")
        with threadpoolctl.threadpool_limits(bench.threads // team.size, user_api="blas"):
            return timed(lambda: fit_adaptive(data, frequencies, surrogates, team))

    bench.compare(
        f"adaptive DTF, {channels} channels, {surrogates} surrogates",
        ours=lambda: bench.eeggpu(*command, "--surrogates", surrogates).seconds,
        peers={form: partial(peer, team) for form, team in bench.teams().items()},
        check=partial(check_adaptive, result, surrogates),
        rounds=1,
    )
    for count in bench.size(full=[300, 1500], quick=[60]):
        print(f"adaptive DTF, {count:,} surrogates: {bench.eeggpu(*command, '--surrogates', count).megabytes:.0f} MB")


def main(bench: Bench) -> None:
    recording = bench.folder / "network.h5"
    result = bench.folder / "links.h5"
    race_fixed(bench, recording, result)
    race_adaptive(bench, recording, result)


if __name__ == "__main__":
    with open_bench(option_parser(__doc__).parse_args()) as opened:
        main(opened)
