"""Listening filters."""

from dataclasses import dataclass

import numpy as np

from ..dsp.sampling import resample

LISTEN_RATE = 8000
BANDS_HZ = {"raw": None, "bell": (20, 200), "diaphragm": (100, 500), "murmur": (150, 900)}
_PITCH_SHIFT_HZ = 250
_GRAIN = LISTEN_RATE // 25


@dataclass(frozen=True)
class Listening:
    band_hz: tuple[int, int] | None = None
    half_speed: bool = False
    raised_pitch: bool = False


def band_filter(band_hz: tuple[int, int], rate: float = LISTEN_RATE) -> np.ndarray:
    from scipy.signal import butter  # slow to import, so not at start-up

    return butter(4, band_hz, "bandpass", fs=rate, output="sos")


def render(samples: np.ndarray, rate: float, listening: Listening) -> np.ndarray:
    """The sound as it is to be heard, at LISTEN_RATE, just under full scale."""
    from scipy.fft import next_fast_len
    from scipy.signal import hilbert, sosfiltfilt

    sound = resample(samples, rate, LISTEN_RATE)
    if len(sound) < 2 * _GRAIN:
        return sound
    if listening.band_hz:
        sound = sosfiltfilt(band_filter(listening.band_hz), sound)
    if listening.raised_pitch:
        # Shifting, unlike speeding up, leaves the timing of the beat as it is.
        carrier = np.exp(2j * np.pi * _PITCH_SHIFT_HZ * np.arange(len(sound)) / LISTEN_RATE)
        sound = (hilbert(sound, next_fast_len(len(sound)))[: len(sound)] * carrier).real
    if listening.half_speed:
        sound = _twice_as_long(sound)
    # One knock on the chest piece must not make the heart inaudible.
    loud = min(np.abs(sound).max(), 2 * np.percentile(np.abs(sound), 99.7)) or np.abs(sound).max() or 1
    return np.clip(0.9 * sound / loud, -1, 1).astype(np.float32)


def _twice_as_long(sound: np.ndarray) -> np.ndarray:
    """Waveform-similarity overlap-add. It keeps the pitch: an octave lower, S1 would be inaudible."""
    hop, slack = _GRAIN // 2, _GRAIN // 3
    padded = np.pad(sound, (slack, 2 * _GRAIN))
    window = np.hanning(_GRAIN + 1)[:-1]
    stretched = np.zeros(2 * len(sound) + _GRAIN)
    follows = slack
    for at in range(0, 2 * len(sound), hop):
        nearby = padded[at // 2 : at // 2 + 2 * slack + _GRAIN]
        start = at // 2 + int(np.correlate(nearby, padded[follows : follows + _GRAIN]).argmax())
        stretched[at : at + _GRAIN] += window * padded[start : start + _GRAIN]
        follows = start + hop
    return stretched[hop // 2 : hop // 2 + 2 * len(sound)]
