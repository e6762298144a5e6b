"""The error and speed of surface on 128 channels at 2,048 Hz, and what the fit does for classify.

The error is set beside those of a running median and a low-pass, and the speed beside the same fit in SciPy.
EegGpu's time is the whole process. The peer's is the fit alone, of one window's points again and again, with no scaling
before it and no reading back after it. The peer is the faster of one process, and one for each thread.
"""
import multiprocessing
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import threadpoolctl
from scipy.ndimage import median_filter
from scipy.signal import butter, sosfiltfilt
from scipy.spatial import cKDTree

import surface_peer
from dipole_cases import HEAD_CENTRE, HEAD_RADIUS, unit
from harness import (TUTORIAL_RECORDING, Bench, Error, Run, Timed, open_bench, option_parser, public_recording, read,
                     require_within_limits, timed)

CHANNELS = 128
RATE = 2048

# The simulation's choices. Sources lie at a share of the head's radius, and levels are in volts.
SOURCES = 6
SOURCE_RADIUS = 0.6
SIGNAL_BAND = (1, 30)
SIGNAL_SECONDS = 2
SIGNAL_LEVEL = 1e-5
NOISE_LEVEL = 1e-6
IMPULSE_LEVEL = 1e-4
IMPULSE_SHARE = 0.05
TONE_LEVEL = 1e-6

MEDIAN_SAMPLES = 9

# About the band that the fit keeps.
LOW_PASS_HERTZ = 80
PEAK_SECONDS = 0.012
PEAK_LEVEL = 8e-6
PEER_WINDOWS_EACH = 4

# Of the control points' displacement from the sphere. EegGpu works in float32, and undoes steps that the peer keeps.
MOST_NET_DIFFERENCE = 0.015

# A smoother that leaves more of the signal's size than this as error has failed: the noisy input leaves 224%.
MOST_SMOOTHING_ERROR = 0.3

STATES = 5
STATE_TRIALS = 200
STATE_RATE = 128
TRIAL_SECONDS = 0.5
PATTERN_OVER_NOISE = 0.08
PATTERN_RADIANS_A_METRE = 30
PATTERN_RADIANS_A_STATE = 1.25


