"""A voice has a comb of harmonics, which a heart's sounds lack."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from .sampling import RATE, blocks

_FRAME, _SIZE = 120, 128  # samples, and points of the FFT
_TAPER = np.hanning(_FRAME + 2)[1:-1].astype(np.float32)
_PITCH_LAGS = slice(RATE // 400, RATE // 75)  # from a child's voice to a man's
_HZ = fft.rfftfreq(_SIZE, 1 / RATE)
_BAND = np.interp(_HZ, (90, 150, 850, 950), (0, 1, 1, 0)).astype(np.float32)  # where harmonics are looked for
_FLOOR = 0.02  # of a frame's strongest frequency
_TREND_BINS = 15  # a spectrum's course over so many is no comb
_COMB = 0.2  # the cepstral peak of a voiced frame
TALK = 0.05  # the share of voiced frames from which somebody is taken to speak


def has_talk(samples: np.ndarray) -> bool:
    """Whether somebody speaks or cries in `samples`, which is at RATE and without mains hum."""
    return voiced_share(samples) >= TALK


def voiced_share(samples: np.ndarray) -> float:
    """The share of 60 ms frames whose spectrum has a comb of harmonics. Mains hum has one too: remove it first."""
    if len(samples) <= _FRAME:
        return 0.0
    frames = blocks(np.diff(samples), _FRAME)  # the difference lifts the harmonics over the heart's low sounds
    spectra = np.abs(fft.rfft(frames * _TAPER, _SIZE))
    levels = np.log(spectra + _FLOOR * spectra.max(axis=1, keepdims=True) + 1e-12)
    ripple = (levels - uniform_filter1d(levels, _TREND_BINS, axis=1)) * _BAND
    cepstra = fft.irfft(ripple, _SIZE)
    is_voiced = cepstra[:, _PITCH_LAGS].max(axis=1) > _COMB
    return float(is_voiced.mean())
