"""Srivastava et al. 2019: the mean and median of MFCCs, after a Butterworth low-pass and pre-emphasis.

The paper gives no settings. We take a fourth-order filter at 800 Hz, an emphasis of 0.97 and 64 ms frames,
and keep each coefficient's mean and median where it pools them. Its four other candidates are included.
It also trains on its own "normal" answers, which entrenches its mistakes; we do not.
"""

import numpy as np
from scipy.signal import butter, sosfilt
from scipy.special import entr

from pcg_desktop.dsp.cepstra import mfcc
from pcg_desktop.dsp.sampling import RATE, blocks
from pcg_desktop.dsp.spectra import spectrogram

from .protocol import Excerpt, Measurement

_TRACKS = (*(f"MFCC {index}" for index in range(13)), "centroid", "roll-off", "flux", "energy entropy")
FEATURES = tuple(f"{statistic} {track}" for track in _TRACKS for statistic in ("mean", "median"))
_FRAME = 128  # samples
_SUBFRAMES = 8  # among which a frame's energy is shared, for its entropy
_LOW_PASS_HZ, _EMPHASIS = 800, 0.97
_ROLL_OFF = 0.85  # the share of the power that lies below that frequency


def measure(excerpt: Excerpt) -> Measurement:
    """The mean and the median of each track over the frames, in the order of FEATURES."""
    filtered = sosfilt(butter(4, _LOW_PASS_HZ, fs=RATE, output="sos"), excerpt.samples)
    emphasised = filtered[1:] - _EMPHASIS * filtered[:-1]
    power = spectrogram(emphasised, _FRAME, _FRAME // 2).astype(float)
    spectra = _shares(np.sqrt(power))
    hz = np.linspace(0, RATE / 2, power.shape[1])

    centroid = spectra @ hz
    power_below = np.cumsum(_shares(power), axis=1)
    roll_off = hz[np.argmax(power_below >= _ROLL_OFF, axis=1)]
    flux = np.sum(np.diff(spectra, axis=0) ** 2, axis=1)
    subframes = blocks(emphasised, _FRAME).reshape(-1, _SUBFRAMES, _FRAME // _SUBFRAMES)
    energy_entropy = entr(_shares(np.sum(subframes**2, axis=2))).sum(axis=1)

    tracks = [*mfcc(power).T, centroid, roll_off, flux, energy_entropy]
    return Measurement(np.ravel([(track.mean(), np.median(track)) for track in tracks]))


def _shares(rows: np.ndarray) -> np.ndarray:
    return rows / (rows.sum(axis=1, keepdims=True) + 1e-20)
