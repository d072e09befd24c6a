"""A file whose sound changes, as when it holds several sites. Pooling all its beats would hide a murmur in one part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.special import expit

from pcg_desktop.analysis.beats.frontend import FRAME_RATE
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.beats.segmenter import S1, S2
from pcg_desktop.analysis.result import (
    ABNORMAL,
    CHANGING_SOUND,
    MURMUR_EDGES,
    NORMAL,
    REGULAR,
    RHYTHMS,
    Analysis,
    Correction,
    Stretch,
)
from pcg_desktop.common.translation import tr
from pcg_desktop.dsp.bands import BAND_RATE
from pcg_desktop.dsp.ranks import median
from pcg_desktop.dsp.sampling import decibels, interval_means

from .faults.effects import VOICES, inconclusive

_FEWEST_BEATS = 6  # of a stretch
_SHORTEST_REST_S, _SHORTEST_END_S = 5, 3  # of all the other sound, and of a part of it that is judged alone
_MOST_OUTSIDE = 0.55  # of the probability of a murmur within the stretch
_OTHER_TIMBRE = 2.0  # a change from which on a stretch is surely another sound
_LIKELY = 0.5  # within one sound, a stretch that is less likely abnormal is put down to breathing
_SURE = 0.65  # a stretch is picked for being the worst, so it takes more than a whole recording to be abnormal


@dataclass(frozen=True)
class _Search:
    """What a run of beats must show to be judged apart."""

    in_files_from_s: float
    shortest_s: float
    longest_s: float
    likely: float  # the median probability of a murmur in it
    rise: float  # of that probability over the other beats'
    change: float  # the rise plus the change of timbre. Breathing raises the first, but seldom the second.


_ANOTHER_SOUND = _Search(11, 6, np.inf, likely=0.04, rise=0.35, change=2.1)
_ANOTHER_SITE = _Search(40, 12, 22, likely=0.18, rise=0.6, change=1.3)  # a long file may hold sites that sound alike


@dataclass(frozen=True)
class Split:
    edges_s: tuple[float, ...]  # of the parts to judge apart, from the file's start to its end
    picked: int  # the part in which a murmur is likeliest
    is_one_sound: bool  # the murmur's score changes, but hardly the timbre


def find_stretches(segmented: SegmentedSound, corrections: Sequence[Correction], duration_s: float) -> Split | None:
    """None if the sound does not change."""
    if any(each.kind == MURMUR_EDGES for each in corrections):
        return None  # the clinician's mark holds for all beats
    beats = segmented.beats[~segmented.excluded]
    beat_s = float(median(beats[:, 4] - beats[:, 0])) / FRAME_RATE
    heard = _murmur_by_beat(segmented, beats)
    for search in (each for each in (_ANOTHER_SOUND, _ANOTHER_SITE) if duration_s >= each.in_files_from_s):
        fewest = max(_FEWEST_BEATS, round(search.shortest_s / beat_s))
        most = round(min(search.longest_s / beat_s, len(beats) - _SHORTEST_REST_S / beat_s))
        rise, first, last, part = _highest_run(np.sqrt(heard), fewest, most)
        if rise < search.rise:
            continue
        within = np.zeros(len(beats), bool)
        within[first:last] = True
        inside, outside = median(heard[within, part]), median(heard[~within, part])
        stands_out = inside >= search.likely and outside <= _MOST_OUTSIDE * inside
        if stands_out and rise + (timbre := _change_of_timbre(segmented, beats, within)) >= search.change:
            edges = segmented.seconds(np.array([beats[first, 0], beats[last - 1, 4]])) - 0.05  # just before an S1
            inner = [
                each for each in edges.round(2).tolist() if _SHORTEST_END_S <= each <= duration_s - _SHORTEST_END_S
            ]
            is_one_sound = timbre < _OTHER_TIMBRE and duration_s < _ANOTHER_SITE.in_files_from_s
            picked = sum(each < edges.mean() for each in inner)
            return Split((0.0, *inner, round(duration_s, 3)), picked, is_one_sound) if inner else None
    return None


def combine(whole: Analysis, split: Split, parts: Sequence[Analysis]) -> Analysis:
    """The result for a file, from that of all its beats and those of its parts, whose times are the file's."""
    # Beside the stretch that was picked, sound without a beat is the handling of the chest piece.
    heard = [each for index, each in enumerate(parts) if index == split.picked or each.heart_rate_bpm]
    suspect = [each for each in heard if each.verdict != NORMAL and VOICES not in each.quality.faults]
    if not suspect or all(each.murmur.findings for each in parts):
        return whole
    worst = max(suspect, key=lambda each: (bool(each.murmur.findings), each.probability_abnormal or 0))
    is_sure = bool(worst.murmur.findings) and (worst.probability_abnormal or 0) >= _SURE
    is_chance = split.is_one_sound and (worst.probability_abnormal or 0) < _LIKELY
    if is_chance or (whole.verdict == ABNORMAL and not worst.murmur.findings):
        return whole
    stretches = tuple(
        Stretch(start_s=start, end_s=end, verdict=part.verdict, has_murmur=bool(part.murmur.findings))
        for (start, end), part in zip(pairwise(split.edges_s), parts, strict=True)
    )
    if not is_sure:
        return replace(whole if whole.verdict == ABNORMAL else inconclusive(whole, CHANGING_SOUND), stretches=stretches)
    where = stretches[parts.index(worst)]
    told = tr(
        "The sound changes within the recording, so its parts were judged apart. The murmur is from {start:.0f} to "
        "{end:.0f} s.",
        start=where.start_s,
        end=where.end_s,
    )
    rhythm = _gravest_rhythm(parts) or worst
    pauses = [each.longest_pause_s for each in parts if each.longest_pause_s]
    noisy = tuple(span for part in parts for span in part.quality.noisy_intervals)
    return replace(
        worst,
        duration_s=whole.duration_s,
        irregular_rhythm=rhythm.irregular_rhythm,
        rhythm=rhythm.rhythm,
        longest_pause_s=max(pauses, default=None),
        beat_intervals=tuple(interval for part in parts for interval in part.beat_intervals),
        quality=replace(worst.quality, noisy_intervals=noisy),
        segments=tuple(segment for part in parts for segment in part.segments),
        explanation=f"{told} {worst.explanation}",
        stretches=stretches,
    )


