"""Blocks of sound that a driver or a radio link replaced with silence."""

import numpy as np

from pcg_desktop.dsp.ranks import quantile
from pcg_desktop.dsp.sampling import RATE, blocks, runs

LONGEST_FILLED = RATE // 10  # a longer gap could hold a whole heart sound
_BLOCK = 4  # samples
_SHORTEST = 2  # blocks
_STILL = 0.03  # of the usual movement between the heart sounds
_CUTS_IN = 0.3  # the least amplitude beside the gaps, as a share of the sound's usual one
_MARGIN = _BLOCK + 2  # samples beside a gap that the smoothing hides, or that a resampler made ring
_ROUNDING = 1e-5  # of the largest step: what a resampler leaves in digital silence
_NONE = np.zeros((0, 2), int)
_BLOCKS_IN_A_STRETCH = 10
_QUIET_RANK = 0.35  # the quantile of the stretches' movement that lies between the heart sounds
_USUAL_RANK = 0.6  # the quantile of the usual amplitude
_LEAST_STEPS = 1.5  # of the smallest step; beside a silence of coarse rounding, the sound is one step high
_THINNED = slice(None, None, 8)  # enough of the samples for a quantile
_SMOOTHINGS = 4


def find_dropouts(samples: np.ndarray) -> np.ndarray:
    """The start and end of each gap in samples, a row each.

    A gap is still, lies at the same level as the others, and cuts into the sound wherever it happens to fall. The
    silences of a noise gate or of coarse rounding come only where the sound was faint, and clipping is at the peaks.
    """
    if len(samples) < RATE:
        return _NONE
    smooth = _without_ringing(samples)
    gaps, stillness = _still_stretches(smooth)
    if not len(gaps):
        return _NONE

    middles = gaps.sum(axis=1) // 2
    silence = quantile(smooth[middles], 0.5)  # the level at which most of them lie
    is_at_silence = np.abs(smooth[middles] - silence) <= stillness
    if is_at_silence.mean() < 0.5:
        return _NONE
    low, high = quantile(smooth[_THINNED], (0.1, 0.9))
    if not low + stillness < silence < high - stillness:  # at the peaks, it is clipping
        return _NONE

    gaps = gaps[is_at_silence] + np.array([-_MARGIN, _MARGIN])
    if not _cut_into_sound(gaps, samples, smooth, silence):
        return _NONE
    return gaps


def _still_stretches(smooth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The start and end of each in samples, away from the sound's ends; and the most that a still block moves."""
    movement = _block_sums(np.abs(np.diff(smooth)), _BLOCK)
    usual = quantile(_block_sums(movement, _BLOCKS_IN_A_STRETCH), _QUIET_RANK) / _BLOCKS_IN_A_STRETCH
    stillness = _STILL * usual
    still = runs(movement <= stillness)
    still = still[still[:, 1] - still[:, 0] >= _SHORTEST] * _BLOCK
    starts, ends = still.T
    is_inside = (starts > 2 * _MARGIN) & (ends < len(smooth) - 2 * _MARGIN)
    return still[is_inside], stillness


def _block_sums(values: np.ndarray, size: int) -> np.ndarray:
    return np.einsum("bs->b", blocks(values, size))  # on short rows, this is far quicker than `sum`


def _cut_into_sound(gaps: np.ndarray, samples: np.ndarray, smooth: np.ndarray, silence: np.ndarray) -> bool:
    """Whether the sound is far from faint on both sides of the average gap."""
    beside = np.abs(smooth[gaps] - silence).min(axis=1)
    usual = quantile(np.abs(smooth[_THINNED] - silence), _USUAL_RANK)
    steps = np.abs(np.diff(samples))
    least = max(_CUTS_IN * usual, _LEAST_STEPS * steps[steps > 0].min(), _ROUNDING * steps.max())
    return beside.mean() > least


def fill_dropouts(samples: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """Fades each short gap from a mirror image of the sound before it to one of the sound after it.

    That keeps the local level and spectrum, and leaves no edge to be heard as a click.
    """
    filled = samples.copy()
    for start, end in gaps.tolist():
        if end - start > LONGEST_FILLED:
            continue
        steps = np.arange(1, end - start + 1)
        before = filled.take(start - 1 - steps, mode="clip")
        after = filled.take(end + steps[::-1], mode="clip")
        fade = np.sin(np.pi / 2 * steps / (len(steps) + 1)) ** 2
        filled[start:end] = before + fade * (after - before)
    return filled


def _without_ringing(samples: np.ndarray) -> np.ndarray:
    """A resampler rings near half the rate after each sudden edge. A binomial filter has its zero there."""
    for _ in range(_SMOOTHINGS):
        samples = samples[1:] + samples[:-1]
    return np.pad(samples / 2**_SMOOTHINGS, _SMOOTHINGS // 2, mode="edge")
