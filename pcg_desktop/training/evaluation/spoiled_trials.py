"""Trials of spoiled and misleading sound, on recordings that are judged rightly as they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.result import NORMAL
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.recorders import excerpt, mix, sped_up
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, LabelledRecording, seeded
from pcg_desktop.training.data.noises import is_a_cry

from .bench import Bench, Trial
from .sounds import misleading_sound
from .sounds.fault_recipes import RECIPES, spoil, unit_scaled

AFTER_NORMAL, FOUR_SITES, SPEECH = "after 20 s of a normal heart", "four sites in one file", "speech"
A_CRY, LOUD_CRYING = "a cry that clips", "crying at four to five times their RMS"
SECOND_HEART, OFF_THE_CHEST = "a second heart 3 dB quieter", "time off the chest"
BREATHING_ALONE, FAST_BREATH = "simulated infant's breathing", "real breath, twice as fast"
_LONGEST = 20 * RATE
_HALF_RMS_DB, _SECOND_HEART_DB = 6, 3


def spoiled_trials(recordings: Sequence[LabelledRecording], bench: Bench, count: int) -> Iterator[Trial]:
    """`count` murmurs and as many healthy hearts under each condition. The noises come from among the `recordings`."""
    labelled = [each for each in recordings if each.source in (CIRCOR, BMD_HS) and each.abnormal is not None]
    labelled.sort(key=lambda each: seeded(each, "spoiled").random())
    murmurs = _judged_rightly([each for each in labelled if each.abnormal], bench, count)
    healthy = _judged_rightly([each for each in labelled if not each.abnormal], bench, count)
    noises: dict[str, list[np.ndarray]] = defaultdict(list)
    for each in recordings:
        if "kind" in each.facts:
            noises[each.facts["kind"]].append(each.samples)
        if is_a_cry(each):
            noises["cry"].append(each.samples)
    others = [each.recording.samples[:_LONGEST] for each in healthy if len(each.recording.samples) >= _LONGEST]

    for index, trial in enumerate([*murmurs, *healthy]):
        samples, rng = trial.recording.samples[:_LONGEST], seeded(trial.recording, "spoiling")
        for name, recipe in RECIPES.items():
            yield bench.altered(trial, name, spoil(samples, recipe, rng, is_resampled=index % 2 == 1))
    for trial in murmurs:
        yield from _hidden(trial, bench, noises, others)
    for trial in healthy:
        yield from _frightening(trial, bench, noises)
    yield from _in_one_file(murmurs, recordings, bench)
    yield from _in_one_file(healthy[: count // 2], recordings, bench)
    yield from _breath_alone([each for each in recordings if each.facts.get("kind") == "lung"], bench)


def _judged_rightly(recordings: Sequence[LabelledRecording], bench: Bench, count: int) -> list[Trial]:
    trials: list[Trial] = []
    for recording in recordings:
        if len(trials) == count:
            break
        trial = bench.trial(recording, recording.samples[:_LONGEST])
        is_right = bool(trial.result.murmur.findings) if recording.abnormal else trial.result.verdict == NORMAL
        if is_right:
            trials.append(trial)
    return trials


def _hidden(
    murmur: Trial, bench: Bench, noises: dict[str, list[np.ndarray]], healthy: Sequence[np.ndarray]
) -> Iterator[Trial]:
    samples, rng = _centred(murmur), seeded(murmur.recording, "misleading")
    for name, recipe in misleading_sound.ERASING.items():
        yield bench.altered(murmur, name, recipe(samples, rng))
    yield bench.altered(murmur, LOUD_CRYING, misleading_sound.under_crying(samples, noises["cry"], rng))
    if not healthy:
        return
    other = healthy[int(rng.integers(len(healthy)))]
    yield bench.altered(murmur, SECOND_HEART, mix(samples, (other - other.mean())[: len(samples)], _SECOND_HEART_DB))
    if len(samples) >= 10 * RATE:
        yield bench.altered(murmur, AFTER_NORMAL, np.append(unit_scaled(other), unit_scaled(samples)[: 10 * RATE]))


def _frightening(healthy: Trial, bench: Bench, noises: dict[str, list[np.ndarray]]) -> Iterator[Trial]:
    samples, rng = _centred(healthy), seeded(healthy.recording, "misleading")
    for name, recipe in misleading_sound.FRIGHTENING.items():
        yield bench.altered(healthy, name, recipe(samples, rng))
    yield bench.altered(healthy, A_CRY, misleading_sound.with_a_cry(samples, noises["cry"], rng))
    if noises["speech"]:
        yield bench.altered(healthy, SPEECH, mix(samples, excerpt(noises["speech"], len(samples), rng), _HALF_RMS_DB))
    sound, start_s = misleading_sound.off_the_chest(samples, noises["ambient"], rng)
    yield replace(bench.altered(healthy, OFF_THE_CHEST, sound), heart_s=(start_s, start_s + len(samples) / RATE))


def _centred(trial: Trial) -> np.ndarray:
    samples = trial.recording.samples[:_LONGEST]
    return samples - samples.mean()


def _in_one_file(trials: Sequence[Trial], recordings: Sequence[LabelledRecording], bench: Bench) -> Iterator[Trial]:
    """One of each subject's trials, joined with the exam's three other sites."""
    exams: dict[str, dict[str, LabelledRecording]] = defaultdict(dict)
    for each in recordings:
        if each.site:
            exams[_exam_of(each)].setdefault(each.site, each)
    for trial in {each.recording.subject: each for each in trials}.values():
        own = trial.recording
        sites = exams[_exam_of(own)]
        if len(sites) == 4:
            joined = [own if each.site == own.site else each for each in sites.values()]
            yield bench.altered(trial, FOUR_SITES, np.concatenate([each.samples for each in joined]))


def _exam_of(recording: LabelledRecording) -> str:
    return recording.facts.get("Patient ID", recording.subject)


def _breath_alone(breaths: Sequence[LabelledRecording], bench: Bench) -> Iterator[Trial]:
    for breath in breaths:
        rng = seeded(breath, "misleading")
        yield bench.made_from(breath, BREATHING_ALONE, misleading_sound.infant_breathing(15 * RATE, rng))
        yield bench.made_from(breath, FAST_BREATH, sped_up([breath.samples], len(breath.samples) // 2, 2, rng))
