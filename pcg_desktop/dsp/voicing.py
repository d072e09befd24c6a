"""A voice has a comb of harmonics, which a heart's sounds lack."""

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from .sampling import RATE, blocks

_FRAME, _SIZE = 120, 128  # samples, and points of the FFT
_TAPER = np.hanning(_FRAME + 2)[1:-1].astype(np.float32)
_PITCH_LAGS = slice(RATE // 400, RATE // 75)  # from a child's voice to a man's
_HZ = fft.rfftfreq(_SIZE, 1 / RATE)
_BAND = (np.clip((_HZ - 90) / 60, 0, 1) * np.clip((950 - _HZ) / 100, 0, 1)).astype(np.float32)
_COMB = 0.2  # the cepstral peak of a voiced frame
_TALK = 0.05  # the share of voiced frames


def has_talk(samples: np.ndarray) -> bool:
    return voiced_share(samples) >= _TALK


def voiced_share(samples: np.ndarray) -> float:
    """The share of 60 ms frames whose spectrum has a comb of harmonics. Mains hum has one too: remove it first."""
    if len(samples) <= _FRAME:
        return 0.0
    spectra = np.abs(fft.rfft(blocks(np.diff(samples), _FRAME) * _TAPER, _SIZE))
    levels = np.log(spectra + 0.02 * spectra.max(axis=1, keepdims=True) + 1e-12)
    ripple = (levels - uniform_filter1d(levels, 15, axis=1)) * _BAND
    return float(np.mean(fft.irfft(ripple, _SIZE)[:, _PITCH_LAGS].max(axis=1) > _COMB))
