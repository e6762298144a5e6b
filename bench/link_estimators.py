"""Whether GOPDC's orthogonalization resists mixing, and whether the dual Kalman filter's estimates are the better.

GOPDC is a product of two terms, so its fair rival is the square of gPDC. The contrast is the energy on true links over
that on absent ones. The ranking is the chance that a true link is stronger than an absent one, which no power changes.

A filter's error is the root mean square of its PDC less the exact one, over links, frequencies and times.
"""
from pathlib import Path

import numpy as np

import link_scenes as scenes
from harness import Bench, open_bench, option_parser, read

NODES = len(scenes.INNOVATIONS)
IS_LINK = ~np.eye(NODES, dtype=bool)
RATE = 100


def five_nodes(random: np.random.Generator) -> scenes.Scene:
    whole = scenes.network(random, seconds=20, rate=RATE)
    return scenes.Scene(whole.data[:NODES], RATE, whole.links[:NODES, :NODES])


def mixed(random: np.random.Generator, share: float, is_balanced: bool) -> scenes.Scene:
    """Each node gets up to this share of the others at the same instant; if balanced, all first have one size."""
    scene = five_nodes(random)
    if is_balanced:
        scene.data *= scenes.MICROVOLT / scene.data.std(axis=1, keepdims=True)
    scene.data = np.where(IS_LINK, share * random.random((NODES, NODES)), 1) @ scene.data
    return scene


def measure(bench: Bench, scene: scenes.Scene, *options: object) -> Path:
    recording, result = bench.folder / "scene.h5", bench.folder / "links.h5"
    scene.save(recording)
    bench.eeggpu("connectivity", recording, *options, "-o", result)
    return result


def contrast_and_ranking(spectra: np.ndarray, links: np.ndarray) -> tuple[float, float]:
    energies = np.sum(spectra.astype(float) ** 2, axis=-1)
    true, absent = energies[links], energies[IS_LINK & ~links]
    return 10 * np.log10(true.sum() / absent.sum()), float(np.mean(true[:, None] > absent))


def compare_orthogonalization(bench: Bench, seeds: range) -> None:
    print("\n| Mixing | PDC | gPDC squared | GOPDC |\n|---|---|---|---|")
    for share, is_balanced in [(0, False), (0.3, False), (0.6, False), (0.1, True), (0.3, True)]:
        scores = []
        for seed in seeds:
            scene = mixed(np.random.default_rng(seed), share, is_balanced)
            result = measure(bench, scene, "--measure", "pdc,gpdc,gopdc")
            pdc, gpdc, gopdc = (read(result, f"connectivity/{name}") for name in ("pdc", "gpdc", "gopdc"))
            scores.append([contrast_and_ranking(spectra, scene.links) for spectra in (pdc, gpdc ** 2, gopdc)])
        cells = [f"{decibels:.1f} dB, {ranking:.0%}" for decibels, ranking in np.mean(scores, axis=0)]
        print(f"| {share}{', nodes of one size' * is_balanced} |", " | ".join(cells), "|")


def exact_pdc(frequencies: np.ndarray) -> np.ndarray:
    """[source, target, frequency]."""
    filters = np.eye(NODES)[..., None] * np.ones(len(frequencies), complex)
    for source, target, lag, weight in scenes.TERMS:
        filters[source, target] -= weight * np.exp(-2j * np.pi * lag * frequencies / RATE)
    return np.abs(filters) / np.linalg.norm(filters, axis=1, keepdims=True)


def filter_error(bench: Bench, scene: scenes.Scene, *options: object) -> float:
    result = measure(bench, scene, "--measure", "pdc", "--order", 3, "--adaptive", *options)
    errors = read(result, "connectivity/pdc") - exact_pdc(read(result, "connectivity/frequencies"))[..., None]
    return float(np.sqrt(np.mean(errors[IS_LINK] ** 2)))


def compare_filters(bench: Bench, seeds: range) -> None:
    print("\n| Sensor noise, over the innovations | kalman | dekf | dekf, told the noise |\n|---|---|---|---|")
    for share in (0, 0.02, 0.2, 1):
        errors = []
        for seed in seeds:
            random = np.random.default_rng(seed)
            scene = five_nodes(random)
            sizes = np.sqrt(share) * scenes.MICROVOLT * scenes.INNOVATIONS[:, None]
            scene.data += sizes * random.normal(size=scene.data.shape)
            told = ("dekf", "--sensor-noise", max(share, 1e-6))
            errors.append([filter_error(bench, scene, *options) for options in [("kalman",), ("dekf",), told]])
        print(f"| {share} |", " | ".join(f"{error:.3f}" for error in np.mean(errors, axis=0)), "|")


if __name__ == "__main__":
    with open_bench(option_parser(__doc__).parse_args()) as opened:
        all_seeds = range(1, 1 + opened.size(full=10, quick=2))
        compare_orthogonalization(opened, all_seeds)
        compare_filters(opened, all_seeds)
