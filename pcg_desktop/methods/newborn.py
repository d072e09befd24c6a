"""Amiri et al. 2017: wavelet peaks give the cycles, DTW picks the fewest that stand for the rest.

The paper's 20–100 Hz filter would remove most murmurs, so it serves the segmentation only. Its six features
are taken, as logarithms, of each chosen cycle, its systole and its diastole. It sends the cycles to a server;
we classify them here. Its limit on the DTW distance would keep most cycles of a real recording, so the limit
rises to one and a half times the recording's median distance.
A class of no murmur is added to its innocent and pathological ones.
"""

import numpy as np
from scipy.special import entr

from pcg_desktop.analysis.beats.segmenter import BEAT_END, DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.dsp.dtw import dtw_distances
from pcg_desktop.dsp.envelopes import cycles_from_peaks, wavelet_envelope
from pcg_desktop.dsp.higher_order import analytic, bispectrum, wigner_bispectrum
from pcg_desktop.dsp.sampling import interval_means

from .protocol import Excerpt, Measurement

_PARTS = {"cycle": (S1, BEAT_END), "systole": (SYSTOLE, S2), "diastole": (DIASTOLE, BEAT_END)}
_MEASURES = ("maximum", "positive area", "variance", "Shannon energy", "bispectrum", "Wigner bispectrum")
FEATURES = tuple(f"{part} {name}" for part in _PARTS for name in _MEASURES)
_POINTS, _BAND = 48, 6  # of a cycle's envelope, and by which DTW may shift one
_ALIKE = 0.005  # the paper's distance, here a mean square between envelopes with a peak of one
_MOST_COMPARED = 120
_ALIKE_PER_MEDIAN = 1.5
_PEAK_THRESHOLD = 0.1  # of the loud peaks' height
_BISPECTRUM_BINS = 64


def measure(excerpt: Excerpt) -> Measurement | None:
    """The features' mean over the chosen cycles, each weighted by how many it stands for. None without a cycle."""
    cycles = cycles_from_peaks(wavelet_envelope(excerpt.samples), _PEAK_THRESHOLD)
    if not len(cycles):
        return None
    chosen = representative_cycles(excerpt.samples, cycles[:, [S1, BEAT_END]])
    rows = []
    for cycle in cycles[list(chosen)]:
        peak = np.abs(excerpt.samples[cycle[S1] : cycle[BEAT_END]]).max()
        parts = [excerpt.samples[cycle[start] : cycle[end]] / peak for start, end in _PARTS.values()]
        rows.append(np.concatenate([_describe(part) for part in parts]))
    return Measurement(np.average(rows, axis=0, weights=list(chosen.values())))


def representative_cycles(samples: np.ndarray, spans: np.ndarray) -> dict[int, int]:
    """Rows of `spans`, with how many cycles each stands for. Each pick covers the most that are still uncovered."""
    rows = np.unique(np.linspace(0, len(spans) - 1, _MOST_COMPARED).astype(int))
    alike = _alike_cycles(samples, spans[rows])
    chosen = {}
    while alike.any():
        best = alike.sum(axis=1).argmax()
        covered = alike[best].copy()
        chosen[int(rows[best])] = int(covered.sum())
        alike[:, covered] = False
    return chosen


def _alike_cycles(samples: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Cycles by cycles: whether the two have much the same envelope."""
    starts, ends = spans.T
    edges = np.linspace(starts, ends, _POINTS + 1, axis=1)
    shapes = np.sqrt(interval_means(samples**2, edges).clip(0))
    shapes /= shapes.max(axis=1, keepdims=True) + 1e-12
    first, second = np.triu_indices(len(spans), 1)  # every pair
    distances = dtw_distances(shapes[first], shapes[second], _BAND) / _POINTS
    limit = _ALIKE
    if len(distances):
        limit = max(limit, _ALIKE_PER_MEDIAN * np.median(distances))
    alike = np.eye(len(spans), dtype=bool)
    alike[first, second] = distances < limit
    return alike | alike.T


def _describe(samples: np.ndarray) -> np.ndarray:
    """The logarithm of each of _MEASURES."""
    values = [
        np.abs(samples).max(),
        np.maximum(samples, 0).sum(),
        samples.var(),
        entr(samples**2).mean(),
        np.abs(bispectrum(samples, _BISPECTRUM_BINS)).mean(),
        np.abs(wigner_bispectrum(analytic(samples), _BISPECTRUM_BINS, hop=10)).mean(),
    ]
    return np.log(np.maximum(values, 1e-15))