class Scene:
    """Dipoles in a uniform medium under an even cap, with band-limited noise as their time courses."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.recording = bench.folder / "scene.h5"
        self.result = bench.folder / "fitted.h5"
        bench.eeggpu("simulate", "wave", "--channel-count", CHANNELS, "-o", self.recording)
        self.positions = read(self.recording, "recording/positions")
        self.directions = (self.positions - HEAD_CENTRE) / HEAD_RADIUS

        random = np.random.default_rng(1)
        self.gains = draw_gains(random, self.directions)
        signal = self.gains @ draw_time_courses(random)
        self.clean = signal * (SIGNAL_LEVEL / signal.std())
        self.noisy = add_noise(random, self.clean)

    def write(self, data: np.ndarray, repeats: int = 1, rate: int = RATE) -> None:
        samples = data.shape[1]
        with h5py.File(self.recording, "w") as file:
            stored = file.create_dataset("recording/data", (CHANNELS, repeats * samples), "f4")
            for first in range(0, stored.shape[1], samples):
                stored[:, first:first + samples] = data
            file["recording/channels"] = [f"E{channel}" for channel in range(CHANNELS)]
            file["recording/positions"] = self.positions
            file["recording"].attrs["sfreq"] = rate

    def fit(self, *options: object) -> Run:
        """Fits what was last written."""
        return self.bench.eeggpu("surface", self.recording, *options, "-o", self.result)

    def fitted(self, data: np.ndarray, *options: object, rate: int = RATE) -> np.ndarray:
        self.write(data, rate=rate)
        self.fit(*options)
        return read(self.result, "recording/data")


def draw_gains(random: np.random.Generator, directions: np.ndarray) -> np.ndarray:
    """As [channel, source]."""
    away = directions[:, None] - SOURCE_RADIUS * directions[random.choice(CHANNELS, SOURCES)]
    moments = random.normal(size=(SOURCES, 3))
    return np.sum(away * moments, axis=2) / np.linalg.norm(away, axis=2) ** 3


def draw_time_courses(random: np.random.Generator) -> np.ndarray:
    """As [source, time]."""
    samples = SIGNAL_SECONDS * RATE
    frequencies = np.fft.rfftfreq(samples, 1 / RATE)
    in_band = (frequencies >= SIGNAL_BAND[0]) & (frequencies <= SIGNAL_BAND[1])
    return np.fft.irfft(np.fft.rfft(random.normal(size=(SOURCES, samples))) * in_band)


def add_noise(random: np.random.Generator, clean: np.ndarray) -> np.ndarray:
    white = NOISE_LEVEL * random.normal(size=clean.shape)
    signs = random.choice([-1, 0, 1], clean.shape, p=[IMPULSE_SHARE / 2, 1 - IMPULSE_SHARE, IMPULSE_SHARE / 2])
    return clean + white + IMPULSE_LEVEL * signs


def share_of_signal(error: np.ndarray) -> float:
    return np.sqrt(np.mean(error ** 2)) / SIGNAL_LEVEL


def low_passed(data: np.ndarray) -> np.ndarray:
    return sosfiltfilt(butter(4, LOW_PASS_HERTZ, fs=RATE, output="sos"), data)


def rivals(scene: Scene) -> dict[str, np.ndarray]:
    median = median_filter(scene.noisy, (1, MEDIAN_SAMPLES))
    return {"median": median, "median and low-pass": low_passed(median)}


def measure_errors(scene: Scene) -> None:
    full = scene.fitted(scene.noisy)
    fast = scene.fitted(scene.noisy, "--fast")
    theirs = {name: share_of_signal(smooth - scene.clean) for name, smooth in rivals(scene).items()}
    require_within_limits("A rival", [Error(name, error, MOST_SMOOTHING_ERROR) for name, error in theirs.items()])
    errors = theirs | {
        "full": share_of_signal(full - scene.clean),
        "full and low-pass": share_of_signal(low_passed(full) - scene.clean),
        "fast": share_of_signal(fast - scene.clean),
        "fast from full": share_of_signal(fast - full),
        "the paper's rule": share_of_signal(scene.fitted(scene.noisy, "--outlier-rule", "amplitude") - scene.clean),
        "clean input": share_of_signal(scene.fitted(scene.clean) - scene.clean),
    }
    for name, error in errors.items():
        print(f"{name}: {error:.2%} of the signal")


def measure_gain(scene: Scene, hertz: int) -> None:
    tone = TONE_LEVEL * scene.gains[:, :1] * np.sin(2 * np.pi * hertz * np.arange(RATE) / RATE)
    print(f"gain at {hertz} Hz: {np.vdot(scene.fitted(tone, '--fast'), tone) / np.vdot(tone, tone):.2f}")


def measure_peak(scene: Scene, rate: int) -> None:
    """A narrow peak at 100 ms, over the faint background of an average."""
    times = np.arange(rate // 2) / rate
    pattern = scene.gains[:, 0] / scene.gains[np.abs(scene.gains[:, 0]).argmax(), 0]
    peak = PEAK_LEVEL * np.outer(pattern, np.exp(-0.5 * ((times - 0.1) / PEAK_SECONDS) ** 2))
    average = peak + 0.02 * scene.clean[:, (times * RATE).astype(int)]
    before = average[pattern.argmax()]
    for name, options in {"default": (), "the paper's": ("--window", 8, "--outlier-rule", "amplitude")}.items():
        after = scene.fitted(average, *options, rate=rate)[pattern.argmax()]
        shift = 1e3 * (after.argmax() - before.argmax()) / rate
        print(f"a peak at {rate} Hz, {name}: {after.max() / before.max():.0%} of its height, {shift:+.1f} ms")


def time_peer(patch: surface_peer.Patch, result: Path, processes: int) -> Timed[np.ndarray]:
    """The seconds for a second of EEG, and the net of the window that EegGpu saved."""
    windows = [read(result, "surface/points")] * (PEER_WINDOWS_EACH * processes)
    fit = partial(surface_peer.fit, patch)

    # Processes, since much of a fit holds Python's lock. Each has one thread for BLAS.
    with multiprocessing.Pool(processes, threadpoolctl.threadpool_limits, initargs=(1,)) as pool:
        pool.map(fit, windows[:processes])  # starts them
        nets = timed(lambda: pool.map(fit, windows))
    return Timed(nets.time / len(windows) * RATE / surface_peer.WINDOW, nets.output[-1])


def check_net(patch: surface_peer.Patch, result: Path, theirs: np.ndarray) -> list[Error]:
    """Control points are paired by place, since the signs and order of a cap's axes are arbitrary."""
    ours = read(result, "surface/control_net").reshape(-1, 4)
    distances, _ = cKDTree(theirs[:, :3]).query(ours[:, :3])
    displacements, _ = cKDTree(patch.net[:, :3]).query(ours[:, :3])
    difference = float(np.linalg.norm(distances) / np.linalg.norm(displacements))
    return [Error("nets differ by", difference, MOST_NET_DIFFERENCE)]


