"""Murmurs of known extent, added to real normal recordings.

No public set marks where a murmur starts and ends. These are made apart from the murmurs that training composes,
so that the measure stays the same when those change.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from pcg_desktop.analysis.beats.segmenter import DIASTOLE, S1, S2, SYSTOLE
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.rhythm import frame_phases

# The ranges of a murmur's start and of its end, as shares of the phase.
_EXTENTS = {
    "early": ((0.0, 0.08), (0.4, 0.65)),
    "mid": ((0.18, 0.35), (0.65, 0.85)),
    "late": ((0.42, 0.65), (0.95, 1.0)),
    "holo": ((0.0, 0.05), (0.93, 1.0)),
}
_ENVELOPES = {
    "plateau": (1.0, 1.0, 1.0),
    "diamond": (0.3, 1.0, 0.3),
    "decrescendo": (1.0, 0.65, 0.3),
    "crescendo": (0.3, 0.65, 1.0),
}
_RAMP = RATE // 100


@dataclass(frozen=True)
class AddedMurmur:
    phase: int
    intervals: np.ndarray  # rows of (start s, end s)
    sound: np.ndarray


def make_murmur(samples: np.ndarray, phases: np.ndarray, phase: int, rng: np.random.Generator) -> AddedMurmur | None:
    """A random, audible murmur in each annotated `phase`."""
    stretches = phases[phases[:, 2] == phase, :2]
    if len(stretches) < 2:
        return None
    timing = str(rng.choice(list(_EXTENTS)))
    shape = str(rng.choice(list(_ENVELOPES), p=(0.4, 0.25, 0.25, 0.1)))
    shares = np.array([rng.uniform(*bounds) for bounds in _EXTENTS[timing]])
    intervals = stretches[:, :1] + shares * np.diff(stretches)

    envelope = np.zeros(len(samples), np.float32)
    for start, end in (intervals * RATE).astype(int):
        at = np.arange(max(start, 0), min(end, len(samples)))
        edge = np.minimum(1, np.minimum(at - start, end - at) / _RAMP)
        body = np.interp(at, (start, (start + end) / 2, end), _ENVELOPES[shape])
        envelope[at] = edge * body * 10 ** (rng.normal(0, 1.2) / 20)

    noise, band = _murmur_noise(samples, rng, rumble=phase == DIASTOLE and rng.random() < 0.45)
    labels = frame_phases(phases, len(samples), RATE)
    sounds = band[(labels == S1) | (labels == S2)]
    if not len(sounds) or not envelope.any():
        return None
    floor_db = 10 * np.log10(2.2 * np.median(band[envelope > 0] ** 2) + 1e-20)  # 2.2: median to mean
    sounds_db = 10 * np.log10(np.mean(sounds**2) + 1e-20)
    loudest = max(sounds_db + (12 if phase == SYSTOLE else 4), floor_db + 14)
    level_db = rng.uniform(min(max(floor_db + 7, sounds_db - 16), loudest), loudest)
    return AddedMurmur(phase, intervals, noise * envelope * np.float32(10 ** (level_db / 20)))


def _murmur_noise(samples: np.ndarray, rng: np.random.Generator, rumble: bool) -> tuple[np.ndarray, np.ndarray]:
    """Band-limited noise of unit power, and the recording within the same band."""
    length = fft.next_fast_len(len(samples), real=True)
    hz = fft.rfftfreq(length, 1 / RATE).astype(np.float32) + 1
    low = rng.uniform(30, 65) if rumble else float(np.exp(rng.uniform(np.log(50), np.log(250))))
    high = low * rng.uniform(1.6, 3.5 if rumble else 5)
    order = 2 * rng.integers(2, 5)
    band = 1 / np.sqrt((1 + (low / hz) ** order) * (1 + (hz / high) ** order))
    band = band.astype(np.float32)
    # The chest damps high frequencies.
    colour = band * (1 + (hz / low) ** 2) ** -rng.uniform(0, 0.9)
    noise = fft.irfft(fft.rfft(rng.standard_normal(length, np.float32)) * colour, length)[: len(samples)]
    within = fft.irfft(fft.rfft(samples, length) * band / (1 + (0.8 * low / hz) ** 12), length)
    return noise / noise.std(), within[: len(samples)]
