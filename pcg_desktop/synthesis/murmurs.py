"""Murmurs: an envelope over the whole cycle, filled with noise or a musical tone."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from pcg_desktop.analysis.beats.network import BLOW, CONTINUOUS, EARLY, HOLO, LATE, MID, RUB, RUMBLE
from pcg_desktop.dsp.sampling import RATE

from .draws import either, log_uniform
from .rhythm import Beats

Knot = tuple[float, float, float]  # position in the beat as Beats.at counts it, seconds after that, amplitude
ANY_SYSTOLIC, ANY_DIASTOLIC = "systolic", "diastolic"  # of no particular lesion
_RAMP_S = 0.01
_MUSICAL = 0.06  # the chance that a murmur is, if its kind can be
# A murmur's amplitude at its start, in its middle and at its end.
Shape = tuple[float, float, float]
_SHAPES = (1, 1, 1), (0.3, 1, 0.3), (1, 0.65, 0.3), (0.3, 0.65, 1)  # plateau, diamond, decrescendo, crescendo


@dataclass(frozen=True)
class MurmurPlan:
    kind: str
    knots: tuple[Knot, ...]
    low_hz: float
    high_hz: float
    loudness: float  # 0 is just audible, 1 is four times the level of S1 and S2
    damping: float = 0.4  # of the high frequencies, by the chest
    steepness: int = 6  # of the band's edges
    coarseness: float = 0.0  # 1 scratches like a rub
    musical: bool = False


@dataclass(frozen=True)
class _Character:
    """What a kind's timbre and loudness are drawn from."""

    low_hz: tuple[float, float] = (42, 300)  # the range of the band's lower edge
    widest: float = 5  # the upper edge over the lower
    faintness: float = 1.25  # the higher, the more of them are faint
    steepnesses: tuple[int, ...] = (2, 4, 4, 6, 8)
    coarseness: tuple[float, float] = (-0.5, 0.5)  # a range; a draw below 0 is smooth
    may_be_musical: bool = True


_CHARACTERS = {
    RUMBLE: _Character(low_hz=(28, 100), widest=3.2, steepnesses=(4, 6, 8)),
    BLOW: _Character(low_hz=(100, 340), faintness=1.7, steepnesses=(4, 6, 8)),
    ANY_SYSTOLIC: _Character(faintness=1.7),
    ANY_DIASTOLIC: _Character(low_hz=(35, 250), faintness=1.7),
    CONTINUOUS: _Character(coarseness=(-0.5, 0.7), may_be_musical=False),
    RUB: _Character(low_hz=(70, 250), faintness=1.7, coarseness=(0.6, 1.2), may_be_musical=False),
}


def random_murmur(kind: str, rng: np.random.Generator) -> MurmurPlan:
    """A murmur of one of MURMUR_KINDS, or ANY_SYSTOLIC or ANY_DIASTOLIC, with a random timing, pitch and loudness."""
    character = _CHARACTERS.get(kind, _Character())
    low_hz = log_uniform(*character.low_hz, rng)
    return MurmurPlan(
        kind,
        _random_knots(kind, rng),
        low_hz,
        high_hz=low_hz * rng.uniform(1.5, character.widest),
        loudness=rng.random() ** character.faintness,
        damping=rng.uniform(0, 0.9),
        steepness=int(rng.choice(character.steepnesses)),
        coarseness=max(rng.uniform(*character.coarseness), 0),
        musical=character.may_be_musical and rng.random() < _MUSICAL,
    )


def _random_knots(kind: str, rng: np.random.Generator) -> tuple[Knot, ...]:
    """The ranges here and below are positions in the beat: 0 is the peak of S1, 1 of S2 and 2 of the next S1."""
    any_shape = _SHAPES[rng.integers(len(_SHAPES))]
    if kind == BLOW:
        return _blow(rng)
    if kind == RUMBLE:
        return _rumble(rng)
    if kind == CONTINUOUS:
        return _continuous(rng)
    if kind == RUB:
        return _rub(rng)
    if kind == MID and rng.random() < 0.75:
        return _ejection(rng)
    start, end = _random_span(kind, rng)
    first, peak, last = _random_shape(kind, any_shape, rng)
    middle = start + rng.uniform(0.35, 0.65) * (end - start)
    return (start, 0, first), (middle, 0, peak), (end, 0, last)


