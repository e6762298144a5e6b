"""ICA and filtering against MNE.

    cleaning.py eeglab_data.set
"""
import os
import sys
import tempfile

import h5py
import mne
import numpy as np

from harness import compare, eeggpu, seconds
from reading import write_edf


def log_likelihood(unmixing: np.ndarray, data: np.ndarray) -> float:
    """Extended Infomax's, for each sample, with every source at the scale and the density that suit it best."""
    sources = unmixing @ (data - data.mean(axis=1, keepdims=True))
    total = np.linalg.slogdet(unmixing)[1] - np.log(sources.std(axis=1)).sum()
    grid, scales = np.linspace(-20, 20, 40_001), np.geomspace(0.4, 2.5, 121)[:, None]

    def energy(values: np.ndarray, sign: int) -> np.ndarray:
        return values ** 2 / 2 + sign * np.logaddexp(values, -values)

    for source in sources / sources.std(axis=1, keepdims=True):
        total += max((np.log(scales[:, 0]) - energy(scales * source, sign).mean(axis=1)).max()
                     - np.log(np.trapz(np.exp(-energy(grid, sign)), grid)) for sign in (1, -1))
    return total


def main(recording: str, folder: str) -> None:
    mne.set_log_level("error")
    filtered, output = f"{folder}/filtered.h5", f"{folder}/out.h5"
    eeggpu("clean", recording, "--highpass", 1, "-o", filtered)
    with h5py.File(filtered) as file:
        data = file["recording/data"][()][file["recording/types"].asstr()[()] == "eeg"].astype(float)
    raw = mne.io.RawArray(data, mne.create_info(len(data), 128.0, "eeg"))
    fits: list[mne.preprocessing.ICA] = []

    def infomax() -> None:
        fits.append(mne.preprocessing.ICA(method="infomax", fit_params={"extended": True}, random_state=len(fits)).fit(raw))

    arguments = ("clean", recording, "--highpass", 1, "--ica", "-o", output, "--overwrite")
    compare("the whole clean --ica process against ICA.fit", lambda: eeggpu(*arguments).seconds, lambda: seconds(infomax))
    compare("ICA alone", lambda: eeggpu(*arguments).summary["ica_seconds"], lambda: seconds(infomax))
    with h5py.File(output) as file:
        ours = log_likelihood(file["ica/unmixing"][()], data)
    theirs = max(log_likelihood(fit.unmixing_matrix_ @ fit.pca_components_ / fit.pre_whitener_.T, data) for fit in fits[:3])
    print(f"log-likelihood a sample: {ours:.4f}, the peer's best of three {theirs:.4f}")

    def band_pass() -> float:
        run = eeggpu("clean", edf, "--highpass", 1, "--lowpass", 40, "-o", f"{folder}/long.h5")
        os.remove(f"{folder}/long.h5")
        print(f"  {run.seconds:.2f} s, {run.megabytes:.0f} MB")
        return run.seconds

    edf = f"{folder}/long.edf"
    write_edf(edf, 3600)
    loaded = mne.io.read_raw_edf(edf, preload=True)
    compare("an hour from file to file, against raw.filter in memory", band_pass, lambda: seconds(lambda: loaded.filter(1, 40)))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], scratch)
