"""A file whose sound changes, as when it holds several sites. Pooling all its beats would hide a murmur in one part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.special import expit

from pcg_desktop.analysis.beats.frontend import FRAME_RATE
from pcg_desktop.analysis.beats.segmented_sound import SegmentedSound
from pcg_desktop.analysis.beats.segmenter import BEAT_END, S1, S2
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
_BEFORE_S1_S = 0.05  # where a file is cut, so that the beat stays whole
_LENGTHS_TRIED = 40
_TIMBRE_BANDS = 14  # up to 540 Hz


@dataclass(frozen=True)
class _Search:
    """What a run of beats must show to be judged apart."""

    in_files_from_s: float
    shortest_s: float
    longest_s: float
    likely: float  # the median probability of a murmur in it
    rise: float  # of that probability over the other beats'
    change: float  # the rise plus the change of timbre. Breathing raises the first, but seldom the second.


_ANOTHER_SOUND = _Search(in_files_from_s=11, shortest_s=6, longest_s=np.inf, likely=0.04, rise=0.35, change=2.1)
# A long file may hold sites that sound alike.
_ANOTHER_SITE = _Search(in_files_from_s=40, shortest_s=12, longest_s=22, likely=0.18, rise=0.6, change=1.3)


@dataclass(frozen=True)
class _Run:
    """The run of beats in which a murmur is likeliest, against the other beats."""

    beats: slice
    part: int  # of the beat, as `_murmur_by_beat` counts them
    rise: float


@dataclass(frozen=True)
class Split:
    edges_s: tuple[float, ...]  # of the parts to judge apart, from the file's start to its end
    picked: int  # the part in which a murmur is likeliest
    is_one_sound: bool  # the murmur's score changes, but hardly the timbre


def find_stretches(segmented: SegmentedSound, corrections: Sequence[Correction], duration_s: float) -> Split | None:
    """Where to cut a file in which a run of beats sounds more like a murmur than the rest. None if none does."""
    if any(each.kind == MURMUR_EDGES for each in corrections):
        return None  # the clinician's mark holds for all beats
    beats = segmented.beats[~segmented.excluded]
    beat_s = float(median(beats[:, BEAT_END] - beats[:, S1])) / FRAME_RATE
    heard = _murmur_by_beat(segmented, beats)
    for search in (_ANOTHER_SOUND, _ANOTHER_SITE):
        if duration_s < search.in_files_from_s:
            continue
        fewest = max(_FEWEST_BEATS, round(search.shortest_s / beat_s))
        most = round(min(search.longest_s / beat_s, len(beats) - _SHORTEST_REST_S / beat_s))
        run = _highest_run(np.sqrt(heard), fewest, most)
        if run is None or run.rise < search.rise:
            continue
        within = np.zeros(len(beats), bool)
        within[run.beats] = True
        inside = median(heard[within, run.part])
        outside = median(heard[~within, run.part])
        if inside < search.likely or outside > _MOST_OUTSIDE * inside:
            continue
        timbre = _change_of_timbre(segmented, beats, within)
        if run.rise + timbre >= search.change:
            return _split_around(segmented, beats[run.beats], timbre, duration_s)
    return None


def _split_around(segmented: SegmentedSound, beats: np.ndarray, timbre: float, duration_s: float) -> Split | None:
    """Cuts before and after these beats, except where that would leave a short end. None if no cut remains."""
    edges_s = segmented.seconds(np.array([beats[0, S1], beats[-1, BEAT_END]])) - _BEFORE_S1_S
    cuts_s = [each for each in edges_s.round(2).tolist() if _SHORTEST_END_S <= each <= duration_s - _SHORTEST_END_S]
    if not cuts_s:
        return None
    cuts_before = sum(each < edges_s.mean() for each in cuts_s)
    return Split(
        edges_s=(0.0, *cuts_s, round(duration_s, 3)),
        picked=cuts_before,
        is_one_sound=timbre < _OTHER_TIMBRE and duration_s < _ANOTHER_SITE.in_files_from_s,
    )


def combine(whole: Analysis, split: Split, parts: Sequence[Analysis]) -> Analysis:
    """The result for a file, from that of all its beats and those of its parts, whose times are the file's."""
    # Beside the stretch that was picked, sound without a beat is the handling of the chest piece.
    heard = [each for index, each in enumerate(parts) if index == split.picked or each.heart_rate_bpm]
    suspect = [each for each in heard if each.verdict != NORMAL and VOICES not in each.quality.faults]
    if not suspect or all(each.murmur.findings for each in parts):
        return whole
    worst = max(suspect, key=lambda each: (bool(each.murmur.findings), each.probability_abnormal or 0))
    has_murmur = bool(worst.murmur.findings)
    probability = worst.probability_abnormal or 0
    if split.is_one_sound and probability < _LIKELY:
        return whole
    if whole.verdict == ABNORMAL and not has_murmur:
        return whole

    stretches = tuple(
        Stretch(start_s=start, end_s=end, verdict=part.verdict, has_murmur=bool(part.murmur.findings))
        for (start, end), part in zip(pairwise(split.edges_s), parts, strict=True)
    )
    if has_murmur and probability >= _SURE:
        return _led_by(worst, parts, stretches, whole.duration_s)
    if whole.verdict != ABNORMAL:
        whole = inconclusive(whole, CHANGING_SOUND)
    return replace(whole, stretches=stretches)


