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


def find_dropouts(samples: np.ndarray) -> np.ndarray:
    """The start and end of each gap in samples, a row each.

    A gap is still, lies at the same level as the others, and cuts into the sound wherever it happens to fall. The
    silences of a noise gate or of coarse rounding come only where the sound was faint, and clipping is at the peaks.
    """
    if len(samples) < RATE:
        return _NONE
    smooth = _without_ringing(samples)
    movement = np.einsum("bs->b", blocks(np.abs(np.diff(smooth)), _BLOCK))
    usual = quantile(np.einsum("bs->b", blocks(movement, 10)), 0.35) / 10
    gaps = runs(movement <= _STILL * usual)
    gaps = gaps[np.diff(gaps)[:, 0] >= _SHORTEST] * _BLOCK
    gaps = gaps[(gaps[:, 0] > 2 * _MARGIN) & (gaps[:, 1] < len(samples) - 2 * _MARGIN)]
    if not len(gaps):
        return _NONE
    levels = smooth[gaps.sum(axis=1) // 2]
    silence = quantile(levels, 0.5)
    gaps = gaps[np.abs(levels - silence) <= _STILL * usual] + np.array([-_MARGIN, _MARGIN])
    low, high = quantile(smooth[::8], (0.1, 0.9))
    if 2 * len(gaps) < len(levels) or not low + _STILL * usual < silence < high - _STILL * usual:
        return _NONE
    beside = np.minimum(np.abs(smooth[gaps[:, 0]] - silence), np.abs(smooth[gaps[:, 1]] - silence))
    steps = np.abs(np.diff(samples))
    least = max(_CUTS_IN * quantile(np.abs(smooth[::8] - silence), 0.6), 1.5 * steps[steps > 0].min())
    return gaps if beside.mean() > max(least, _ROUNDING * steps.max()) else _NONE


def fill_dropouts(samples: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """Fades each short gap from a mirror image of the sound before it to one of the sound after it.

    That keeps the local level and spectrum, and leaves no edge to be heard as a click.
    """
    filled = samples.copy()
    for start, end in gaps[np.diff(gaps)[:, 0] <= LONGEST_FILLED].tolist():
        steps = np.arange(1, end - start + 1)
        before = filled.take(start - 1 - steps, mode="clip")
        after = filled.take(end + steps[::-1], mode="clip")
        fade = np.sin(np.pi / 2 * steps / (len(steps) + 1)) ** 2
        filled[start:end] = before + fade * (after - before)
    return filled


def _without_ringing(samples: np.ndarray) -> np.ndarray:
    """A resampler rings near half the rate after each sudden edge. A binomial filter has its zero there."""
    for _ in range(4):
        samples = samples[1:] + samples[:-1]
    return np.pad(samples / 16, 2, mode="edge")