def _random_span(kind: str, rng: np.random.Generator) -> tuple[float, float]:
    """The start and the end of a murmur that has one plain shape."""
    uniform = rng.uniform
    if kind == HOLO:
        return uniform(-0.03, 0.22), uniform(0.86, 1.12)
    if kind == EARLY:
        return uniform(0, 0.22), uniform(0.45, 0.66)
    if kind == MID:
        return uniform(0.3, 0.43), uniform(0.62, 0.8)
    if kind == LATE:
        return uniform(0.45, 0.66), uniform(0.86, 1.08)
    if kind == ANY_SYSTOLIC:
        start = uniform(*either(0.55, (0.2, 0.33), (0.3, 0.58), rng))
        return start, uniform(start + 0.22, 0.86)
    start = uniform(*either(0.5, (1.08, 1.25), (1.2, 1.6), rng))
    return start, uniform(start + 0.25, 1.9)


def _random_shape(kind: str, any_shape: Shape, rng: np.random.Generator) -> Shape:
    """The shape that is typical of the kind, or else `any_shape`."""
    if kind == HOLO:
        return rng.uniform(0.55, 1), rng.uniform(0.8, 1), rng.uniform(0.5, 1)
    if kind == EARLY and rng.random() >= 0.4:
        return rng.uniform(0.5, 1), rng.uniform(0.6, 1), 0.12
    if kind == LATE and rng.random() >= 0.6:
        return 0.15, 0.7, 1
    return any_shape


def _ejection(rng: np.random.Generator) -> tuple[Knot, ...]:
    """A diamond through most of systole."""
    uniform = rng.uniform
    peak = uniform(0.36, 0.64)
    crown = uniform(0, 0.14)  # half the width of its top
    first = uniform(0.05, 0.22), 0, uniform(0.03, 0.3)
    last = uniform(0.78, 0.99), 0, uniform(0.03, 0.25)
    return first, (peak - crown, 0, 1), (peak + crown, 0, uniform(0.8, 1)), last


def _blow(rng: np.random.Generator) -> tuple[Knot, ...]:
    """It starts with S2 and fades through diastole, though now and then hardly at all."""
    uniform = rng.uniform
    first = 1, uniform(0, 0.05), uniform(0.4, 1)
    peak = 1, uniform(0.06, 0.14), 1
    last = uniform(1.5, 1.98), 0, uniform(0.03, 0.3) + 0.5 * uniform() ** 4
    return first, peak, last


def _rumble(rng: np.random.Generator) -> tuple[Knot, ...]:
    """It comes with the ventricle's filling, or with the atrium's contraction before S1, or with both."""
    uniform = rng.uniform
    start_s = uniform(0.07, 0.19)
    filling: tuple[Knot, ...] = (
        (1, start_s, uniform(0.1, 0.6)),
        (1, start_s + uniform(0.03, 0.14), uniform(0.4, 1)),
    )
    accent: tuple[Knot, ...] = (
        (2, -uniform(0.13, 0.24), uniform(0.05, 0.5)),
        (2, -uniform(0.05, 0.1), uniform(0.7, 1)),
        (2, -0.02, uniform(0.5, 1)),
    )
    ending = uniform(1.55, 1.92), 0, uniform(0.1, 0.5)
    forms = [(*filling, *accent), (*filling, ending), accent]
    return forms[rng.choice(len(forms), p=(0.5, 0.4, 0.1))]


def _continuous(rng: np.random.Generator) -> tuple[Knot, ...]:
    """It never stops, and mostly peaks about S2."""
    uniform = rng.uniform
    faintest = uniform(0.08, 0.6)  # an amplitude
    peak = uniform(*either(0.7, (0.65, 1.15), (0.1, 0.7), rng))
    swelling = uniform(0.1, 0.6) * peak, 0, uniform(faintest, 0.7)
    fading = uniform(1.2, 1.5), 0, uniform(max(faintest, 0.3), 0.85)
    return (0, 0, faintest), swelling, (peak, 0, 1), fading, (2, 0, faintest)


