"""Rate and rhythm, on held-out real hearts that are re-timed to held-out people's beat intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.beats.network import BLOW, RUMBLE
from pcg_desktop.analysis.exam_result import ECG
from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.result import INCONCLUSIVE, IRREGULARLY_IRREGULAR
from pcg_desktop.assessment.summary import summarize_exam
from pcg_desktop.synthesis.compose import with_findings
from pcg_desktop.synthesis.murmurs import random_murmur
from pcg_desktop.synthesis.recorders import excerpt, mix
from pcg_desktop.synthesis.rhythm import BIGEMINY, FIBRILLATION, PAUSES, PREMATURE, beat_times
from pcg_desktop.training.data import retimed_hearts
from pcg_desktop.training.data.datasets import CIRCOR, LabelledRecording
from pcg_desktop.training.data.examples import ORIGINAL, RETIMED
from pcg_desktop.training.data.retimed_hearts import DROPPED_BEATS, REGULAR, KnownRhythm
from pcg_desktop.training.data.rhythm_strips import RhythmStrip

from .metric import Metric, share
from .trials import Trial, analysed, without_times

ANY_RATE = "any rate"
_SLOW_IN_NOISE, _COUPLED_IN_NOISE = "32 bpm in noise", "Bigeminy in noise"
_SLOW_WITH_MURMUR, _RACING = "45 to 60 bpm with a loud diastolic murmur", "A child at 250 to 300 bpm"
_NOISE_SNR_DB = 6
_DRAWS = {REGULAR: 0.3, FIBRILLATION: 0.45, PREMATURE: 0.8, BIGEMINY: 4}  # for each strip
_FAST_BPM, _FASTEST_BPM = 130, 200


def rhythm_trials(
    recordings: Sequence[LabelledRecording], strips: Sequence[RhythmStrip], models: Models, scale: float = 1
) -> Iterator[Trial]:
    """Half of the hearts are adults'. `scale` shrinks the number of trials."""
    hearts, rng = [each for each in recordings if retimed_hearts.can_be_retimed(each)], np.random.default_rng(0)
    pools = [pool for child in (True, False) if (pool := [e for e in hearts if (e.source == CIRCOR) == child])]
    for index, rhythm in enumerate(_rhythms(strips, scale, rng) if pools else ()):
        pool = pools[index % len(pools)]
        heart = pool[rng.integers(len(pool))]
        if composed := retimed_hearts.with_rhythm(heart, rhythm, rng):
            result = without_times(analysed(composed.samples, models))
            yield Trial(heart, result, True, False, RETIMED, rhythm=rhythm)
    noises = [each.samples for each in recordings if each.facts.get("kind") in ("lung", "ambient")]
    for index, rhythm in enumerate(_hard_rhythms(strips, scale, rng) if pools and noises else ()):
        pool = pools[0 if rhythm.name == _RACING else index // 4 % len(pools)]
        heart = pool[rng.integers(len(pool))]
        if composed := retimed_hearts.with_rhythm(heart, rhythm, rng):
            samples = composed.samples
            if rhythm.name == _SLOW_WITH_MURMUR:
                murmur = replace(random_murmur(str(rng.choice([BLOW, RUMBLE])), rng), loudness=rng.uniform(0.7, 1))
                samples = with_findings(composed, [murmur], (), rng).samples
            elif rhythm.name != _RACING:
                samples = mix(samples, excerpt(noises, len(samples), rng), _NOISE_SNR_DB)
            yield Trial(heart, without_times(analysed(samples, models)), True, False, RETIMED, rhythm=rhythm)


def _hard_rhythms(strips: Sequence[RhythmStrip], scale: float, rng: np.random.Generator) -> Iterator[KnownRhythm]:
    coupled = [each for each in strips if each.rhythm == BIGEMINY]
    for _ in range(round(25 * scale)):
        beats = beat_times(rng.uniform(60, 100), BIGEMINY, retimed_hearts.SECONDS, rng)
        if coupled and rng.random() < 0.5:
            intervals = retimed_hearts.from_strip(coupled[rng.integers(len(coupled))], rng).intervals_s
        else:
            intervals = beats.following - beats.s1
        yield KnownRhythm(_COUPLED_IN_NOISE, intervals)
        rates = {_SLOW_IN_NOISE: 32, _SLOW_WITH_MURMUR: rng.uniform(45, 60), _RACING: rng.uniform(250, 300)}
        yield from (replace(retimed_hearts.steady(bpm, rng), name=name) for name, bpm in rates.items())


def _rhythms(strips: Sequence[RhythmStrip], scale: float, rng: np.random.Generator) -> Iterator[KnownRhythm]:
    for strip in strips:
        for _ in range(int(scale * _DRAWS[strip.rhythm] + rng.random())):
            yield retimed_hearts.from_strip(strip, rng)
    for _ in range(round(20 * scale)):
        yield from (retimed_hearts.with_dropped_beats(rng), retimed_hearts.with_one_pause(rng))
    for bpm in np.linspace(28, 250, round(56 * scale)):
        yield replace(retimed_hearts.steady(bpm, rng), name=ANY_RATE)


def rate_and_rhythm(trials: Sequence[Trial]) -> Iterator[Metric]:
    def named(name: str, slowest: float = 0, premature: int = 0) -> list[Trial]:
        known = ((each, each.rhythm) for each in trials if each.rhythm and each.rhythm.name == name)
        return [each for each, rhythm in known if rhythm.bpm >= slowest and rhythm.premature_beats >= premature]

    yield share("Fibrillation named, with an ECG advised", named(FIBRILLATION), _is_named_fibrillation)
    yield share(f"The same from {_FAST_BPM} bpm", named(FIBRILLATION, _FAST_BPM), _is_named_fibrillation)
    yield share("Two or more premature beats flagged", named(PREMATURE, premature=2), _is_flagged)
    yield share("Regular strips flagged", named(REGULAR), _is_flagged)
    yield share("Rate within 10 % in fibrillation", named(FIBRILLATION), _has_its_rate)
    yield share("Rate within 10 % in bigeminy", named(BIGEMINY), _has_its_rate)
    yield share("Every fifth beat dropped: flagged, with the pause within 0.2 s", named(DROPPED_BEATS), _has_its_pause)
    yield share("One pause of 3.2 s: flagged, with its length within 0.2 s", named(PAUSES), _has_its_pause)
    rates = {f"{slowest} to 250 bpm": named(ANY_RATE, slowest - 1) for slowest in (28, _FASTEST_BPM)}
    rates |= {name: named(name) for name in (_RACING, _SLOW_IN_NOISE, _COUPLED_IN_NOISE, _SLOW_WITH_MURMUR)}
    for name, rows in rates.items():
        yield share(
            f"{name}: the right rate or inconclusive",
            rows,
            lambda each: _has_its_rate(each) or each.result.verdict == INCONCLUSIVE,
        )
    children = [e for e in trials if e.condition == ORIGINAL and e.new_subject and e.recording.source == CIRCOR]
    yield share(
        "CirCor's recordings called irregularly irregular", children, lambda e: e.result.rhythm == IRREGULARLY_IRREGULAR
    )
    yield share("CirCor's recordings flagged for any rhythm", children, _is_flagged)


def _is_named_fibrillation(trial: Trial) -> bool:
    return trial.result.rhythm == IRREGULARLY_IRREGULAR and ECG in summarize_exam([trial.result]).assessment.tests


def _is_flagged(trial: Trial) -> bool:
    return bool(trial.result.irregular_rhythm)


def _has_its_rate(trial: Trial) -> bool:
    return trial.rhythm is not None and abs((trial.result.heart_rate_bpm or 0) / trial.rhythm.bpm - 1) <= 0.1


def _has_its_pause(trial: Trial) -> bool:
    return trial.rhythm is not None and abs((trial.result.longest_pause_s or 0) - trial.rhythm.intervals_s.max()) <= 0.2
