"""The heart's short sounds: S1, S2, gallops, clicks and snaps."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from pcg_desktop.dsp.sampling import RATE

LENGTH = 640  # samples of a rendered sound, whose peak lies in the middle
_TIME = np.arange(LENGTH, dtype=np.float32) / RATE
_HZ = fft.rfftfreq(LENGTH, 1 / RATE).astype(np.float32) + 1
_OCTAVES = np.arange(-1, 5, dtype=np.float32)[:, None]  # from a transient's own pitch
_ONSET_S = 0.06
_LEAST_ROUGHNESS = 0.8  # of the octaves beside its own
_HIGHEST_TONE_HZ, _HIGHEST_OCTAVE_HZ = 0.35 * RATE, 0.6 * RATE  # higher ones do not fit the sample rate
_SMOOTH = (np.hanning(41) / 20).astype(np.float32)


@dataclass(frozen=True)
class Transient:
    """A burst at `hz` with fainter, shorter ones in the octaves around it."""

    hz: float
    length_s: float
    slope_db: float = -14  # for each octave above `hz`
    roughness: float = 0.3  # 0 is a tone, 1 is noise
    attack: float = 0.3  # the share of its length in which it swells
    taper: float = 0.3  # how much shorter the higher octaves are
    glide: float = 0.0  # octaves by which its pitch falls


def random_transient(hz: float, length_s: float, rng: np.random.Generator) -> Transient:
    """A sound of this pitch and length, with a random timbre."""
    return Transient(
        hz,
        length_s,
        slope_db=rng.uniform(-26, -6),
        roughness=float(np.clip(rng.uniform(-0.4, 1.3), 0, 1)),
        attack=rng.uniform(0.05, 0.5),
        taper=rng.uniform(0, 0.55),
        glide=max(rng.uniform(-0.8, 1.2), 0),
    )


def render(transient: Transient, rng: np.random.Generator) -> np.ndarray:
    """One random rendering of the transient, with unit power at its peak."""
    # Each array has a row for each octave, and a column for each sample.
    hz = transient.hz * 2.0**_OCTAVES
    lengths_s = transient.length_s * 2.0 ** (-transient.taper * _OCTAVES)
    progress = np.maximum(_TIME - _ONSET_S, 0) / lengths_s  # 1 at the end of its length
    rise = np.sin(np.pi / 2 * np.minimum(progress / transient.attack, 1)) ** 2
    faded = np.maximum(progress - transient.attack, 1e-3) / (1 - transient.attack)
    fall = np.exp(-2.6 * np.minimum(faded ** (1 + 2 * transient.attack), 6))  # a sharp attack has a long tail

    pitch = hz * 2 ** (transient.glide * (transient.attack - np.minimum(progress, 1.2)))
    start_angles = 7 * rng.random(hz.shape, np.float32)
    tones = np.sin(2 * np.pi * np.cumsum(pitch, axis=1) / RATE + start_angles)
    tones = np.where(hz < _HIGHEST_TONE_HZ, tones, 0)

    white = fft.rfft(rng.standard_normal(LENGTH, np.float32))
    octave_filters = np.exp(-np.minimum(3 * np.log2(_HZ / hz) ** 2, 20))
    noises = fft.irfft(white * octave_filters)
    spreads = noises.std(axis=1, keepdims=True) + 1e-9

    rough = np.where(_OCTAVES == 0, transient.roughness, max(transient.roughness, _LEAST_ROUGHNESS)).astype(np.float32)
    carriers = (1 - rough) * 1.4 * tones + rough * noises / spreads  # 1.4 gives a tone unit power
    gains = np.where(hz < _HIGHEST_OCTAVE_HZ, 10 ** (transient.slope_db * np.abs(_OCTAVES) / 20), 0)
    return centred((gains * rise * fall * carriers).sum(axis=0))


def centred(sound: np.ndarray) -> np.ndarray:
    """LENGTH samples about the sound's peak, scaled to unit power there."""
    power = short_power(sound)
    peak = int(power.argmax())
    around_peak = np.pad(sound, LENGTH // 2)[peak : peak + LENGTH]
    return (around_peak / np.sqrt(power[peak] + 1e-30)).astype(np.float32)


def short_power(samples: np.ndarray) -> np.ndarray:
    """The power at each sample, averaged over about 10 ms."""
    return np.convolve(samples**2, _SMOOTH, "same")


def place(
    soundings: list[np.ndarray], times_s: np.ndarray, gains: np.ndarray, length: int, rng: np.random.Generator
) -> np.ndarray:
    """A track with one of the `soundings` at each time."""
    track = np.zeros(length + 2 * LENGTH, np.float32)
    starts = np.round(times_s * RATE).astype(int) + LENGTH // 2
    for start, gain in zip(starts, gains, strict=True):
        if 0 <= start <= length + LENGTH:
            track[start : start + LENGTH] += gain * soundings[rng.integers(len(soundings))]
    return track[LENGTH:-LENGTH]
