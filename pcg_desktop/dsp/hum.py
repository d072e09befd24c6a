"""Removal of mains hum."""

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from .ranks import median
from .sampling import RATE

_HARMONICS_HZ = sorted({hz for mains in (50, 60) for hz in range(mains, RATE // 2, mains)})  # a buzz has them all
_PROMINENCE = 40.0  # power of a line over its surroundings; a steady heartbeat's own lines stay below it
_BLOCK = 40  # samples
_PASSES = 3  # each knows better where the heart is quiet
_TRACKING_S = 0.7  # the time over which a tone's amplitude and phase are averaged
_LEAST_FFT = 40 * RATE  # so that a line's frequency is found finely even in a short sound
_DRIFT_HZ, _DRIFT_SHARE = 0.3, 0.004  # how far a line may lie from its harmonic
_SURROUNDINGS_HZ = 8


def remove_hum(samples: np.ndarray) -> np.ndarray:
    """Subtract each mains harmonic that stands out of the spectrum.

    A notch filter would ring after every S1. Instead the tone's amplitude and phase are tracked where
    the heart is quiet, and that tone is subtracted.
    """
    if len(samples) < RATE:
        return samples
    lines = _hum_lines(samples)
    if not lines:
        return samples
    clean = np.pad(samples.astype(np.float32), (0, -len(samples) % _BLOCK))
    time = np.arange(len(clean)) / RATE
    weights = np.ones(len(clean) // _BLOCK)
    block_time = time.reshape(-1, _BLOCK).mean(axis=1)
    for _ in range(_PASSES):
        for hz in lines:
            angle = (2 * np.pi * (hz * time % 1)).astype(np.float32)
            for wave in (np.cos(angle), np.sin(angle)):
                match = (clean * wave).reshape(-1, _BLOCK).mean(axis=1)
                amplitude = 2 * _smooth(match * weights) / _smooth(weights)
                clean -= np.interp(time, block_time, amplitude).astype(np.float32) * wave
        weights = _quietness(clean)
    return clean[: len(samples)]


def _quietness(padded: np.ndarray) -> np.ndarray:
    """For each block: near 1 where the heart is quiet, and near 0 in its sounds."""
    loudness = gaussian_filter1d(padded.reshape(-1, _BLOCK).var(axis=1), 1.0)
    weights = 1 / (loudness / (np.median(loudness) + 1e-30) + 1)
    weights[-1] *= 1e-3  # it holds the padding
    return weights


def _smooth(values: np.ndarray) -> np.ndarray:
    return gaussian_filter1d(values, _TRACKING_S * RATE / _BLOCK, mode="constant")


def _hum_lines(samples: np.ndarray) -> list[float]:
    """The exact frequency of each mains harmonic that stands out, the strongest first."""
    length = fft.next_fast_len(max(len(samples), _LEAST_FFT), real=True)
    tapered = np.zeros(length, np.float32)
    hann = 1 - np.cos(np.linspace(0, 2 * np.pi, len(samples), dtype=np.float32))
    tapered[: len(samples)] = (samples - samples.mean()) * hann
    power = np.abs(fft.rfft(tapered, overwrite_x=True)) ** 2
    per_hz = length / RATE
    step = max(1, int(per_hz / 10))  # ten bins to a hertz are enough to know a line's surroundings
    lines = []
    for hz in _HARMONICS_HZ:
        drift = _DRIFT_HZ + _DRIFT_SHARE * hz
        first, last = int((hz - drift) * per_hz), int((hz + drift) * per_hz)
        peak = first + int(power[first : last + 1].argmax())
        below, above = int((hz - _SURROUNDINGS_HZ) * per_hz), int((hz + _SURROUNDINGS_HZ) * per_hz)
        around = power[below:above:step]
        if power[peak] > _PROMINENCE * median(around):
            lines.append((float(power[peak]), peak / per_hz))
    return [hz for _, hz in sorted(lines, reverse=True)]
