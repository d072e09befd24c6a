"""What can erase a murmur, or feign one. Each takes a strength from 0 to 1."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, lfilter, sosfilt, sosfiltfilt

from pcg_desktop.dsp.sampling import RATE

from .hearts import beating, random_heart
from .interference import bowel_sounds, breathing, crying, voice
from .recorders import clip_tops, denoise_somehow, equalise, excerpt, mix, sped_up, suppress

_REAL_SHARE = 0.7  # of the sounds that are mixed in, where there are real ones


@dataclass(frozen=True)
class Surroundings:
    """The real sounds that may be mixed into a heart. Composed ones stand in for those that are lacking."""

    noises: Sequence[np.ndarray] = ()
    cries: Sequence[np.ndarray] = ()
    hearts: Sequence[np.ndarray] = ()  # healthy ones


Eraser = Callable[[np.ndarray, float, Surroundings, np.random.Generator], np.ndarray]


def _hiss(samples: np.ndarray, strength: float, _: Surroundings, rng: np.random.Generator) -> np.ndarray:
    hiss = lfilter([1], [1, -max(rng.uniform(-1.2, 0.8), 0)], rng.standard_normal(len(samples)))
    return mix(samples, hiss, 20 - 22 * strength)


def _din(samples: np.ndarray, strength: float, around: Surroundings, rng: np.random.Generator) -> np.ndarray:
    if around.noises and rng.random() < _REAL_SHARE:
        noise = excerpt(around.noises, len(samples), rng)
    else:
        noise = voice(len(samples), rng)
    return mix(samples, noise, 10 - 16 * strength)


def _breath(samples: np.ndarray, strength: float, _: Surroundings, rng: np.random.Generator) -> np.ndarray:
    return mix(samples, breathing(len(samples), rng), 8 - 13 * strength)


def _cry(samples: np.ndarray, strength: float, around: Surroundings, rng: np.random.Generator) -> np.ndarray:
    if around.cries and rng.random() < _REAL_SHARE:
        cry = sped_up(around.cries, len(samples), rng.uniform(0.8, 1.25), rng)
    else:
        cry = equalise(crying(len(samples), rng), rng)
    return mix(samples, cry, 2 - 19 * strength)


def _bowels(samples: np.ndarray, strength: float, _: Surroundings, rng: np.random.Generator) -> np.ndarray:
    return mix(samples, bowel_sounds(len(samples), rng), 10 - 15 * strength)


def _second_heart(samples: np.ndarray, strength: float, around: Surroundings, rng: np.random.Generator) -> np.ndarray:
    """A mother's under her baby's, or the pulse in the thumb that holds the chest piece."""
    if around.hearts and rng.random() < _REAL_SHARE:
        other = excerpt(around.hearts, len(samples), rng)
    else:
        other = beating(random_heart(rng), len(samples) / RATE, rng).samples[: len(samples)]
    return mix(samples, other - other.mean(), 12 - 13 * strength)


def _suppressor(samples: np.ndarray, strength: float, _: Surroundings, rng: np.random.Generator) -> np.ndarray:
    return suppress(samples, strength, rng)


def _low_pass(samples: np.ndarray, strength: float, _: Surroundings, rng: np.random.Generator) -> np.ndarray:
    low = _filtered(samples, 200 * 0.4**strength, "lowpass", rng)
    return mix(low, rng.standard_normal(len(low)), rng.uniform(24, 38))


def _limiter(samples: np.ndarray, strength: float, _: Surroundings, rng: np.random.Generator) -> np.ndarray:
    """The filter that follows hides the flat tops."""
    band_hz = rng.uniform(15, 50), rng.uniform(250, 850)
    return _filtered(clip_tops(samples, 0.04 + 0.26 * strength), band_hz, "bandpass", rng)


def _denoiser(samples: np.ndarray, _strength: float, _: Surroundings, rng: np.random.Generator) -> np.ndarray:
    return denoise_somehow(samples, rng)


def _filtered(samples: np.ndarray, hz: float | tuple[float, float], kind: str, rng: np.random.Generator) -> np.ndarray:
    sections = butter(rng.choice([2, 4, 4, 6]), hz, kind, fs=RATE, output="sos")
    one_way_or_both = sosfilt if rng.random() < 0.5 else sosfiltfilt
    return one_way_or_both(sections, samples - samples.mean()).astype(np.float32)


ERASERS: dict[str, Eraser] = {
    "hiss": _hiss,
    "din": _din,
    "breath": _breath,
    "cry": _cry,
    "bowels": _bowels,
    "second heart": _second_heart,
    "suppressor": _suppressor,
    "low-pass": _low_pass,
    "limiter": _limiter,
    "denoiser": _denoiser,
}
