"""A sound cut into beats, with the noisy ones marked and the median beat of the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcg_desktop.analysis.result import Correction
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import interval_means

from .corrections import CorrectionError, corrected_scores, excluded_beats
from .frame_scores import FrameScores
from .frontend import FRAME_RATE, Sound, prepare
from .murmur_profile import MurmurProfile, murmur_profile
from .network import Weights
from .on_the_chest import heard_on_the_chest
from .pooled_evidence import pooled_evidence, pools_evidence
from .segmenter import DIASTOLE, SYSTOLE, whole_beats

_BINS_PER_PHASE = (3, 8, 3, 10)
BINS = tuple(slice(sum(_BINS_PER_PHASE[:phase]), sum(_BINS_PER_PHASE[: phase + 1])) for phase in range(4))
_NOISY_BEAT_DB = 8  # over the usual level of the quiet phases


@dataclass(frozen=True)
class SegmentedSound:
    """Times are in network frames from the start of `sound`."""

    sound: Sound
    murmur_logit: np.ndarray
    no_heart: np.ndarray
    extras: np.ndarray
    path: np.ndarray
    support: np.ndarray  # for each row of the path
    beats: np.ndarray
    excluded: np.ndarray  # for each beat: left out by the clinician, or cut by a gap in the sound
    clean: np.ndarray  # likewise: fit to be judged
    beat_levels: np.ndarray  # clean beats by bins by bands, in dB
    beat_murmur: np.ndarray  # clean beats by bins, as logits
    contrast: np.ndarray  # the median beat, in dB over each band's quietest bins
    profiles: dict[int, MurmurProfile]  # of any murmur in systole and in diastole
    evidence: np.ndarray | None  # the network's answers for the clean beats, if it is of a format that has them

    @cached_property
    def clean_beats(self) -> np.ndarray:
        return self.beats[self.clean]

    @property
    def beat_rows(self) -> np.ndarray:
        """Beats by phases: each one's row of the path."""
        return np.searchsorted(self.path[:, 0], self.beats[:, :1]) + np.arange(4)

    @cached_property
    def beat_support(self) -> np.ndarray:
        return self.support[self.beat_rows]

    def seconds(self, frames: np.ndarray) -> np.ndarray:
        return frames / FRAME_RATE + self.sound.offset_s


def segment_samples(samples: np.ndarray, network: Weights) -> SegmentedSound | None:
    """None if there are fewer than two beats."""
    sound = prepare(samples)
    return segment_sound(sound, network) if sound else None


def segment_sound(sound: Sound, network: Weights, corrections: Sequence[Correction] = ()) -> SegmentedSound | None:
    """The beats of the part that was on the chest. None if there are fewer than two."""
    sound, scores = heard_on_the_chest(sound, network)
    return segmented_by(scores, sound, network, corrections)


def segmented_by(
    scores: FrameScores, sound: Sound, network: Weights, corrections: Sequence[Correction]
) -> SegmentedSound | None:
    """From scores that are already known."""
    scores = corrected_scores(scores, corrections)
    beats = whole_beats(scores.path)
    if len(beats) < 2:
        return None

    edges = _bin_edges(beats)
    levels = interval_means(sound.levels, edges * BAND_RATE / FRAME_RATE)
    excluded = excluded_beats(beats, sound.offset_s, corrections)
    clean = ~excluded
    if clean.sum() < 2:
        raise CorrectionError(tr("That would leave fewer than two beats. Exclude a shorter stretch."))
    clean[clean] = _clean_beats(beats[clean], levels[clean], scores.no_heart)
    typical = median(levels[clean])
    return SegmentedSound(
        sound=sound,
        murmur_logit=scores.murmur_logit,
        no_heart=scores.no_heart,
        extras=scores.extras,
        path=scores.path,
        support=scores.support,
        beats=beats,
        excluded=excluded,
        clean=clean,
        beat_levels=levels[clean].astype(np.float32),
        beat_murmur=interval_means(np.clip(scores.murmur_logit, -7, 7), edges[clean]),
        contrast=typical - np.sort(typical, axis=0)[:4].mean(axis=0),
        profiles={phase: murmur_profile(scores, beats[clean], phase) for phase in (SYSTOLE, DIASTOLE)},
        evidence=_evidence(scores, beats[clean], network),
    )


def _evidence(scores: FrameScores, beats: np.ndarray, network: Weights) -> np.ndarray | None:
    if not pools_evidence(network):
        return None
    frames = np.concatenate([np.arange(start, end) for start, end in beats[:, [0, 4]]])
    return pooled_evidence(network, scores.clues[frames], scores.shares[frames])


def _bin_edges(beats: np.ndarray) -> np.ndarray:
    """Every beat cut into the same bins, whatever the length of its phases."""
    starts = [
        np.linspace(beats[:, phase], beats[:, phase + 1], count, endpoint=False, axis=1)
        for phase, count in enumerate(_BINS_PER_PHASE)
    ]
    return np.hstack([*starts, beats[:, 4:]])


def _clean_beats(beats: np.ndarray, levels: np.ndarray, no_heart: np.ndarray) -> np.ndarray:
    drowned = interval_means(no_heart, beats[:, [0, 4]].astype(float))[:, 0]
    clean = drowned < 0.3
    if clean.sum() < 2:
        return drowned <= np.quantile(drowned, 0.5, method="higher")  # the heart gate refuses it later, if need be
    clean[clean] = _quiet_beats(levels[clean])
    return clean


def _quiet_beats(levels: np.ndarray) -> np.ndarray:
    """Which beats are not much louder between their heart sounds than the usual one."""
    between = np.hstack([levels[:, BINS[SYSTOLE]], levels[:, BINS[DIASTOLE]]]).mean(axis=(1, 2))
    return between < np.sort(between)[len(between) // 2] + _NOISY_BEAT_DB
