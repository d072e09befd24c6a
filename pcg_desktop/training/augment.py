"""Random stethoscopes, rooms and recorders, applied to real recordings."""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d
from scipy.signal import fftconvolve, lfilter

from ..dsp.sampling import RATE, resample, rms
from .datasets import Recording

_GAIN_STEP = RATE // 200


def equalise(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random smooth frequency response, now and then with a steep cut at either end."""
    length = fft.next_fast_len(len(samples), real=True)
    octaves = np.log2(fft.rfftfreq(length, 1 / RATE).astype(np.float32) + 8) - np.log2(np.float32(100))
    knots = np.linspace(-3, 3.4, 8)
    gain_db = np.interp(octaves, knots, rng.normal(0, 4, 8) + rng.uniform(-7, 7) * knots)
    if rng.random() < 0.3:
        gain_db -= rng.uniform(12, 40) * np.logaddexp(0, 4 * (octaves - rng.uniform(0.7, 2.6))) / 4
    if rng.random() < 0.3:
        gain_db -= rng.uniform(12, 30) * np.logaddexp(0, 4 * (rng.uniform(-2, 0.3) - octaves)) / 4
    gain = np.exp((gain_db * 0.1151).astype(np.float32))
    return fft.irfft(fft.rfft(samples, length) * gain, length)[: len(samples)]


def ring(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Tubing and chest pieces that resonate: every sound gets a short, decaying tail."""
    time = np.arange(RATE // 5) / RATE
    response = rng.standard_normal(len(time)) * np.exp(-time / rng.uniform(0.008, 0.042))
    response *= rng.uniform(0.4, 2) / np.linalg.norm(response)
    response[0] += 1
    return fftconvolve(samples, response.astype(np.float32))[: len(samples)]


def distort(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A sensor that crackles at each swing, so that even its highest bands follow the loudness of the lowest."""
    centred = samples - samples.mean()
    swings = np.sign(centred - rng.uniform(0, 0.5) * centred.std())
    crackle = np.diff(swings, prepend=swings[0]) * gaussian_filter1d(np.abs(centred), 12) ** rng.uniform(1, 1.8)
    return mix(centred, equalise(crackle.astype(np.float32), rng), rng.uniform(-8, 15))


def mix(samples: np.ndarray, noise: np.ndarray, snr_db: float) -> np.ndarray:
    scale = float(samples.std()) / (rms(noise) + 1e-12) * 10 ** (-snr_db / 20)
    return samples + noise.astype(np.float32) * np.float32(scale)


def excerpt(noises: Sequence[Recording], length: int, rng: np.random.Generator) -> np.ndarray:
    """`length` samples of one of the noises from a random point, looped if need be."""
    samples = noises[int(rng.integers(len(noises)))].samples
    return np.take(samples, rng.integers(len(samples)) + np.arange(length), mode="wrap")


def gain_control(samples: np.ndarray, strength: float, release_s: float) -> np.ndarray:
    """Automatic gain: instant attack, exponential release. A negative strength is a noise gate."""
    centred = samples - samples.mean()
    peaks = np.abs(np.pad(centred, (0, -len(samples) % _GAIN_STEP))).reshape(-1, _GAIN_STEP).max(axis=1)
    decay = np.arange(len(peaks)) * _GAIN_STEP / RATE / release_s
    level = np.maximum.accumulate(np.log(peaks + 0.02 * peaks.mean() + 1e-12) + decay) - decay
    gain = np.exp(-strength * (gaussian_filter1d(level, 1.5) - level.mean()))
    at = np.arange(len(samples)) / _GAIN_STEP - 0.5
    return centred * np.interp(at, np.arange(len(gain)), gain).astype(np.float32)


def degrade(samples: np.ndarray, noises: Sequence[Recording], rng: np.random.Generator) -> np.ndarray:
    """The same heart through another stethoscope, in another room."""
    length = len(samples)
    if rng.random() < 0.25:
        samples = mix(samples, excerpt(noises, length, rng), rng.uniform(3, 25))
    if rng.random() < 0.12:
        samples = distort(samples, rng)
    if rng.random() < 0.25:
        samples = ring(samples, rng)
    if rng.random() < 0.5:
        samples = equalise(samples, rng)
    if rng.random() < 0.4:
        hiss = rng.standard_normal(length, np.float32)
        if rng.random() < 0.5:
            samples = mix(samples, hiss, rng.uniform(8, 50))
        else:
            samples = mix(samples, lfilter([1], [1, -rng.uniform(0.6, 0.98)], hiss), rng.uniform(3, 35))
    recorder = rng.random()
    if recorder < 0.3:
        samples = gain_control(samples, rng.uniform(0.3, 0.95), float(np.exp(rng.uniform(-3, 0.5))))
    elif recorder < 0.42:
        samples = gain_control(samples, -rng.uniform(0.2, 0.9), rng.uniform(0.02, 0.1))
    elif recorder < 0.48:
        limit = np.abs(samples).max() * rng.uniform(0.15, 0.7)
        samples = np.clip(samples, -limit, limit)
    return samples.astype(np.float32)


def recolour(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Another stethoscope and recorder, but no more noise: as fit to be judged as before."""
    samples = equalise(samples, rng)
    if rng.random() < 0.6:
        samples = gain_control(samples, rng.uniform(0.3, 0.95), float(np.exp(rng.uniform(-3, 0.5))))
    return samples.astype(np.float32)


def non_heart_sound(length: int, noises: Sequence[Recording], rng: np.random.Generator) -> np.ndarray:
    """Something that a stethoscope might hear instead of a heart."""
    kind = rng.random()
    if kind < 0.6:
        speed = float(np.exp(rng.uniform(-0.7, 0.5)))
        clip = excerpt(noises, int(length * speed) + 8, rng)
        sound = resample(clip, RATE * speed)[:length]
    elif kind < 0.72:
        swell = np.exp(rng.uniform(0, 1.2) * np.sin(np.arange(length) * 2 * np.pi * rng.uniform(0.2, 3) / RATE))
        sound = rng.standard_normal(length) * (swell if rng.random() < 0.6 else 1)
    elif kind < 0.8:
        sweep = rng.uniform(20, 400) * np.geomspace(1, rng.choice([1, rng.uniform(0.3, 3)]), length)
        angle = np.cumsum(sweep) * 2 * np.pi / RATE
        sound = sum(np.sin(k * angle) / k ** rng.uniform(0.5, 3) for k in range(1, rng.integers(2, 6)))
    else:
        sound = _taps(length, rng)
    sound = equalise(np.asarray(sound, np.float32), rng)
    return mix(sound, rng.standard_normal(length, np.float32), rng.uniform(15, 70))


def _taps(length: int, rng: np.random.Generator) -> np.ndarray:
    """Knocks, notes or clicks: at random, or evenly spaced as by a metronome."""
    gap = rng.uniform(0.2, 1.2)
    steady = rng.random() < 0.5
    starts = np.cumsum(np.full(200, gap) if steady else rng.exponential(gap, 200) + 0.02) * RATE
    time = np.arange(RATE // 2) / RATE
    ring_s, hz = float(np.exp(rng.uniform(-6.5, -1.8))), rng.uniform(40, 700)
    sound = np.zeros(length + len(time))
    for start in starts[starts < length].astype(int):
        pitch, level = (hz, 1.0) if steady else (hz * rng.uniform(0.7, 1.4), rng.lognormal(0, 0.6))
        sound[start : start + len(time)] += level * np.exp(-time / ring_s) * np.sin(2 * np.pi * pitch * time)
    return sound[:length] + 1e-5 * rng.standard_normal(length)
