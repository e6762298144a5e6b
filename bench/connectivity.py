"""A fixed model against statsmodels, and adaptive DTF with surrogates against batched NumPy.

Fixed: both sides fit one autoregression, with a constant, by least squares, and take PDC (Baccalá and Sameshima,
2001) and DTF (Kamiński and Blinowska, 1991) at the same frequencies. EegGpu also tests stability and the residuals.

Adaptive: both run a Kalman filter, and test its DTF against as many surrogates, each side drawing its own. One peer
has the usual method, a filter for each phase-randomized copy of the data. The other has EegGpu's, in which surrogates
flip the innovations' signs and share the data's filter. Each takes the faster of one batch with all the threads in
BLAS, and a batch for each thread.
"""
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable, Iterator

import h5py
import numpy as np
import threadpoolctl
from scipy.linalg.blas import sger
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

    def update(self, time: int) -> tuple[np.ndarray, np.ndarray]:
        """Learns one sample. Returns its regressors as columns, and the gains as rows."""
        batch, _, size = self.weights.shape
        diagonal = np.arange(size)
        past = self.signals[:, time - ADAPTIVE_ORDER:time][:, ::-1].reshape(batch, size, 1)
        self.covariance[:, diagonal, diagonal] += self.drift
        spread = self.covariance @ past
        gain = spread.transpose(0, 2, 1) / (1 + past.transpose(0, 2, 1) @ spread)
        innovation = self.signals[:, time, :, None] - self.weights @ past
        self.weights += innovation * gain
        self.covariance -= spread * gain
        return past, gain

    def transfer(self, frequencies: np.ndarray) -> np.ndarray:
        """As [batch, frequency, target, source]."""
        batch, channels, _ = self.weights.shape
        coefficients = self.weights.reshape(batch, channels, ADAPTIVE_ORDER, channels).transpose(0, 2, 1, 3)
        return np.linalg.inv(whitening_filters(coefficients, frequencies))


@dataclass
class AdaptiveProblem:
    """The data and the fixed model's residuals as [time, channel], both over the scales of the innovations."""

    data: np.ndarray
    innovations: np.ndarray
    scales: np.ndarray
    frequencies: np.ndarray

    def steps(self) -> Iterator[range]:
        """The samples up to each measurement. The first waits for one memory."""
        settled = ADAPTIVE_ORDER + MEMORY_SAMPLES
        ends = settled + np.arange(1, TIME_POINTS + 1) * (len(self.data) - settled) // TIME_POINTS
        return map(range, [ADAPTIVE_ORDER, *ends], ends)

    def dtf(self, transfer: np.ndarray) -> np.ndarray:
        return shares(transfer / self.scales, axis=-1)


Method = Callable[[AdaptiveProblem, slice], AdaptiveDtf]