def _rub(rng: np.random.Generator) -> tuple[Knot, ...]:
    """Three scratches: in systole, as the ventricle fills, and as the atrium contracts."""
    uniform = rng.uniform
    peak = uniform(0.25, 0.45)
    filling_s = uniform(0.1, 0.16)
    atrial_s = -uniform(0.1, 0.15)
    systolic = (peak - 0.1, 0, 0), (peak, 0, 1), (peak + uniform(0.2, 0.4), 0, 0)
    filling = (1, filling_s - 0.03, 0), (1, filling_s, uniform(0, 0.9)), (1, filling_s + 0.08, 0)
    atrial = (2, atrial_s - 0.04, 0), (2, atrial_s, uniform(0.3, 1)), (2, atrial_s + 0.07, 0)
    return *systolic, *filling, *atrial


def envelope(plan: MurmurPlan, beats: Beats, length: int, rng: np.random.Generator) -> np.ndarray:
    """Its amplitude at each sample, about 1 at the peak."""
    # Beats by knots. At a fast rate, no knot may pass the next S1 or the knot before it.
    times = np.column_stack([beats.at(position) + offset_s for position, offset_s, _ in plan.knots])
    times = np.maximum.accumulate(np.minimum(times, beats.following[:, None]), axis=1)
    heights = np.array([height for _, _, height in plan.knots])
    scatter_db = rng.uniform(0, 1.8)
    gains_db = rng.normal(0, scatter_db, (len(times), 1))  # of each beat
    heights = heights / heights.max() * 10 ** (gains_db / 20)

    # A short ramp from silence at the start, and one back to it at the end.
    first, last = times[:, :1], times[:, -1:]
    times = np.hstack([first - _RAMP_S / 2, first + _RAMP_S / 2, times[:, 1:], last + _RAMP_S / 2])
    heights = np.pad(heights, ((0, 0), (1, 1)))
    track = np.zeros(length, np.float32)
    for knots, height in zip(np.maximum.accumulate(times, axis=1) * RATE, heights, strict=True):
        at = np.arange(max(int(knots[0]), 0), min(int(knots[-1]) + 1, length))
        track[at] = np.maximum(track[at], np.interp(at, knots, height))
    return track


def band_gain(low_hz: float, high_hz: float, steepness: int, length: int) -> np.ndarray:
    """A Butterworth band-pass's gain, on the bins of a real FFT of `length` samples."""
    hz = fft.rfftfreq(length, 1 / RATE).astype(np.float32) + 1  # so that none is zero
    below = (np.float32(low_hz) / hz) ** steepness
    above = (hz / np.float32(high_hz)) ** steepness
    return 1 / np.sqrt((1 + below) * (1 + above))


def turbulence(plan: MurmurPlan, length: int, rng: np.random.Generator) -> np.ndarray:
    """What the envelope is filled with, at unit power."""
    size = fft.next_fast_len(length, real=True)
    hz = fft.rfftfreq(size, 1 / RATE).astype(np.float32)
    through_the_chest = (1 + (hz / plan.low_hz) ** 2) ** -plan.damping
    colour = band_gain(plan.low_hz, plan.high_hz, plan.steepness, size) * through_the_chest
    if plan.musical:  # three narrow harmonics stand over a little noise
        relative_hz = hz / (1.3 * plan.low_hz)
        harmonics = [np.exp(-0.5 * ((relative_hz - number) / 0.03) ** 2) / number for number in (1, 2, 3)]
        colour *= 0.12 + sum(harmonics)
    noise = coloured(colour, size, rng)[:length]
    if plan.coarseness:
        noise *= np.exp(plan.coarseness * wander(length, 0.012, rng))
    return noise / noise.std()


def coloured(gain: np.ndarray, length: int, rng: np.random.Generator) -> np.ndarray:
    """`length` samples of noise whose spectrum is `gain`, on the bins of a real FFT."""
    white_spectrum = rng.standard_normal(2 * len(gain), np.float32).view(np.complex64)
    return fft.irfft(white_spectrum * gain.astype(np.float32), length)


def wander(length: int, step_s: float, rng: np.random.Generator) -> np.ndarray:
    """A random curve of about unit spread that changes course every `step_s`."""
    count = int(length / RATE / step_s) + 2
    knots = np.arange(count) * step_s * RATE
    heights = rng.normal(0, 1.2, count)  # the lines between them spread less
    return np.interp(np.arange(length), knots, heights).astype(np.float32)
