"""Banerjee and Mondal 2015: the sample entropy of one unfiltered cycle, found by its fractal dimension.

The paper gives no template length, tolerance, peak threshold or choice of cycle. We take 2, 0.2 standard
deviations, a tenth of the loud peaks, and the cycle of median length. We work at 2 kHz, not 8.
"""

import numpy as np

from pcg_desktop.dsp.complexity import sample_entropy
from pcg_desktop.dsp.envelopes import cycles_from_peaks, fractal_envelope

from .protocol import Excerpt, Measurement, median_cycle

FEATURES = ("sample entropy of a cycle",)
_PEAK_THRESHOLD = 0.1  # of the loud peaks' height


def measure(excerpt: Excerpt) -> Measurement | None:
    """None if the envelope's peaks make no cycle."""
    cycles = cycles_from_peaks(fractal_envelope(excerpt.samples), _PEAK_THRESHOLD)
    if not len(cycles):
        return None
    start, *_, end = median_cycle(cycles)
    return Measurement(np.array([sample_entropy(excerpt.samples[start:end])]))