def race_full_fit(bench: Bench, scene: Scene) -> None:
    repeats = bench.size(full=5, quick=1)
    scene.write(scene.noisy, repeats)
    patch = surface_peer.starting_patch(unit(scene.directions))
    speeds = []

    def ours() -> float:
        seconds_a_second = scene.fit().seconds / (repeats * SIGNAL_SECONDS)
        speeds.append(1 / seconds_a_second)
        return seconds_a_second

    bench.compare(
        "the full fit, whole process",
        ours,
        peers={form: partial(time_peer, patch, scene.result, team.size) for form, team in bench.teams().items()},
        check=partial(check_net, patch, scene.result),
        unit="s a second",
    )
    print(f"the full fit: {np.median(speeds):.1f} times real time")


def measure_fast_fit(scene: Scene, seconds: int) -> None:
    # Writing half a minute at once is much faster than two seconds at a time.
    slab_seconds = 30
    scene.write(np.tile(scene.noisy, slab_seconds // SIGNAL_SECONDS), repeats=seconds // slab_seconds)
    run = scene.fit("--fast")
    print(f"--fast, {seconds:,} s: {seconds / run.seconds:.0f} times real time, {run.megabytes:.0f} MB")


def measure_phantom(bench: Bench) -> None:
    coarser = ("--refinement", 3) if bench.quick else ()
    summary = bench.eeggpu("surface", "--phantom", *coarser, "-o", bench.folder / "phantom.h5").summary
    print(f"phantom: a PSNR of {summary['psnr']:.1f} dB, and {summary['nearest_psnr']:.1f} dB from the nearest sample")


def write_states(bench: Bench, path: Path) -> None:
    """Trials that each hold one of a few faint, smooth patterns under white noise."""
    shape = ("--channel-count", 32, "--sfreq", STATE_RATE, "--duration", STATE_TRIALS * TRIAL_SECONDS)
    bench.eeggpu("simulate", "wave", *shape, "--noise", 0, "-o", path)
    random = np.random.default_rng(1)
    states = random.permutation(np.arange(STATE_TRIALS) % STATES)
    phases = PATTERN_RADIANS_A_STATE * np.repeat(states, int(TRIAL_SECONDS * STATE_RATE))
    with h5py.File(path, "a") as file:
        recording = file["recording"]
        patterns = np.sin(PATTERN_RADIANS_A_METRE * recording["positions"][:, :1] + phases)
        recording["data"][:] = NOISE_LEVEL * (PATTERN_OVER_NOISE * patterns + random.normal(size=patterns.shape))
        recording.pop("events", None)
        recording["events/onset"] = TRIAL_SECONDS * np.arange(STATE_TRIALS)
        recording["events/label"] = [f"state {state}" for state in states]


def classify(bench: Bench, name: str, recording: Path, *options: object) -> None:
    faster = ("--fast",) if bench.quick else ()
    rows = bench.eeggpu("classify", recording, *options, *faster).summary["accuracies"]
    for band in dict.fromkeys(row["band"] for row in rows):
        shares = [f"{row['share']:.0%}" for row in rows if row["band"] == band]
        print(f"{name}, {band} (raw, fitted, noisy raw, noisy fitted):", *shares)


def measure_classification(bench: Bench) -> None:
    states = bench.folder / "states.h5"
    write_states(bench, states)

    # A trial ends just short of the next one's first sample.
    options = ("--to", TRIAL_SECONDS - 0.01, "--bands", "broadband")
    classify(bench, "five states", states, *options)
    classify(bench, "five states, shuffled", states, *options, "--shuffle")
    recording = public_recording(TUTORIAL_RECORDING, "classifying real trials")
    if recording is not None:
        classify(bench, "EEGLAB's tutorial recording", recording, "--labels", "square")


def main(bench: Bench) -> None:
    scene = Scene(bench)
    measure_errors(scene)
    for hertz in bench.size(full=[20, 40, 80, 100], quick=[40]):
        measure_gain(scene, hertz)
    for rate in bench.size(full=[250, 500, 1000, RATE], quick=[250]):
        measure_peak(scene, rate)
    race_full_fit(bench, scene)
    for seconds in bench.size(full=[360, 3600], quick=[30]):
        measure_fast_fit(scene, seconds)
    measure_phantom(bench)
    measure_classification(bench)


if __name__ == "__main__":
    with open_bench(option_parser(__doc__).parse_args()) as opened:
        main(opened)
