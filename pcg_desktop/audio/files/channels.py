"""Chooses the channel that holds the heart sound.

It uses no trained model, so a stored recording keeps its channel when the model changes.
"""

from collections.abc import Sequence

import numpy as np

from pcg_desktop.dsp.sampling import RATE, blocks, resample

from .source import Source, leading_frames

_FRAME = RATE // 100
_BEAT_FRAMES = slice(27, 200)  # 220 to 30 beats a minute
_JUDGED_S = 120
_COMPARED_S = 15
_LIKE_A_HEART = 0.45
_CLEARLY_BETTER = 1.1
_SAME_SOUND = 0.9  # the correlation from which two channels hold one sound
_HEART_HZ = 35, 200
_BELOW_HZ = 8, 25
_ABOVE_HZ = 300, 800
_SMOOTHED_FRAMES = 7
_TREND_FRAMES = 100
_IN_A_BURST = 0.15  # of the way from the quiet level to the loud one
_LEAST_FACTOR = 0.02  # so that the other factors still rank signals that all fail this one
_TINY = 1e-12


def living_channels(frames: np.ndarray) -> list[int]:
    """The channels that are not dead: their samples are not all the same."""
    return [number for number, samples in enumerate(frames.T) if (samples != samples[0]).any()]


def judged_stretch(frames: np.ndarray, rate: float) -> np.ndarray:
    """The middle of a long recording, which is enough to choose a channel by."""
    start = max(0, (len(frames) - round(_JUDGED_S * rate)) // 2)
    return frames[start : start + round(_JUDGED_S * rate)]


def most_heart_like(sources: Sequence[Source]) -> int:
    """Of a file's signals at several rates, the index of the source whose start sounds most like a heart."""
    if len(sources) < 2:
        return 0
    return int(np.argmax([_likeness_of_start(each) for each in sources]))


def _likeness_of_start(source: Source) -> float:
    count = round(_COMPARED_S * source.rate)
    start = leading_frames(source.blocks(), count, source.channels)[:count]
    if not len(start):
        return 0
    sounds = np.nan_to_num(start, posinf=0, neginf=0).T
    return max(heart_likeness(resample(each - each.mean(), source.rate)) for each in sounds)


def choose_channel(frames: np.ndarray, rate: float) -> tuple[int, list[int]]:
    """The channel to use, and any others that seem to hold another heart sound.

    Channels are never mixed, since one may be dead, inverted, hum or an ECG. Among equally heart-like channels the
    loudest is chosen.
    """
    if all(np.array_equal(each, frames[:, 0]) for each in frames.T[1:]):  # as a mono device often delivers
        return 0, []
    sounds = np.ascontiguousarray(resample(judged_stretch(frames, rate), rate).T)
    sounds = sounds - sounds.mean(axis=1, keepdims=True)
    likeness = np.array([heart_likeness(each) for each in sounds])
    is_a_contender = _CLEARLY_BETTER * likeness >= likeness.max()
    best = int(np.argmax(np.where(is_a_contender, sounds.std(axis=1), -1)))
    hearts = np.flatnonzero(likeness >= _LIKE_A_HEART).tolist()
    rivals = [each for each in hearts if abs(np.corrcoef(sounds[best], sounds[each])[0, 1]) < _SAME_SOUND]
    return best, rivals


def heart_likeness(samples: np.ndarray) -> float:
    """How much samples at RATE resemble a heart sound, from 0 to 1. Each factor rules out one other kind of signal."""
    if len(samples) < RATE or not np.ptp(samples):
        return 0.0
    spectrum = np.fft.rfft(samples / np.ptp(samples))
    heart = _envelope(spectrum, len(samples), *_HEART_HZ)
    over_below_db = _swing_db(heart) - _swing_db(_envelope(spectrum, len(samples), *_BELOW_HZ))
    over_above_db = _swing_db(heart) - _swing_db(_envelope(spectrum, len(samples), *_ABOVE_HZ))
    quiet, loud = np.percentile(heart, (20, 95))
    bursts = np.minimum(heart, loud)
    share_in_bursts = np.mean(bursts > quiet + _IN_A_BURST * (loud - quiet))
    factors = (
        _factor(_periodicity(bursts), poor=0.08, good=0.5),  # voices are not periodic
        _factor(1 - quiet / loud, poor=0.4, good=0.75),  # hum and hiss have a constant level
        _factor(over_below_db, poor=-18, good=-5),  # an ECG or a pulse wave lies below 25 Hz
        _factor(share_in_bursts, poor=0.12, good=0.28),  # an ECG has only one short burst a beat
        _factor(over_above_db, poor=-18, good=3),  # ticks and cries lie above 300 Hz
    )
    return float(np.prod(factors))


def _envelope(spectrum: np.ndarray, length: int, low_hz: float, high_hz: float) -> np.ndarray:
    """The band's level in each frame. The band fades in and out from 0.8 to 1.2 times each of its edges."""
    hz = np.fft.rfftfreq(length, 1 / RATE)
    fading_in = np.clip(2.5 * hz / low_hz - 2, 0, 1)
    fading_out = np.clip(3 - 2.5 * hz / high_hz, 0, 1)
    band = np.fft.irfft(spectrum * (fading_in * fading_out), length)
    power = blocks(band**2, _FRAME).mean(axis=1)
    return np.sqrt(np.convolve(power, np.hanning(_SMOOTHED_FRAMES), "same")) + _TINY


def _swing_db(level: np.ndarray) -> float:
    quiet, loud = np.percentile(level, (30, 95))
    return 20 * np.log10(loud - quiet + _TINY)


def _periodicity(level: np.ndarray) -> float:
    """The highest autocorrelation at the length of a beat, up to 1."""
    trend = np.convolve(level, np.ones(_TREND_FRAMES) / _TREND_FRAMES, "same")
    pulse = level - trend
    power = np.abs(np.fft.rfft(pulse, 2 * len(pulse))) ** 2
    autocorrelation = np.fft.irfft(power)[: len(pulse)]
    return autocorrelation[_BEAT_FRAMES].max() / (autocorrelation[0] or 1)


def _factor(value: float, poor: float, good: float) -> float:
    return float(np.interp(value, (poor, good), (_LEAST_FACTOR, 1)))
