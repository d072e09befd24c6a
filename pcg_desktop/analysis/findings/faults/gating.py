"""Noise gates and noise suppression, which take away what is faint, and a soft murmur with it."""

import numpy as np

from pcg_desktop.analysis.beats.frontend import Sound
from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.ranks import quantile
from pcg_desktop.dsp.sampling import blocks, decibels

_BANDS = slice(2, 9)  # 56 to 218 Hz, where every stethoscope hears the body's own background
_WINDOW = 2 * BAND_RATE  # it holds a beat, and is short enough for a knock or a lift to spoil only its own
_DEEP_DB, _DEEPEST_DB = 43, 55
_STEADY_DB = 5.3  # the spread of a steady noise's quietest moments stays below it
_RANKS = (0.04, 0.25, 0.97)  # quantiles within a window: its quietest moments, its quiet ones and its beats
_MOST_WINDOWS = 0.7  # the quantile of the windows that speaks for the sound


def is_gated(sound: Sound) -> bool:
    """A chest is never silent: blood, muscle and breath keep the quiet phases within about 40 dB of the beats.

    A very clean sound may lie somewhat deeper, but on a steady floor. Suppression makes the floor flutter.
    """
    depth, spread = floor_db(sound)
    if spread > _STEADY_DB:
        return depth > _DEEP_DB
    return depth > _DEEPEST_DB


def floor_db(sound: Sound) -> tuple[float, float]:
    """How far the quietest moments lie below the beats beside them, and below the quiet moments in general."""
    power = sound.power[sound.live, _BANDS].sum(axis=1)
    size = min(_WINDOW, len(power))
    windows = np.sort(blocks(power, size))
    ranks = [int(share * size) for share in _RANKS]
    lowest, low, high = decibels(windows[:, ranks]).T
    depth = quantile(high - lowest, _MOST_WINDOWS)
    spread = quantile(low - lowest, _MOST_WINDOWS)
    return float(depth), float(spread)
