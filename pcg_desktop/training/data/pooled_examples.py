"""What the pooled beat's networks learn from: many altered copies of the hearts whose beats are known.

No network is needed to find those beats, so the copies are quick to make, and all folds share them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from pcg_desktop.analysis.beats.frontend import FRAME_RATE, relative_levels
from pcg_desktop.analysis.beats.pooled_beat import pooled_beat
from pcg_desktop.analysis.beats.segmented_sound import bin_edges, quiet_beats
from pcg_desktop.analysis.beats.segmenter import BEAT_END, DIASTOLE, S1
from pcg_desktop.dsp.bands import BAND_RATE, band_power
from pcg_desktop.dsp.hum import remove_hum
from pcg_desktop.dsp.sampling import RATE, interval_means
from pcg_desktop.synthesis.compose import Composition, real_heart, with_vibration
from pcg_desktop.synthesis.erasers import ERASERS, Surroundings
from pcg_desktop.synthesis.random_cases import random_case, with_extra_sound, with_murmur
from pcg_desktop.synthesis.recorders import degrade, echo, excerpt, mix, recolour
from pcg_desktop.synthesis.rhythm import whole_beat_rows

from .datasets import CIRCOR, LabelledRecording, seeded
from .excerpt_stream import heart_odds
from .frame_labels import answers_for, as_published, murmurs_expected
from .noises import RealSounds

_REAL, _COMPOSED = 18_000, 4_000  # copies
_EVENNESS, _MURMUR_ODDS, _SOURCE_ODDS = 0.25, 2.5, {CIRCOR: 1.5}
_FEWEST_BEATS, _MOST_BEATS = 4, 22
_GIVEN_A_MURMUR, _GIVEN_AN_EXTRA_SOUND, _VIBRATING = 0.27, 0.08, 0.2
_FAINTEST = 0.35  # of a composed murmur's amplitude; a single beat would not show it
_CHANGES = {"noise": 0.17, "breath": 0.1, "hiss": 0.06, "second heart": 0.06, "echo": 0.06}
_CHANGES |= {"degraded": 0.35, "recoloured": 0.08, "none": 0.12}
_EDGE_ERROR, _PHASE_ERROR = 0.3, 0.5  # frames by which the segmenter misplaces one edge, and those of one kind
_MARGIN_S = 0.1


@dataclass(frozen=True)
class PooledExample:
    inputs: np.ndarray  # bins by features
    answers: Sequence[int]  # as `murmurs_expected` gives them
    recording: LabelledRecording | None  # None for a composed heart


def pooled_examples(
    recordings: Sequence[LabelledRecording], part: int, parts: int, scale: float
) -> list[PooledExample]:
    """One of so many equal `parts` of all the copies. `scale` shrinks their number."""
    sounds = RealSounds(recordings)
    hearts = [each for each in recordings if _is_known(each)]
    rng = np.random.default_rng(part)
    odds = heart_odds(hearts, _EVENNESS, _MURMUR_ODDS, _SOURCE_ODDS)
    counts = np.random.default_rng(0).multinomial(round(scale * _REAL), odds)
    examples: list[PooledExample] = []
    drawn = list(zip(hearts, counts, strict=True))[part::parts]
    for recording, count in tqdm(drawn, desc="Pooled beats", leave=False, mininterval=5):
        examples += _copies(recording, count, sounds.around(recording))
    for _ in range(round(scale * _COMPOSED / parts)):
        heart = random_case(rng.uniform(3, 12), rng)
        samples = degrade(heart.samples, (), rng) if rng.random() < 0.5 else heart.samples
        examples += _pooled(samples, heart.phases, answers_for(heart.murmurs), None, rng)
    return examples


def _is_known(recording: LabelledRecording) -> bool:
    has_beats = len(whole_beat_rows(recording.phases)) >= _FEWEST_BEATS
    return has_beats and (recording.abnormal is False or bool(as_published(recording).murmurs))


def _copies(recording: LabelledRecording, count: int, around: Surroundings) -> Iterator[PooledExample]:
    if not count:
        return
    rng = seeded(recording, "pooled beats")
    samples = remove_hum(recording.samples)
    for _ in range(count):
        heart = _some_beats(samples, recording.phases, rng)
        if len(heart.beats.s1) < _FEWEST_BEATS:
            continue
        answers = murmurs_expected(as_published(recording))
        if not recording.abnormal:
            heart, answers = _perhaps_with_a_finding(heart, rng)
        if rng.random() < _VIBRATING:  # with or without a murmur, so that it says nothing
            heart = with_vibration(heart, rng)
        yield from _pooled(_changed(heart.samples, around, rng), heart.phases, answers, recording, rng)


def _some_beats(samples: np.ndarray, phases: np.ndarray, rng: np.random.Generator) -> Composition:
    rows = _some_of(whole_beat_rows(phases), int(rng.integers(_FEWEST_BEATS + 1, _MOST_BEATS)), rng)
    phases = phases[rows[0, S1] : rows[-1, DIASTOLE] + 1]
    start_s, end_s = max(phases[0, 0] - _MARGIN_S, 0), phases[-1, 1] + _MARGIN_S
    return real_heart(samples[round(start_s * RATE) : round(end_s * RATE)], phases - (start_s, start_s, 0))


def _perhaps_with_a_finding(heart: Composition, rng: np.random.Generator) -> tuple[Composition, list[int]]:
    draw = rng.random()
    if draw < _GIVEN_A_MURMUR:
        sick = with_murmur(heart, rng, is_real=True)
        murmur = np.float32(rng.uniform(_FAINTEST, 1)) * (sick.samples - heart.samples)
        return real_heart(heart.samples + murmur, heart.phases), answers_for(sick.murmurs)
    if draw < _GIVEN_A_MURMUR + _GIVEN_AN_EXTRA_SOUND:
        heart = with_extra_sound(heart, rng)
    return heart, answers_for(())


def _changed(samples: np.ndarray, around: Surroundings, rng: np.random.Generator) -> np.ndarray:
    change = str(rng.choice(list(_CHANGES), p=list(_CHANGES.values())))
    if change in ERASERS:
        return ERASERS[change](samples, rng.random(), around, rng)
    if change == "noise" and around.noises:
        return mix(samples, excerpt(around.noises, len(samples), rng), rng.uniform(0, 12))
    if change == "echo":
        return echo(samples, rng)
    if change == "degraded":
        return degrade(samples, around.noises, rng)
    if change == "recoloured":
        return recolour(samples, rng)
    return samples


def _pooled(
    samples: np.ndarray,
    phases: np.ndarray,
    answers: Sequence[int],
    recording: LabelledRecording | None,
    rng: np.random.Generator,
) -> Iterator[PooledExample]:
    """One from all the quiet beats, and one from a few of them, as in a short take."""
    band_levels = relative_levels(band_power(samples))
    beats = _as_segmented(phases, rng)
    beats = beats[(beats[:, S1] >= 0) & (beats[:, BEAT_END] * BAND_RATE / FRAME_RATE <= len(band_levels))]
    if len(beats) < 2:
        return
    levels = interval_means(band_levels, bin_edges(beats) * BAND_RATE / FRAME_RATE)
    quiet = np.flatnonzero(quiet_beats(levels))
    few = _some_of(quiet, int(rng.integers(2, max(len(quiet) * 2 // 3, 3))), rng)
    for rows, contrast in ((quiet, 1), (few, rng.uniform(0.85, 1.2))):
        yield PooledExample(pooled_beat(contrast * levels[rows], beats[rows]).astype(np.float16), answers, recording)


def _as_segmented(phases: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Five edges for each whole beat, in whole frames, and as far from the truth as the segmenter's are."""
    rows = whole_beat_rows(phases)
    starts_s, ends_s, _ = phases.T
    edges = FRAME_RATE * np.column_stack([starts_s[rows], ends_s[rows[:, DIASTOLE]]])
    edges += rng.normal(0, _EDGE_ERROR, edges.shape)
    edges[:, S1 + 1 : BEAT_END] += rng.normal(0, _PHASE_ERROR, 3)
    a_frame_apart = np.arange(BEAT_END + 1)
    return np.maximum.accumulate(edges.round() - a_frame_apart, axis=1) + a_frame_apart


def _some_of(rows: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    first = rng.integers(max(len(rows) - count, 0) + 1)
    return rows[first : first + count]
