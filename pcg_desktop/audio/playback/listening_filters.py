"""Prepares a recording for the ear: band filters, half speed, raised pitch, and muting parts of the beat."""

from dataclasses import dataclass

import numpy as np

from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.sampling import resample

LISTEN_RATE = 8000
BANDS_HZ = {"raw": None, "bell": (20, 200), "diaphragm": (100, 500), "murmur": (150, 900)}
BAND_NAMES = {"raw": tr("Raw"), "bell": tr("Bell"), "diaphragm": tr("Diaphragm"), "murmur": tr("Murmur band")}
PITCH_SHIFT_HZ = 250
_GRAIN = LISTEN_RATE // 25
_FILTER_ORDER = 4
_LEVEL = 0.9
_LOUD_PERCENTILE = 99.7
_HEADROOM = 2  # times that percentile; what is louder is a knock, and may clip
FADE_S = 0.02  # at each edge of a stretch that is heard alone; a hard edge would be taken for a click

Spans = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Listening:
    """The user's playback options."""

    band_hz: tuple[int, int] | None = None
    half_speed: bool = False
    raised_pitch: bool = False
    only: Spans | None = None  # in seconds; the rest is silent

    @property
    def samples_a_second(self) -> int:
        """How many rendered samples one second of the recording becomes."""
        if self.half_speed:
            return 2 * LISTEN_RATE
        return LISTEN_RATE


def band_filter(band_hz: tuple[int, int], rate: float = LISTEN_RATE) -> np.ndarray:
    """A band-pass filter as second-order sections, for SciPy's `sosfilt`."""
    from scipy.signal import butter  # slow to import, so not at start-up

    return butter(_FILTER_ORDER, band_hz, "bandpass", fs=rate, output="sos")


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
        carrier = np.exp(2j * np.pi * PITCH_SHIFT_HZ * np.arange(len(sound)) / LISTEN_RATE)
        analytic = hilbert(sound, next_fast_len(len(sound)))[: len(sound)]
        sound = (analytic * carrier).real
    if listening.half_speed:
        sound = _twice_as_long(sound)
    # Scale by a percentile, so that one knock on the chest piece does not make the heart inaudible.
    peak = np.abs(sound).max() or 1
    loud = min(peak, _HEADROOM * np.percentile(np.abs(sound), _LOUD_PERCENTILE))
    sound = np.clip(_LEVEL * sound / (loud or peak), -1, 1)
    if listening.only is not None:  # after the level is set, or a quiet phase would be raised to a murmur
        sound *= _gate(listening.only, len(sound), listening.samples_a_second)
    return sound.astype(np.float32)


def _gate(spans: Spans, length: int, per_second: int) -> np.ndarray:
    """A gain of 1 within `spans` and 0 outside. Fades are centred on the edges, so adjacent spans join evenly."""
    gate = np.zeros(length)
    for start_s, end_s in spans:
        first = max(int((start_s - FADE_S) * per_second), 0)
        last = min(int((end_s + FADE_S) * per_second), length)
        at = np.arange(first, last)
        times_s = at / per_second
        gate[at] += (_fade(times_s - start_s) - _fade(times_s - end_s)) / 2
    return np.minimum(gate, 1)


def _fade(since_edge_s: np.ndarray) -> np.ndarray:
    """Rises smoothly from -1 before the edge to 1 after it."""
    return np.sin(np.pi * (since_edge_s / FADE_S).clip(-0.5, 0.5))


def _twice_as_long(sound: np.ndarray) -> np.ndarray:
    """Halves the speed by waveform-similarity overlap-add, which keeps the pitch: an octave lower, S1 is inaudible."""
    hop = _GRAIN // 2
    slack = _GRAIN // 3  # how far a grain may be taken from its due place
    padded = np.pad(sound, (slack, 2 * _GRAIN))
    window = np.hanning(_GRAIN + 1)[:-1]
    stretched = np.zeros(2 * len(sound) + _GRAIN)
    follows = slack  # where the sound goes on after the last grain. The next grain is the one most like it
    for at in range(0, 2 * len(sound), hop):
        nearby = padded[at // 2 : at // 2 + 2 * slack + _GRAIN]
        likeness = np.correlate(nearby, padded[follows : follows + _GRAIN])
        start = at // 2 + int(likeness.argmax())
        stretched[at : at + _GRAIN] += window * padded[start : start + _GRAIN]
        follows = start + hop
    return stretched[hop // 2 : hop // 2 + 2 * len(sound)]