def _led_by(worst: Analysis, parts: Sequence[Analysis], stretches: tuple[Stretch, ...], duration_s: float) -> Analysis:
    """The verdict and the murmur of the `worst` part, with the beats and the rhythm of all."""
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
        duration_s=duration_s,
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
    heard = expit(segmented.murmur_logit) * (1 - segmented.no_heart)
    early_systole, late_systole, _in_s2, early_diastole, late_diastole = interval_means(heard, edges).T
    return np.column_stack([early_systole, late_systole, early_diastole, late_diastole])


def _highest_run(values: np.ndarray, shortest: int, longest: int) -> _Run | None:
    """The run of rows that stands highest over the rest in one column. None if there is no room for one.

    For speed, all lengths, starts and columns are tried at once, as the three axes of one array.
    """
    if longest < shortest:
        return None
    count, columns = values.shape
    tried = np.geomspace(shortest, min(longest, count - 1), _LENGTHS_TRIED)
    lengths = np.unique(tried.round().astype(int))[:, None]
    starts = np.minimum(np.arange(count), count - lengths)

    running = np.vstack([np.zeros(columns), np.cumsum(values - values.mean(axis=0), axis=0)])
    excess = running[starts + lengths] - running[starts]
    weights = np.sqrt(count / (lengths * (count - lengths)))  # as in a t-test, so that all lengths compare fairly
    rises = excess * weights[..., None]

    by_length, by_start, column = np.unravel_index(rises.argmax(), rises.shape)
    first = int(starts[by_length, by_start])
    length = int(lengths[by_length, 0])
    return _Run(slice(first, first + length), int(column), float(rises.max()))


def _change_of_timbre(segmented: SegmentedSound, beats: np.ndarray, within: np.ndarray) -> float:
    """How far the spectra of S1 and S2 differ between the two groups of beats, in their spread from beat to beat."""
    bands = segmented.sound.power[:, :_TIMBRE_BANDS]
    in_pairs = bands[:, 0::2] + bands[:, 1::2]
    by_phase = interval_means(in_pairs, beats * (BAND_RATE / FRAME_RATE))
    spectra = decibels(by_phase[:, [S1, S2]]).reshape(len(beats), -1)
    inside, outside = median(spectra[within]), median(spectra[~within])
    own_group = np.where(within[:, None], inside, outside)
    spread_db = 1.5 * median(np.abs(spectra - own_group)) + 1  # about a standard deviation, and at least 1 dB
    differences = (inside - outside) / spread_db
    return float(np.sqrt(np.mean(differences**2)))
