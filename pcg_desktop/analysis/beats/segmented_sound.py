"""A sound cut into beats, with the noisy ones marked and the median beat of the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from pcg_desktop.analysis.result import Correction
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import interval_means
from pcg_desktop.dsp.voicing import voiced_share

from .corrections import CorrectionError, corrected_scores, excluded_beats
from .frame_scores import FrameScores
from .frontend import FRAME_RATE, Sound, prepare
from .murmur_profile import MurmurProfile, murmur_profile
from .network import Weights
from .on_the_chest import heard_on_the_chest
from .pooled_evidence import pooled_evidence, pools_evidence
from .segmenter import ALL_PHASES, BEAT_END, DIASTOLE, S1, SYSTOLE, whole_beats

# Every beat is cut into the same bins, whatever the length of its phases.
_BINS_PER_PHASE = (3, 8, 3, 10)
BINS = tuple(slice(first, end) for first, end in pairwise(accumulate(_BINS_PER_PHASE, initial=0)))  # of each phase
CLEAR_OF_SOUNDS = slice(2, -2)  # the bins of systole or diastole into which S1 and S2 do not leak
_QUIETEST_BINS = 4
_NOISY_BEAT_DB = 8  # over the usual level of the quiet phases
_DROWNED = 0.3  # a beat's mean probability that no heart is heard, from which on it is left out
_SUREST_LOGIT = 7  # so that one frame cannot outweigh the rest of its bin


@dataclass(frozen=True)
class SegmentedSound:
    """Times are in network frames from the start of `sound`."""

    sound: Sound
    murmur_logit: np.ndarray  # for each frame
    no_heart: np.ndarray  # likewise: the probability that no heart is heard
    extras: np.ndarray  # frames by extra sounds, as probabilities
    path: np.ndarray  # rows of (start, end, phase) that cover the sound
    support: np.ndarray  # for each row of the path: the network's mean probability of its phase
    beats: np.ndarray  # a row for each: the starts of its four phases, and its end
    excluded: np.ndarray  # for each beat: left out by the clinician, or cut by a gap in the sound
    clean: np.ndarray  # likewise: fit to be judged
    beat_levels: np.ndarray  # clean beats by bins by bands, in dB
    beat_murmur: np.ndarray  # clean beats by bins, as logits
    contrast: np.ndarray  # the median beat, in dB over each band's quietest bins
    profiles: dict[int, MurmurProfile]  # of any murmur in systole and in diastole
    evidence: np.ndarray | None  # the network's answers for the clean beats, if it is of a format that has them

    @cached_property
    def clean_beats(self) -> np.ndarray:
        """The rows of `beats` that are fit to be judged."""
        return self.beats[self.clean]

    @property
    def beat_rows(self) -> np.ndarray:
        """Beats by phases: each one's row of the path."""
        starts = self.path[:, 0]
        rows_of_s1 = np.searchsorted(starts, self.beats[:, [S1]])
        return rows_of_s1 + np.array(ALL_PHASES)

    @cached_property
    def beat_support(self) -> np.ndarray:
        """Beats by phases: the network's mean probability of each."""
        return self.support[self.beat_rows]

    @cached_property
    def voiced_share(self) -> float:
        """The share of the time in which somebody speaks or cries."""
        return voiced_share(self.sound.samples)

    def seconds(self, frames: np.ndarray) -> np.ndarray:
        """The times of network frames, from the start of the recording."""
        return frames / FRAME_RATE + self.sound.offset_s


def segment_samples(samples: np.ndarray, network: Weights) -> SegmentedSound | None:
    """The beats of `samples`, which is mono at RATE. None if there are fewer than two."""
    sound = prepare(samples)
    if sound is None:
        return None
    return segment_sound(sound, network)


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

    edges = bin_edges(beats)
    levels = interval_means(sound.levels, edges * BAND_RATE / FRAME_RATE)
    excluded = excluded_beats(beats, sound.offset_s, corrections)
    kept = ~excluded
    if kept.sum() < 2:
        raise CorrectionError(tr("That would leave fewer than two beats. Exclude a shorter stretch."))
    clean = np.zeros(len(beats), bool)
    clean[kept] = _clean_beats(beats[kept], levels[kept], scores.no_heart)
    murmur_logit = np.clip(scores.murmur_logit, -_SUREST_LOGIT, _SUREST_LOGIT)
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
        beat_murmur=interval_means(murmur_logit, edges[clean]),
        contrast=over_quietest(median(levels[clean])),
        profiles={phase: murmur_profile(scores, beats[clean], phase) for phase in (SYSTOLE, DIASTOLE)},
        evidence=_evidence(scores, beats[clean], network),
    )


def over_quietest(beat: np.ndarray) -> np.ndarray:
    """Bins by bands, each band in dB over its quietest bins."""
    return beat - np.sort(beat, axis=0)[:_QUIETEST_BINS].mean(axis=0)


def mean_by_beat(by_frame: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """The mean over each beat of a value that every network frame has."""
    spans = beats[:, [S1, BEAT_END]].astype(float)
    return interval_means(by_frame, spans)[:, 0]


def _evidence(scores: FrameScores, beats: np.ndarray, network: Weights) -> np.ndarray | None:
    if not pools_evidence(network):
        return None
    frames = np.concatenate([np.arange(start, end) for start, end in beats[:, [S1, BEAT_END]]])
    return pooled_evidence(network, scores.clues[frames], scores.shares[frames])


def bin_edges(beats: np.ndarray) -> np.ndarray:
    """The edges of each beat's bins, in network frames."""
    starts = [
        np.linspace(beats[:, phase], beats[:, phase + 1], count, endpoint=False, axis=1)
        for phase, count in enumerate(_BINS_PER_PHASE)
    ]
    return np.hstack([*starts, beats[:, [BEAT_END]]])


def _clean_beats(beats: np.ndarray, levels: np.ndarray, no_heart: np.ndarray) -> np.ndarray:
    """Which beats are neither drowned nor noisy."""
    drowned = mean_by_beat(no_heart, beats)
    audible = drowned < _DROWNED
    if audible.sum() < 2:
        # The better half. The heart gate refuses it later, if need be.
        return drowned <= np.quantile(drowned, 0.5, method="higher")
    clean = np.zeros(len(beats), bool)
    clean[audible] = quiet_beats(levels[audible])
    return clean


def quiet_beats(levels: np.ndarray) -> np.ndarray:
    """Which beats are not much louder between their heart sounds than the usual one."""
    between = np.hstack([levels[:, BINS[SYSTOLE]], levels[:, BINS[DIASTOLE]]]).mean(axis=(1, 2))
    usual = np.sort(between)[len(between) // 2]
    return between < usual + _NOISY_BEAT_DB
