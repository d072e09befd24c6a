"""Trials of spoiled sound: murmurs that a fault could hide, and healthy hearts that it could make abnormal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pcg_desktop.analysis.models.default_model import Models
from pcg_desktop.analysis.result import ABNORMAL, CHANGING_SOUND, NORMAL
from pcg_desktop.dsp.sampling import RATE
from pcg_desktop.synthesis.recorders import excerpt, mix
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, NOISE, TEACHING, YASEEN, LabelledRecording, seeded
from pcg_desktop.training.data.examples import ORIGINAL

from .fault_recipes import RECIPES, spoil, unit_scaled
from .metric import Metric, is_plain_normal, says, share
from .misleading_sound import misleading_trials
from .trials import Trial, analysed, without_times

AFTER_NORMAL, FOUR_SITES, SPEECH = "after 20 s of a normal heart", "four sites in one file", "speech"
_LONGEST = 20 * RATE
_HALF_RMS_DB = 6


def spoiled_trials(
    recordings: Sequence[LabelledRecording], models: Models, voices: Sequence[np.ndarray] = (), count: int = 50
) -> Iterator[Trial]:
    """`count` murmurs and as many healthy hearts under each recipe, of those that are judged rightly unspoiled.

    `voices` is the speech to mix in; without it, that among the recordings is used.
    """
    voices = voices or [each.samples for each in recordings if each.facts.get("kind") == "speech"]
    labelled = [each for each in recordings if each.source in (CIRCOR, BMD_HS) and each.abnormal is not None]
    labelled.sort(key=lambda each: seeded(each, "spoiled").random())
    murmurs, healthy = (_judged_rightly(labelled, abnormal, models, count) for abnormal in (True, False))

    def under(condition: str, trial: Trial, samples: np.ndarray) -> Trial:
        result = without_times(analysed(samples, models))
        return replace(trial, condition=condition, result=result, before=trial.result)

    yield from misleading_trials(murmurs, healthy, [each for each in recordings if each.source == NOISE], models)
    for index, trial in enumerate([*murmurs, *healthy]):
        samples, rng = trial.recording.samples[:_LONGEST], seeded(trial.recording, "spoiling")
        for name, recipe in RECIPES.items():
            yield under(name, trial, spoil(samples, recipe, rng, is_resampled=index % 2 == 1))
        if not trial.recording.abnormal:
            if voices:
                yield under(SPEECH, trial, mix(samples, excerpt(voices, len(samples), rng), _HALF_RMS_DB))
        elif len(samples) >= 10 * RATE and (hosts := [e for e in healthy if len(e.recording.samples) >= _LONGEST]):
            host = hosts[index % len(hosts)].recording.samples[:_LONGEST]
            yield under(AFTER_NORMAL, trial, np.append(unit_scaled(host), unit_scaled(samples)[: 10 * RATE]))

    for trials in (murmurs, healthy[: count // 2]):
        sites = _four_sites(recordings)
        for trial in {each.recording.subject: each for each in trials}.values():
            if own := sites.get(_exam_of(trial.recording)):
                joined = [trial.recording if each.site == trial.recording.site else each for each in own]
                yield under(FOUR_SITES, trial, np.concatenate([each.samples for each in joined]))


def spoiled_metrics(trials: Sequence[Trial]) -> Iterator[Metric]:
    """The figures on clean sound come from the unspoiled trials among `trials`."""
    for condition in (*RECIPES, AFTER_NORMAL, FOUR_SITES, SPEECH):
        rows = [each for each in trials if each.condition == condition]
        murmurs = [each for each in rows if each.recording.abnormal]
        healthy = [each for each in rows if not each.recording.abnormal]
        yield share(f"Murmurs read normal without a warning: {condition}", murmurs, is_plain_normal)
        yield share(f"Murmurs still read abnormal: {condition}", murmurs, says(ABNORMAL))
        yield share(f"Healthy hearts read abnormal: {condition}", healthy, says(ABNORMAL))
    clean = [
        each
        for each in trials
        if each.condition == ORIGINAL and each.new_subject and each.recording.source not in (NOISE, TEACHING, YASEEN)
    ]
    yield share(
        "Unspoiled recordings warned of a fault", clean, lambda e: e.result.quality.usable and e.result.quality.faults
    )
    yield share("Unspoiled recordings refused for a fault", clean, _is_refused_for_a_fault)


def _is_refused_for_a_fault(trial: Trial) -> bool:
    return not trial.result.quality.usable and trial.result.quality.obstacle in (None, CHANGING_SOUND)


def _judged_rightly(recordings: Sequence[LabelledRecording], abnormal: bool, models: Models, count: int) -> list[Trial]:
    trials: list[Trial] = []
    for recording in (each for each in recordings if each.abnormal == abnormal):
        if len(trials) == count:
            break
        result = analysed(recording.samples[:_LONGEST], models)
        if result.murmur.findings if abnormal else result.verdict == NORMAL:
            trials.append(Trial(recording, result, new_subject=True, new_source=False))
    return trials


def _four_sites(recordings: Sequence[LabelledRecording]) -> dict[str, list[LabelledRecording]]:
    """One recording of each site, for the exams that have all four."""
    exams: dict[str, dict[str, LabelledRecording]] = defaultdict(dict)
    for each in recordings:
        if each.site:
            exams[_exam_of(each)].setdefault(each.site, each)
    return {exam: list(sites.values()) for exam, sites in exams.items() if len(sites) == 4}


def _exam_of(recording: LabelledRecording) -> str:
    return recording.facts.get("Patient ID", recording.subject)
