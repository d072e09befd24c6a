"""An endless, seeded stream of excerpts. Sound is altered as it is fed in, and no excerpt is kept for long.

Altering a sound takes longer than learning from it. So each step draws from the latest stretch of the stream, and
networks that are fitted side by side share it. Each skips the excerpts of the subjects that its fold holds out.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pcg_desktop.analysis.beats.frontend import network_input

from .datasets import BMD_HS, CIRCOR, NOISE, YASEEN, LabelledRecording
from .excerpts import Excerpt, composed_excerpt, heartless_excerpt, real_excerpt
from .folds import SHIPPED, SUBJECT_FOLDS, Fold
from .frame_labels import UNKNOWN, as_published
from .noises import RealSounds
from .rhythm_strips import RhythmStrip

BATCH, FRAMES = 16, 256
_NEW_IN_A_STEP = 7
_STEPS_IN_REACH = 500
# The shares of the stream. Real hearts make up the rest.
_COMPOSED, _COMPOSED_NOISE, _REAL_NOISE = 0.33, 0.025, 0.07
_FEWEST_PHASES = 8  # of a recording in a set that has annotations
_EVENNESS, _MURMUR_ODDS = 0.38, 2.6
_SOURCE_ODDS = {CIRCOR: 1.5, YASEEN: 0.15}  # Yaseen's many short clips stand for a few hearts
_NOISE_ODDS = {"speech": 24, "ecg": 6, "ambient": 2, "lung": 1}  # breath recordings may hold a faint heart


@dataclass(frozen=True)
class Batch:
    inputs: np.ndarray  # excerpts by frames by features
    labels: np.ndarray  # excerpts by frames by the columns of frame_labels
    answers: np.ndarray  # excerpts by answers


class ExcerptStream:
    def __init__(self, recordings: Sequence[LabelledRecording], strips: Sequence[RhythmStrip], seed: int) -> None:
        usable = [each for each in recordings if not SHIPPED.holds_out(each)]
        self._noises = [each for each in usable if each.source == NOISE]
        hearts = [each for each in usable if len(each.phases) >= _FEWEST_PHASES or each.source in (BMD_HS, YASEEN)]
        self._sources = [None, *self._noises, *hearts]
        odds = [[_COMPOSED + _COMPOSED_NOISE], _REAL_NOISE * _noise_odds(self._noises)]
        real_share = 1 - _COMPOSED - _COMPOSED_NOISE - _REAL_NOISE
        odds.append(real_share * heart_odds(hearts, _EVENNESS, _MURMUR_ODDS, _SOURCE_ODDS))
        self._cumulative_odds = np.cumsum(np.concatenate(odds))
        self._seed = seed
        quarters = range(SUBJECT_FOLDS)
        self._sounds = RealSounds(usable)
        self._strips = [[each for each in strips if each.fold(SUBJECT_FOLDS) == quarter] for quarter in quarters]
        self._source_at = lru_cache(2 * _NEW_IN_A_STEP * _STEPS_IN_REACH)(self._draw_source)
        self._excerpt_at = lru_cache(2 * _NEW_IN_A_STEP * _STEPS_IN_REACH)(self._make_excerpt)

    def batch(self, step: int, fold: Fold, rng: np.random.Generator) -> Batch:
        """What a network that is fitted for `fold` learns from at this step."""
        end = BATCH + _NEW_IN_A_STEP * (step + BATCH)
        start = max(0, end - _NEW_IN_A_STEP * _STEPS_IN_REACH)
        excerpts: list[Excerpt] = []
        while len(excerpts) < BATCH:
            index = int(rng.integers(start, end))
            source = self._source_at(index)
            if source is None or not fold.holds_out(source):
                excerpts.append(self._excerpt_at(index))
        inputs, labels = zip(*(_cropped(each, rng) for each in excerpts), strict=True)
        return Batch(np.stack(inputs), np.stack(labels), np.stack([each.answers for each in excerpts]))

    def _draw_source(self, index: int) -> LabelledRecording | None:
        """None stands for composed sound."""
        draw = np.random.default_rng([self._seed, index, 0]).uniform(0, self._cumulative_odds[-1])
        return self._sources[np.searchsorted(self._cumulative_odds, draw)]

    def _make_excerpt(self, index: int) -> Excerpt:
        source, rng = self._source_at(index), np.random.default_rng([self._seed, index, 1])
        if source is None and rng.uniform(0, _COMPOSED + _COMPOSED_NOISE) < _COMPOSED:
            return composed_excerpt(rng)
        if source is None or source.source == NOISE:
            return heartless_excerpt(source, rng)
        # Noises and rhythms come from the heart's own quarter of the subjects, so they are held out with it.
        quarter = source.fold(SUBJECT_FOLDS)
        return real_excerpt(as_published(source), self._sounds.around(source), self._strips[quarter], rng)


def heart_odds(
    hearts: Sequence[LabelledRecording], evenness: float, murmur_odds: float, source_odds: Mapping[str, float]
) -> np.ndarray:
    """Each one's chance to be drawn. Small sources and real murmurs get more than their numbers say.

    At an `evenness` of 1 every source would be drawn equally often, and at 0 every recording.
    """
    sizes = Counter(each.source for each in hearts)
    odds = np.array([sizes[each.source] ** -evenness * source_odds.get(each.source, 1) for each in hearts])
    odds[[bool(as_published(each).murmurs) for each in hearts]] *= murmur_odds
    return odds / odds.sum()


def _noise_odds(noises: Sequence[LabelledRecording]) -> np.ndarray:
    odds = np.array([_NOISE_ODDS[each.facts["kind"]] for each in noises], float)
    return odds / odds.sum()


def _cropped(excerpt: Excerpt, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """FRAMES of the network's inputs and labels from a random point, often with more or less contrast."""
    kept = min(len(excerpt.levels) // 2, FRAMES) * 2
    first = rng.integers(len(excerpt.levels) - kept + 1)
    levels = excerpt.levels[first : first + kept].astype(np.float32)
    labels = excerpt.labels[first : first + kept]
    if rng.random() < 0.6:
        levels *= rng.uniform(0.8, 1.25) * np.exp(rng.normal(0, 0.08, levels.shape[1]))
    if kept < 2 * FRAMES:
        padding = ((0, 2 * FRAMES - kept), (0, 0))
        levels, labels = np.pad(levels, padding), np.pad(labels, padding, constant_values=UNKNOWN)
    return network_input(levels), labels[rng.integers(2) :: 2]
