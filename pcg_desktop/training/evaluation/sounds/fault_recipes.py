"""Recipes that spoil a recording as a faulty recorder does. Each takes a sound whose 99.5th percentile is 1."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import istft, stft

from pcg_desktop.dsp.sampling import RATE, resample

Recipe = Callable[[np.ndarray, int, np.random.Generator], np.ndarray]  # also takes the sample rate
_RECORDERS_RATE = 8000


def unit_scaled(samples: np.ndarray) -> np.ndarray:
    centred = samples - samples.mean()
    return (centred / np.quantile(np.abs(centred), 0.995)).astype(np.float32)


def gate(samples: np.ndarray, rate: int, _: np.random.Generator) -> np.ndarray:
    """Opens at once 18 dB below the peaks, is released over 20 ms, and expands by 10 to 1, down to 60 dB."""
    decay = np.arange(len(samples)) / (0.01 * rate)
    level = np.log(uniform_filter1d(samples.astype(float) ** 2, rate // 1000).clip(1e-12)) / 2
    held = np.maximum.accumulate(level + decay) - decay
    return samples * np.exp(np.clip(9 * (held - np.log(0.125)), np.log(1e-3), 0))


def suppress_noise(samples: np.ndarray, rate: int, _: np.random.Generator) -> np.ndarray:
    """Spectral subtraction of twice each frequency's median, down to 25 dB."""
    size = round(0.032 * rate)
    spectra = stft(samples, nperseg=size)[2]
    power = np.abs(spectra) ** 2 + 1e-20
    gain = np.sqrt(np.maximum(1 - 4 * np.median(power, axis=1, keepdims=True) / power, 10**-2.5))
    return istft(spectra * gain, nperseg=size)[1][: len(samples)]


def overflow(samples: np.ndarray, _rate: int, _: np.random.Generator) -> np.ndarray:
    return (2 * samples + 1) % 2 - 1


def clip(samples: np.ndarray, _rate: int, _: np.random.Generator) -> np.ndarray:
    return np.clip(4 * samples, -1, 1)


def zero_blocks(samples: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """A random tenth of the 20 ms blocks."""
    size = rate // 50
    return samples * np.repeat(rng.random(len(samples) // size + 1) >= 0.1, size)[: len(samples)]


def spoil(samples: np.ndarray, recipe: Recipe, rng: np.random.Generator, is_resampled: bool = False) -> np.ndarray:
    """At the working rate, or at a recorder's own and then resampled, which rounds off the fault's edges."""
    rate = _RECORDERS_RATE if is_resampled else RATE
    return resample(recipe(resample(unit_scaled(samples), RATE, rate), rate, rng), rate)


RECIPES: dict[str, Recipe] = {
    "noise gate": gate,
    "noise suppression": suppress_noise,
    "overflow": overflow,
    "clipping": clip,
    "zeroed blocks": zero_blocks,
}