def _gravest_rhythm(parts: Sequence[Analysis]) -> Analysis | None:
    """Of the parts that are irregular, if any is."""
    irregular = [each for each in parts if each.irregular_rhythm]
    return max(irregular, key=lambda each: RHYTHMS.index(each.rhythm or REGULAR), default=None)


def _murmur_by_beat(segmented: SegmentedSound, beats: np.ndarray) -> np.ndarray:
    """Beats by parts: the probability of a murmur in early and late systole, and in early and late diastole."""
    _, systole, s2, diastole, end = beats.T
    edges = np.column_stack([systole, (systole + s2) / 2, s2, diastole, (2 * diastole + end) / 3, end])
    return interval_means(expit(segmented.murmur_logit) * (1 - segmented.no_heart), edges)[:, [0, 1, 3, 4]]


def _highest_run(values: np.ndarray, shortest: int, longest: int) -> tuple[float, int, int, int]:
    """The run of rows that stands highest over the rest in one column: its weighted rise, start, end and column."""
    count = len(values)
    if longest < shortest:
        return 0.0, 0, 0, 0
    lengths = np.unique(np.geomspace(shortest, min(longest, count - 1), 40).round().astype(int))[:, None]
    totals = np.vstack([np.zeros(values.shape[1]), np.cumsum(values - values.mean(axis=0), axis=0)])
    starts = np.minimum(np.arange(count), count - lengths)
    rises = (totals[starts + lengths] - totals[starts]) * np.sqrt(count / (lengths * (count - lengths)))[..., None]
    length, start, column = np.unravel_index(rises.argmax(), rises.shape)
    return float(rises.max()), int(starts[length, start]), int(starts[length, start] + lengths[length, 0]), int(column)


def _change_of_timbre(segmented: SegmentedSound, beats: np.ndarray, within: np.ndarray) -> float:
    """How far the spectra of S1 and S2 differ between the two groups of beats, in their spread from beat to beat."""
    power = segmented.sound.power[:, :14:2] + segmented.sound.power[:, 1:14:2]
    spectra = decibels(interval_means(power, beats * (BAND_RATE / FRAME_RATE))[:, [S1, S2]]).reshape(len(beats), -1)
    inside, outside = median(spectra[within]), median(spectra[~within])
    spread = 1.5 * median(np.abs(spectra - np.where(within[:, None], inside, outside))) + 1
    return float(np.sqrt(np.mean(((inside - outside) / spread) ** 2)))