def draw_surrogates(data: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Each channel's spectrum with random phases (Theiler et al., 1992), as [surrogate, time, channel]."""
    spectrum = np.abs(np.fft.rfft(data, axis=0))
    turns = np.random.default_rng(seed).random((count, *spectrum.shape))
    return np.fft.irfft(spectrum * np.exp(2j * np.pi * turns), len(data), axis=1)


def with_random_phases(problem: AdaptiveProblem, surrogates: slice) -> AdaptiveDtf:
    drawn = draw_surrogates(problem.data, count=surrogates.stop - surrogates.start, seed=surrogates.start)
    filters = KalmanFilters(np.concatenate([problem.data[None], drawn]).astype("f4"))
    values = []
    reached = []
    for times in problem.steps():
        for time in times:
            filters.update(time)
        dtf = problem.dtf(filters.transfer(problem.frequencies))
        values.append(dtf[0].copy())
        reached.append((dtf[1:] >= dtf[0]).sum(axis=0))
    return AdaptiveDtf(np.array(values), np.array(reached))


def with_flipped_signs(problem: AdaptiveProblem, surrogates: slice) -> AdaptiveDtf:
    samples, channels = problem.data.shape
    count = surrogates.stop - surrogates.start
    signs = np.random.default_rng(surrogates.start).choice(np.array([-1, 1], "f4"), (samples, count))
    turns = np.outer(problem.frequencies / RATE, np.arange(1, ADAPTIVE_ORDER + 1))
    phases = np.exp(-2j * np.pi * turns).astype("c8")
    filters = KalmanFilters(problem.data[None])

    # As [lag and source, target and surrogate], so that each product is one large one.
    errors = np.zeros((ADAPTIVE_ORDER * channels, channels * count), "f4")
    values = []
    reached = []
    for times in problem.steps():
        for time in times:
            past, gain = filters.update(time)
            surprise = np.outer(problem.innovations[time], signs[time]).ravel() - past.ravel() @ errors
            errors = sger(1, surprise, gain.ravel(), a=errors.T, overwrite_a=True).T
        transfer = filters.transfer(problem.frequencies)[0]
        values.append(problem.dtf(transfer))
        reached.append([count_reached(one, lags, errors) for one, lags in zip(transfer, phases)])
    return AdaptiveDtf(np.array(values), np.array(reached))


def count_reached(transfer: np.ndarray, phases: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """At one frequency: an error dA of the coefficients changes the transfer function H by H dA H."""
    channels = len(transfer)
    weights = np.kron(phases, transfer.T)
    real, imaginary = np.split(np.vstack([weights.real, weights.imag]) @ errors, 2)
    changes = transfer @ (real + 1j * imaginary).reshape(channels, channels, -1)
    return (np.abs(changes) >= np.abs(transfer.T)[..., None]).sum(axis=-1).T


def fit_adaptive(method: Method, data: np.ndarray, frequencies: np.ndarray, surrogates: int, team: Team) -> AdaptiveDtf:
    residuals = np.pad(VAR(data).fit(ADAPTIVE_ORDER).resid, [(ADAPTIVE_ORDER, 0), (0, 0)])
    equations = len(data) - ADAPTIVE_ORDER
    restored = residuals * np.sqrt(equations / (equations - ADAPTIVE_ORDER * data.shape[1] - 1))
    scales = restored[ADAPTIVE_ORDER:].std(axis=0)
    scaled, innovations = (np.divide(values, scales, dtype="f4") for values in (data, restored))
    problem = AdaptiveProblem(scaled, innovations, scales.astype("f4"), frequencies)
    batches = team.map(partial(method, problem), team.split(surrogates))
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


def check_dtf(result: Path, theirs: AdaptiveDtf) -> list[Error]:
    difference = relative_difference(theirs.values, read(result, "connectivity/dtf").T)
    return [Error("DTF differs by", difference, MOST_ADAPTIVE_DIFFERENCE)]


def check_dtf_and_chances(result: Path, surrogates: int, theirs: AdaptiveDtf) -> list[Error]:
    our_reached = np.round(read(result, "connectivity/dtf_p").T * (surrogates + 1)) - 1

    # If both counts are binomial with one chance, this is the variance of their difference.
    chance = (our_reached + theirs.reached) / (2 * surrogates)
    expected_variance = 2 * surrogates * np.mean(chance * (1 - chance))
    scatter = np.sqrt(np.mean((theirs.reached - our_reached) ** 2) / expected_variance)
    return [*check_dtf(result, theirs), Error("p-values differ, in units of chance, by", scatter, MOST_P_VALUE_SCATTER)]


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

    def peer(method: Method, team: Team) -> Timed[AdaptiveDtf]:
        frequencies = read(result, "connectivity/frequencies")
        with threadpoolctl.threadpool_limits(bench.threads // team.size, user_api="blas"):
            return timed(lambda: fit_adaptive(method, data, frequencies, surrogates, team))

    checks = {
        with_random_phases: partial(check_dtf, result),
        with_flipped_signs: partial(check_dtf_and_chances, result, surrogates),
    }
    for method, check in checks.items():
        bench.compare(
            f"adaptive DTF, {channels} channels, {surrogates} surrogates, against NumPy {method.__name__}",
            ours=lambda: bench.eeggpu(*command, "--surrogates", surrogates).seconds,
            peers={form: partial(peer, method, team) for form, team in bench.teams().items()},
            check=check,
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
