"""Random stethoscopes, rooms and recorders, applied to any heart."""

from collections.abc import Sequence

import numpy as np
import pywt
from scipy import fft
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, fftconvolve, istft, lfilter, stft
from scipy.special import expit

from pcg_desktop.dsp.sampling import RATE, decibels, resample, rms

from .interference import breathing, crying, thumps, voice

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


def muffle(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A sensor that hears only the lowest octaves above its own hiss."""
    low = lfilter(*butter(rng.integers(2, 5), rng.uniform(60, 220), fs=RATE), samples - samples.mean())
    return mix(low.astype(np.float32), rng.standard_normal(len(low), np.float32), rng.uniform(18, 45))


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


def overdrive(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """An amplifier that answers the chest's slow swings with spikes, and swallows what is quiet."""
    swings = lfilter([1], [1, -rng.uniform(0.5, 0.97)], samples - samples.mean())
    swings = lfilter([1, -1], [1, -0.97], swings)
    swings /= swings.std() + 1e-20
    slack = rng.uniform(0, 0.35)
    bent = np.maximum(swings - slack, 0) + rng.uniform(0, 1) * np.minimum(swings + slack, 0)
    bent = np.clip(bent, -rng.uniform(0.3, 5), rng.uniform(0.5, 5)) + rng.uniform(0.02, 0.3) * swings
    return lfilter([1, -1], [1, -rng.uniform(0.3, 0.9)], bent).astype(np.float32)


def echo(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A loudspeaker that the stethoscope overhears. Unlike an extra sound, it follows S1 just as it follows S2."""
    delay = int(rng.uniform(0.05, 0.2) * RATE)
    heard = equalise(samples, rng) if rng.random() < 0.25 else samples
    return mix(samples, np.pad(heard - heard.mean(), (delay, 0))[: len(samples)], rng.uniform(6, 15))


def with_thumps(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """With the thumps of an amplifier that oscillates."""
    return mix(samples, thumps(len(samples), rng), rng.uniform(3, 18))


def clip_tops(samples: np.ndarray, share: float) -> np.ndarray:
    """With that share of the samples at the recorder's limit."""
    centred = samples - samples.mean()
    limit = np.quantile(np.abs(centred), 1 - share)
    return np.clip(centred, -limit, limit)


def denoise(samples: np.ndarray, wavelet: str, levels: int, strength: float = 1, mode: str = "soft") -> np.ndarray:
    """Wavelet shrinkage. At a `strength` of 1, each level gets its own universal threshold (Donoho and Johnstone)."""
    levels = min(levels, pywt.dwt_max_level(len(samples), wavelet))
    smooth, *details = pywt.wavedec(samples.astype(float), wavelet, level=levels)
    universal = strength * np.sqrt(2 * np.log(len(samples))) / 0.6745
    excess = [np.abs(each) - universal * np.median(np.abs(each)) for each in details]
    kept = [(np.sign(d) * e if mode == "soft" else d) * (e > 0) for d, e in zip(details, excess, strict=True)]
    return pywt.waverec([smooth, *kept], wavelet)[: len(samples)].astype(np.float32)


def denoise_somehow(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """With a random wavelet, depth and strength."""
    wavelet = str(rng.choice(["db2", "db4", "db6", "db10", "sym4", "sym8", "coif3", "coif5"]))
    mode = "soft" if rng.random() < 0.75 else "hard"
    return denoise(samples, wavelet, int(rng.integers(4, 7)), rng.uniform(0.5, 1.3), mode)


def suppress(samples: np.ndarray, strength: float, rng: np.random.Generator) -> np.ndarray:
    """A neural noise suppressor, made for speech. `strength` is from 0 to 1.

    Each range of pitch opens after a loud moment, somewhat at random, and closes slowly. That erases a murmur, and
    leaves a tail of background after S1 which passes for one.
    """
    size = RATE // 50
    spectra = stft(samples - samples.mean(), nperseg=size)[2]
    ranges = np.arange(len(spectra)) // rng.integers(3, 8)
    power = np.array([np.mean(np.abs(spectra[ranges == each]) ** 2, axis=0) for each in np.unique(ranges)])
    power += rng.uniform(0, 1) ** 4 * power.mean(axis=0)  # the ranges open together, more or less
    rise_db = decibels(power) - decibels(np.median(power, axis=1, keepdims=True))
    whim = gaussian_filter1d(rng.standard_normal(power.shape[1]), rng.uniform(2, 20))
    rise_db += rng.uniform(1, 8) * whim / whim.std()
    closed = expit((rng.uniform(2, 16) - rise_db) / rng.uniform(1.5, 6))
    gain_db = -(10 + 45 * strength) * closed
    fall_db = rng.uniform(0.8, 5) * np.arange(power.shape[1])
    gain_db = np.maximum.accumulate(gain_db + fall_db, axis=1) - fall_db
    gain_db = np.roll(gain_db, rng.integers(-1, 5), axis=1)
    gain = gaussian_filter1d(10 ** (gain_db / 20)[ranges], 1, axis=0)
    return istft(spectra * gain, nperseg=size)[1][: len(samples)].astype(np.float32)


def coarse(samples: np.ndarray, bits: float) -> np.ndarray:
    """An 8-bit recorder, of whose range a quiet heart uses fewer bits still."""
    step = np.abs(samples).max() / 2 ** (bits - 1) + 1e-20
    return np.round(samples / step) * step


def mix(samples: np.ndarray, noise: np.ndarray, snr_db: float) -> np.ndarray:
    """With the noise added, so many dB under the samples."""
    scale = float(samples.std()) / (rms(noise) + 1e-12) * 10 ** (-snr_db / 20)
    return samples + noise.astype(np.float32) * np.float32(scale)


def excerpt(noises: Sequence[np.ndarray], length: int, rng: np.random.Generator) -> np.ndarray:
    """`length` samples of one of the noises from a random point, looped if need be."""
    samples = noises[int(rng.integers(len(noises)))]
    return np.take(samples, rng.integers(len(samples)) + np.arange(length), mode="wrap")


def sped_up(noises: Sequence[np.ndarray], length: int, speed: float, rng: np.random.Generator) -> np.ndarray:
    """`length` samples of one of the noises, played so many times faster."""
    return resample(excerpt(noises, int(length * speed) + 8, rng), RATE * speed)[:length]


def gain_control(samples: np.ndarray, strength: float, release_s: float) -> np.ndarray:
    """Automatic gain: instant attack, exponential release. A negative strength is a noise gate."""
    centred = samples - samples.mean()
    peaks = np.abs(np.pad(centred, (0, -len(samples) % _GAIN_STEP))).reshape(-1, _GAIN_STEP).max(axis=1)
    decay = np.arange(len(peaks)) * _GAIN_STEP / RATE / release_s
    level = np.maximum.accumulate(np.log(peaks + 0.02 * peaks.mean() + 1e-12) + decay) - decay
    gain = np.exp(-strength * (gaussian_filter1d(level, 1.5) - level.mean()))
    at = np.arange(len(samples)) / _GAIN_STEP - 0.5
    return centred * np.interp(at, np.arange(len(gain)), gain).astype(np.float32)


def degrade(samples: np.ndarray, noises: Sequence[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    """The same heart through another stethoscope, in another room."""
    length = len(samples)
    room = rng.random()
    if noises and room < 0.25:
        speed = 1 if room < 0.19 else rng.uniform(1.2, 2.5)
        samples = mix(samples, sped_up(noises, length, speed, rng), rng.uniform(1, 23))
    elif room > 0.93:
        samples = mix(samples, (voice if room > 0.955 else crying)(length, rng), rng.uniform(1, 20))
    elif room > 0.82:
        samples = mix(samples, breathing(length, rng), rng.uniform(-3, 16))
    wiring = rng.random()
    if wiring < 0.07:
        samples = (echo if wiring < 0.045 else with_thumps)(samples, rng)
    sensor = rng.random()
    if sensor < 0.1:
        samples = distort(samples, rng)
    elif sensor < 0.2:
        samples = overdrive(samples, rng)
    if rng.random() < 0.25:
        samples = ring(samples, rng)
    if rng.random() < 0.5:
        samples = equalise(samples, rng)
    if rng.random() < 0.12:
        samples = muffle(samples, rng)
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
        samples = clip_tops(samples, rng.uniform(0.05, 0.4) ** 2)
    elif recorder < 0.51:
        samples = denoise_somehow(samples, rng)
    if rng.random() < 0.12:
        samples = coarse(samples, rng.uniform(4, 8))
    return samples.astype(np.float32)


def recolour(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Another stethoscope and recorder, but no more noise: as fit to be judged as before."""
    samples = equalise(samples, rng)
    if rng.random() < 0.6:
        samples = gain_control(samples, rng.uniform(0.3, 0.95), float(np.exp(rng.uniform(-3, 0.5))))
    return samples.astype(np.float32)
