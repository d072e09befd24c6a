"""The models' input: band levels over time, with the stethoscope's frequency response taken out."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from pcg_desktop.dsp.bands import BAND_RATE, CENTRES_HZ, band_power
from pcg_desktop.dsp.hum import remove_hum
from pcg_desktop.dsp.ranks import median, quantile
from pcg_desktop.dsp.sampling import RATE, blocks, decibels, runs

FRAME_RATE = BAND_RATE // 2  # the network takes two band frames a step
INPUTS = 2 * len(CENTRES_HZ)
SHORTEST_S = 1.1
_RANGE_DB = 42  # below a band's peaks; deeper detail tells of the recorder, not of the heart
_NEPERS = float(np.log(10) / 10)  # to a decibel; exp is quicker than a power of ten
_WINDOW = 8 * BAND_RATE
_SILENCE = 1e-3  # of the loud parts' amplitude
_SHORTEST_SILENT_END = RATE // 4  # samples
_PEAKS = 0.96  # the quantile that stands for a band's peaks
_LOWEST_DB, _HIGHEST_DB, _DB_IN_A_UNIT = -30, 45, 10  # of the network's input
_NOTHING_BUT_HUM = 1e-4  # of the peak before the hum was taken out
_SHORTEST_GAP_S = 1.6  # longer than any diastole, which a noise gate may leave silent


@dataclass(frozen=True)
class Sound:
    """A recording without its silent ends and its hum."""

    samples: np.ndarray
    offset_s: float
    power: np.ndarray  # band frames by bands
    levels: np.ndarray  # the same, in dB over each band's running median
    live: np.ndarray  # per band frame; False in a gap of digital silence


def prepare(samples: np.ndarray) -> Sound | None:
    """`samples` is mono at RATE. None if it holds too little sound."""
    first, last = sounding_span(samples)
    if last - first < SHORTEST_S * RATE:
        return None
    first += _frame_phase(samples[first:last])
    sounding = samples[first:last] - median(samples[first:last])
    sounding = remove_hum(sounding / np.abs(sounding).max())
    if np.mean(np.abs(sounding) > _NOTHING_BUT_HUM) < 0.1 and np.abs(sounding).max() < 0.5:
        return None  # what is left is the subtraction's own rounding
    power = band_power(sounding)
    power = power[: len(power) // 2 * 2]
    live = _live_frames(sounding)[: len(power)]
    return Sound(sounding, first / RATE, power, relative_levels(power, live), live)


def _frame_phase(samples: np.ndarray) -> int:
    """How many samples to skip so that a frame starts at the steepest one.

    Frames are then tied to the sound, and the same sound gives the same result wherever its file begins.
    """
    margin = RATE // 10
    return (margin + int(np.abs(np.diff(samples[margin:-margin])).argmax())) % (RATE // FRAME_RATE)


def sounding_span(samples: np.ndarray) -> tuple[int, int]:
    """The samples that remain when digital silence of over 0.25 s is cut from both ends."""
    steps = np.abs(np.diff(samples))
    if not steps.any():
        return 0, 0
    moving = steps > _SILENCE * quantile(steps[steps > 0], 0.95)
    first, last = int(moving.argmax()) + 1, len(moving) - int(moving[::-1].argmax())
    if first <= _SHORTEST_SILENT_END:
        first = 0
    if len(samples) - last <= _SHORTEST_SILENT_END:
        last = len(samples)
    return first, last


def relative_levels(power: np.ndarray, live: np.ndarray | None = None) -> np.ndarray:
    """Each band in dB over its own median, which follows slow changes such as pressure on the chest."""
    heard = np.arange(len(power))
    if live is not None and live.any():
        heard = np.flatnonzero(live)
    # A true running median is slow. So it is taken in windows that overlap by half, and interpolated between them.
    size = min(_WINDOW, len(heard))
    hops = ceil(2 * (len(heard) - size) / size)
    starts = np.linspace(0, len(heard) - size, hops + 1).astype(int)
    by_band = power.T.take(heard, axis=1)
    ranked = np.stack([by_band[:, start : start + size] for start in starts])
    ranked.sort()
    floors = ranked[:, :, int(_PEAKS * size)] * 10 ** (-_RANGE_DB / 10) + 1e-25
    floor_db, median_db = decibels(floors), decibels(ranked[:, :, size // 2] + floors)
    if len(starts) > 1:
        positions = np.interp(np.arange(len(power)), heard[starts + size // 2], np.arange(len(starts)))
        floor_db, median_db = _rows_at(positions, floor_db), _rows_at(positions, median_db)
    return decibels(power + np.exp(floor_db * _NEPERS)) - median_db


def _rows_at(positions: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Linear interpolation between rows, at fractional indices."""
    before = np.minimum(positions.astype(int), len(rows) - 2)
    onward = (positions - before).astype(np.float32)[:, None]
    return rows.take(before, axis=0) + onward * np.diff(rows, axis=0).take(before, axis=0)


def network_input(levels: np.ndarray) -> np.ndarray:
    """Network frames by INPUTS, from an even number of band frames in dB."""
    return (np.clip(levels, _LOWEST_DB, _HIGHEST_DB) / _DB_IN_A_UNIT).astype(np.float32).reshape(-1, INPUTS)


def _live_frames(samples: np.ndarray) -> np.ndarray:
    frames = blocks(samples, RATE // BAND_RATE)
    swings = frames - np.einsum("ts->t", frames)[:, None] / frames.shape[1]
    loudness = np.sqrt(np.einsum("ts,ts->t", swings, swings))
    live = np.ones(len(loudness), bool)
    for start, end in runs(loudness < _SILENCE * quantile(loudness, 0.98)):
        if end - start >= _SHORTEST_GAP_S * BAND_RATE:
            live[start:end] = False
    return live
