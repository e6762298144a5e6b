"""ICA and filtering against MNE.

ICA: both sides unmix the EEG of EEGLAB's tutorial recording, after EegGpu's 1 Hz high-pass, by extended Infomax (Lee,
Girolami and Sejnowski, 1999). Their optimizers differ, so the check is the likelihood that each reaches.

Filtering: both apply a zero-phase Hamming FIR from 1 to 40 Hz. EegGpu's time is the whole process, from file to file.
MNE's is for data that is already in memory, with one job or one for each thread, whichever is faster.
"""
import itertools
from functools import partial
from pathlib import Path

import h5py
import joblib
import mne
import numpy as np
from scipy.integrate import trapezoid

from harness import TUTORIAL_RECORDING, Bench, Error, Timed, open_bench, option_parser, public_recording, read, timed
from reading import HOUR, MINUTE, check_samples, time_to_new_file, write_edf

HIGHPASS = 1
LOWPASS = 40

# EegGpu runs a high-pass and a low-pass in series, where MNE subtracts two low-passes, so their ripples differ.
MOST_FILTERED_DIFFERENCE = 1e-3

# Of the likelihood that EegGpu's unmixing gains over whitening alone. MNE stops about a twentieth short of it on the
# whole recording, and a sixth short on a minute.
MOST_GAIN_DIFFERENCE = 0.3

# The scales tried for a source of unit variance, and the values over which a density is normalized.
SOURCE_SCALES = np.geomspace(0.4, 2.5, 121)
DENSITY_GRID = np.linspace(-20, 20, 40_001)
SUPER_GAUSSIAN = 1
SUB_GAUSSIAN = -1


def energy(values: np.ndarray, kind: int) -> np.ndarray:
    """The negative logarithm of one of extended Infomax's two densities, before normalizing."""
    return values ** 2 / 2 + kind * np.logaddexp(values, -values)


def source_log_likelihood(source: np.ndarray, kind: int) -> float:
    """For each sample of a source of unit variance, at the scale that suits it best."""
    normalizer = trapezoid(np.exp(-energy(DENSITY_GRID, kind)), DENSITY_GRID)
    at_each_scale = np.log(SOURCE_SCALES) - energy(SOURCE_SCALES[:, None] * source, kind).mean(axis=1)
    return at_each_scale.max() - np.log(normalizer)


def log_likelihood(unmixing: np.ndarray, data: np.ndarray) -> float:
    """For each sample of data [channel, time], with every source at the scale and the density that suit it best."""
    sources = unmixing @ (data - data.mean(axis=1, keepdims=True))
    deviations = sources.std(axis=1, keepdims=True)
    total = np.linalg.slogdet(unmixing / deviations)[1]
    for source in sources / deviations:
        total += max(source_log_likelihood(source, kind) for kind in (SUPER_GAUSSIAN, SUB_GAUSSIAN))
    return total


def whitening(data: np.ndarray) -> np.ndarray:
    variances, directions = np.linalg.eigh(np.cov(data))
    return (directions / np.sqrt(variances)).T


def infomax(raw: mne.io.BaseRaw, seed: int) -> np.ndarray:
    """MNE's unmixing, as [source, channel]."""
    ica = mne.preprocessing.ICA(method="infomax", fit_params={"extended": True}, random_state=seed).fit(raw)
    return ica.unmixing_matrix_ @ ica.pca_components_ / ica.pre_whitener_.T


def read_eeg(path: Path) -> mne.io.BaseRaw:
    with h5py.File(path) as file:
        is_eeg = file["recording/types"].asstr()[()] == "eeg"
        data = file["recording/data"][()][is_eeg].astype(float)
        return mne.io.RawArray(data, mne.create_info(len(data), file["recording"].attrs["sfreq"], "eeg"))


def race_ica(bench: Bench, recording: Path) -> None:
    filtered = bench.folder / "filtered.h5"
    result = bench.folder / "ica.h5"
    span = ("--to", MINUTE) if bench.quick else ()
    clean = ("clean", recording, *span, "--highpass", HIGHPASS)
    clean_with_ica = partial(bench.eeggpu, *clean, "--ica", "-o", result)
    bench.eeggpu(*clean, "-o", filtered)
    clean_with_ica()

    raw = read_eeg(filtered)
    data = raw.get_data()
    our_likelihood = log_likelihood(read(result, "ica/unmixing"), data)
    our_gain = our_likelihood - log_likelihood(whitening(data), data)
    peer_likelihoods = []

    def check(unmixing: np.ndarray) -> list[Error]:
        peer_likelihoods.append(log_likelihood(unmixing, data))
        difference = abs((peer_likelihoods[-1] - our_likelihood) / our_gain)
        return [Error("gain in likelihood differs by", difference, MOST_GAIN_DIFFERENCE)]

    seeds = itertools.count()
    peers = {"MNE": lambda: timed(lambda: infomax(raw, next(seeds)))}
    bench.compare("the whole clean --ica process against ICA.fit", lambda: clean_with_ica().seconds, peers, check)
    bench.compare("ICA alone", lambda: clean_with_ica().summary["ica_seconds"], peers, check)
    print(
        f"log-likelihood a sample: {our_likelihood:.4f},",
        f"the peer's best of {len(peer_likelihoods)} {max(peer_likelihoods):.4f}",
    )


def time_mne_filter(raw: mne.io.BaseRaw, jobs: int) -> Timed[mne.io.BaseRaw]:
    """MNE filters in place, so it gets a copy, outside the timing. Threads spare it copying the data to processes."""
    copy = raw.copy()
    with joblib.parallel_backend("threading"):
        return timed(lambda: copy.filter(HIGHPASS, LOWPASS, n_jobs=jobs))


def race_filter(bench: Bench) -> None:
    edf = bench.folder / "long.edf"
    result = bench.folder / "band-passed.h5"
    seconds = bench.size(full=HOUR, quick=MINUTE)
    write_edf(edf, seconds)
    band_pass = ("clean", edf, "--highpass", HIGHPASS, "--lowpass", LOWPASS)
    bench.eeggpu(*band_pass, "-o", result)
    raw = mne.io.read_raw_edf(edf, preload=True)
    bench.compare(
        f"filtering {seconds:,} s from file to file, against raw.filter in memory",
        ours=lambda: time_to_new_file(bench, *band_pass),
        peers={form: partial(time_mne_filter, raw, team.size) for form, team in bench.teams().items()},
        check=lambda filtered: check_samples(filtered, result, MOST_FILTERED_DIFFERENCE),
    )


def main(bench: Bench) -> None:
    recording = public_recording(TUTORIAL_RECORDING, "ICA")
    if recording is not None:
        race_ica(bench, recording)
    race_filter(bench)


if __name__ == "__main__":
    with open_bench(option_parser(__doc__).parse_args()) as opened:
        main(opened)
